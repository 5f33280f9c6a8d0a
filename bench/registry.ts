import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';

export interface Publication {
  name: string;
  version: string;
  /** In ISO 8601. */
  published: string;
  /** Of its index.js. */
  code?: string;
  /** More fields of its package.json. */
  manifest?: Record<string, unknown>;
}

export type Trouble = 'down' | 'silent' | 'no-dates';

/** Serves on loopback until it is closed. */
export async function serve(answer: (request: IncomingMessage, response: ServerResponse) => void) {
  const server = createServer(answer).listen(0, '127.0.0.1');
  // A busy client would otherwise reuse a connection just as it is closed.
  server.keepAliveTimeout = 0;
  await once(server, 'listening');
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}

function tarball(files: Record<string, string>): Buffer {
  const blocks = Object.entries(files).flatMap(([name, text]) => {
    const content = Buffer.from(text);
    const header = Buffer.alloc(512);
    const size = content.length.toString(8).padStart(11, '0');
    const fields = {
      0: `package/${name}`,
      100: '0000644',
      124: size,
      136: '0'.repeat(11),
      148: ' '.repeat(8),
      156: '0',
    };
    for (const [offset, value] of Object.entries({ ...fields, 257: 'ustar\x0000' }))
      header.write(value, Number(offset));
    header.write(
      `${header
        .reduce((sum, byte) => sum + byte, 0)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    return [header, content, Buffer.alloc(-content.length & 511)];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

/** An npm registry whose releases have the dates that they are given. */
export class Registry {
  url = '';
  close = () => {};
  trouble: Trouble | undefined;
  /** When set, it must come as a bearer token. */
  token: string | undefined;
  /** Each as name@version, in order. */
  readonly downloads: string[] = [];
  readonly #packages = new Map<string, (Publication & { archive: Buffer; isWithdrawn?: boolean })[]>();

  static async start(publications: readonly Publication[] = []): Promise<Registry> {
    const registry = new Registry();
    Object.assign(registry, await serve((request, response) => registry.#answer(request, response)));
    return registry.publish(...publications);
  }

  publish(...publications: readonly Publication[]): this {
    for (const publication of publications) {
      const { name, version, code = '', manifest } = publication;
      const archive = tarball({ 'package.json': JSON.stringify({ name, version, ...manifest }), 'index.js': code });
      this.#packages.set(name, [...(this.#packages.get(name) ?? []), { ...publication, archive }]);
    }
    return this;
  }

  withdraw(name: string, version: string): void {
    this.#packages.get(name)!.find((release) => release.version === version)!.isWithdrawn = true;
  }

  /** Points npm, pnpm and both yarns here and nowhere else, with all that they keep under `home`. */
  env(home: string): Record<string, string> {
    return {
      HOME: home,
      npm_config_registry: this.url,
      npm_config_globalconfig: `${home}/no-global-npmrc`,
      npm_config_audit: 'false',
      npm_config_fund: 'false',
      npm_config_update_notifier: 'false',
      npm_config_fetch_retries: '0',
      YARN_REGISTRY: this.url,
    };
  }

  #answer({ url = '', headers }: IncomingMessage, response: ServerResponse): void {
    if (this.trouble === 'silent') return;
    const send = (status: number, body: string | Buffer = '{}') => {
      const type = typeof body === 'string' ? 'application/json' : 'application/octet-stream';
      response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
    };
    if (this.trouble === 'down') return send(503);
    if (this.token !== undefined && headers.authorization !== `Bearer ${this.token}`) return send(401);

    const [name = '', file] = decodeURIComponent(url.split('?')[0]!).slice(1).split('/-/');
    const all = this.#packages.get(name) ?? [];
    const listed = all.filter(({ isWithdrawn }) => !isWithdrawn);
    const fileOf = (version: string) => `${name.split('/').at(-1)}-${version}.tgz`;
    if (file !== undefined) {
      const release = listed.find(({ version }) => fileOf(version) === file);
      if (release) this.downloads.push(`${name}@${release.version}`);
      return release ? send(200, release.archive) : send(404);
    }
    if (listed.length === 0) return send(404);
    const versions = listed.map(({ version, manifest, archive }) => {
      const digest = (algorithm: string, encoding: 'hex' | 'base64') =>
        createHash(algorithm).update(archive).digest(encoding);
      const dist = {
        tarball: `${this.url}/${name}/-/${fileOf(version)}`,
        shasum: digest('sha1', 'hex'),
        integrity: `sha512-${digest('sha512', 'base64')}`,
      };
      return [version, { name, version, ...manifest, dist }] as const;
    });
    const time = Object.fromEntries(all.map(({ version, published }) => [version, published]));
    send(
      200,
      JSON.stringify({
        name,
        'dist-tags': { latest: listed.at(-1)!.version },
        versions: Object.fromEntries(versions),
        time: this.trouble === 'no-dates' ? undefined : time,
      }),
    );
  }
}
