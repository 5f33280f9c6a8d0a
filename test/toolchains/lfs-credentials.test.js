import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { newFolder } from '../support/folders.js';
import { GitHub, TOKENS } from '../support/github.js';
import { line } from '../support/repository.js';
import { runQuickly } from '../support/runner.js';

const CREDENTIAL = `basic ${Buffer.from(`x-access-token:${TOKENS.workflow}`).toString('base64')}`;
const oidOf = (content) => createHash('sha256').update(content).digest('hex');
const pointerTo = (content) =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${oidOf(content)}\nsize ${content.length}\n`;

/** Serves objects to a request with exactly one Authorization header, as GitHub does. */
async function startLfs(contents) {
  const lfs = { headers: [] };
  const server = createServer(async (request, response) => {
    const { authorization = [] } = request.headersDistinct;
    lfs.headers.push(authorization);
    if (authorization.join() !== CREDENTIAL) return void response.writeHead(400).end('Duplicate header');
    if (request.method === 'GET') return void response.end(contents.find((text) => request.url.endsWith(oidOf(text))));
    const link = (object) => ({ ...object, actions: { download: { href: `${lfs.url}/objects/${object.oid}` } } });
    const objects = (await json(request)).objects.map(link);
    response.writeHead(200, { 'content-type': 'application/vnd.git-lfs+json' }).end(JSON.stringify({ objects }));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(lfs, { url: `http://127.0.0.1:${server.address().port}` });
}

const inConfig = (workspace, key) => workspace.git('config', key, `AUTHORIZATION: ${CREDENTIAL}`);
function inIncludedFile(workspace, key) {
  const file = join(newFolder(), 'git-credentials.config');
  workspace.git('config', '--file', file, key, `AUTHORIZATION: ${CREDENTIAL}`);
  workspace.git('config', `includeIf.gitdir:${workspace.path}/.git.path`, file);
}

it.each([
  ['in its config', inConfig, false],
  ['in a file that only the checkout includes', inIncludedFile, false],
  ['in a file that our worktrees do not include', inIncludedFile, true],
  ['nowhere', () => {}, false],
])("git-lfs sends one credential where the checkout's is %s", async (_, persist, isolate) => {
  const [right, wrong] = ['right\n', 'wrong\n'];
  const lfs = await startLfs([right, wrong]);
  const first = { '.gitattributes': '*.bin filter=lfs -text\n', 'data.bin': pointerTo(right) };
  const github = await GitHub.start(line(3, { 0: first, 2: { 'data.bin': pointerTo(wrong) } }));

  // As "lfs: true" leaves it, with the objects of one commit.
  const workspace = github.origin.clone('--no-checkout');
  const store = join(workspace.path, '.git/lfs/objects', oidOf(wrong).slice(0, 2), oidOf(wrong).slice(2, 4));
  mkdirSync(store, { recursive: true });
  writeFileSync(join(store, oidOf(wrong)), wrong);
  workspace.git('remote', 'set-url', 'origin', `${lfs.url}/acme/shop`);
  workspace.git('lfs', 'install', '--local');
  workspace.git('reset', '--quiet', '--hard');
  persist(workspace, `http.${lfs.url}/.extraheader`);

  const inputs = { run: 'grep right data.bin', good: 'HEAD~3', isolate, 'dry-run': true };
  const result = await runQuickly(github, inputs, { workspace, env: { GITHUB_SERVER_URL: lfs.url } });
  expect(result).toMatchObject({ code: 0, culprit: '2' });
  expect([...new Set(lfs.headers.map(String))]).toEqual([CREDENTIAL]);
  expect([workspace.read('data.bin'), workspace.git('branch', '--show-current')]).toEqual([wrong, 'main']);
});
