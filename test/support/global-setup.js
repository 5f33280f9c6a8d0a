import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cached, hash } from './cache.js';
import { OPERATIONS } from './github-routes.js';

const NODE_VERSIONS = { 20: '20.20.2', 24: '24.23.0' };
const DAY_MS = 86_400_000;

/** Gives the tests what many of them share, in a folder that the workers find through the environment. */
export default async function setup() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'firstbad-tests-')));
  process.env.FIRSTBAD_TESTS = folder;
  for (const major of Object.keys(NODE_VERSIONS)) process.env[`FIRSTBAD_NODE_${major}`] = await obtainNode(major);
  const sources = [readFileSync(import.meta.filename), readFileSync('package-lock.json')];
  const made = [
    await cached(`openapi-${hash(...sources, Object.keys(OPERATIONS).sort().join())}`, writeDescription),
    await cached(`checker-${hash(...sources)}`, bundleChecker),
    await cached(`certificate-${hash(...sources, new Date().toISOString().slice(0, 7))}`, writeCertificate),
  ];
  for (const source of made) cpSync(source, folder, { recursive: true });
  return () => rmSync(folder, { recursive: true, force: true });
}

/** As a devDependency, another Node would replace the one that runs the npm scripts. */
async function obtainNode(major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  const platform = `${process.platform}-${process.arch}`;
  const name = platform === 'darwin-arm64' ? `node-bin-${platform}` : `node-${platform}`;
  const flags = ['--no-save', '--no-audit', '--no-fund'];
  const prefix = await cached(`node-${NODE_VERSIONS[major]}`, (folder) =>
    execFileSync('npm', ['install', '--prefix', folder, ...flags, `${name}@${NODE_VERSIONS[major]}`]),
  );
  return join(prefix, 'node_modules', name, 'bin', 'node');
}

/** For the mail server. Each month has its own, which outlasts it. */
async function writeCertificate(folder) {
  const { generate } = await import('selfsigned');
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'localhost' }], {
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - 40 * DAY_MS),
    notAfterDate: new Date(Date.now() + 40 * DAY_MS),
    extensions: [
      { name: 'basicConstraints', cA: true },
      { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
    ],
  });
  writeFileSync(join(folder, 'key.pem'), key);
  writeFileSync(join(folder, 'certificate.pem'), cert);
}

/** GitHub's checker is published in a form that only a bundler can load. */
async function bundleChecker(folder) {
  const { build } = await import('esbuild');
  await build({
    stdin: {
      contents: "export { validate } from '@actions/languageservice'; export * from '@actions/expressions';",
      resolveDir: process.cwd(),
    },
    outfile: join(folder, 'checker.cjs'),
    bundle: true,
    platform: 'node',
  });
}

function writeDescription(folder) {
  writeFileSync(join(folder, 'openapi.json'), JSON.stringify(describeOperations()));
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
