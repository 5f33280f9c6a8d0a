import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { OPERATIONS } from './github-routes.js';

const NODE_VERSIONS = { 20: '20.20.2', 24: '24.23.0' };

/** Makes once what many tests share, in a folder that the workers find through the environment. */
export default async function setup() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'firstbad-tests-')));
  process.env.FIRSTBAD_TESTS = folder;
  for (const major of Object.keys(NODE_VERSIONS)) process.env[`FIRSTBAD_NODE_${major}`] = obtainNode(major);
  writeFileSync(join(folder, 'openapi.json'), JSON.stringify(describeOperations()));
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const files = ['-keyout', join(folder, 'key.pem'), '-out', join(folder, 'certificate.pem')];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', ...subject, ...files], {
    stdio: 'ignore',
  });
  // GitHub's checker is published in a form that only a bundler can load.
  await build({
    stdin: {
      contents: "export { validate } from '@actions/languageservice'; export * from '@actions/expressions';",
      resolveDir: process.cwd(),
    },
    outfile: join(folder, 'checker.cjs'),
    bundle: true,
    platform: 'node',
  });
  return () => rmSync(folder, { recursive: true, force: true });
}

/** As a devDependency, another Node would replace the one that runs the npm scripts. */
function obtainNode(major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  const platform = `${process.platform}-${process.arch}`;
  const name = platform === 'darwin-arm64' ? `node-bin-${platform}` : `node-${platform}`;
  const prefix = resolve('.cache', `node-${NODE_VERSIONS[major]}`);
  const binary = join(prefix, 'node_modules', name, 'bin', 'node');
  if (!existsSync(binary)) {
    mkdirSync(prefix, { recursive: true });
    execFileSync('npm', [
      'install',
      '--prefix',
      prefix,
      '--no-save',
      '--no-audit',
      '--no-fund',
      `${name}@${NODE_VERSIONS[major]}`,
    ]);
  }
  return binary;
}

/** The part of GitHub's own description that the stand-in serves. */
function describeOperations() {
  const whole = JSON.parse(readFileSync('node_modules/@octokit/openapi/generated/api.github.com.json', 'utf8'));
  const inline = (node) => {
    if (Array.isArray(node)) return node.map(inline);
    if (node === null || typeof node !== 'object') return node;
    if (node.$ref)
      return inline(
        node.$ref
          .split('/')
          .slice(1)
          .reduce((parent, key) => parent[key], whole),
      );
    const isNoise = (key) =>
      ['example', 'examples', 'discriminator'].includes(key) || (key === 'nullable' && !node.type);
    // As plain JSON Schema reads it, a number in a path matches two of "oneOf", and null nothing that is only "nullable".
    const orNull =
      node.nullable &&
      (node.enum ? { enum: [...node.enum, null] } : node.oneOf && { oneOf: [...node.oneOf, { type: 'null' }] });
    const entries = Object.entries({ ...node, ...orNull });
    return Object.fromEntries(
      entries.flatMap(([key, value]) => (isNoise(key) ? [] : [[key === 'oneOf' ? 'anyOf' : key, inline(value)]])),
    );
  };
  const paths = {};
  for (const [path, methods] of Object.entries(whole.paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      if (operation.operationId in OPERATIONS) (paths[path] ??= {})[method] = inline(operation);
    }
  }
  return { openapi: whole.openapi, info: whole.info, paths };
}
