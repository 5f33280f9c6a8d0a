// @module-tag slow
// The built action reads a job and repeats its steps, in this system's own shells.
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import which from 'which';
import { stringify } from 'yaml';
import { cleanEnv, newFolder, PROJECT } from '../support/folders.js';
import { linesOf, start } from '../support/process.js';
import { line } from '../support/repository.js';

const WORKFLOW = '.github/workflows/nightly.yml';
const RUNNER_OS = { win32: 'Windows', darwin: 'macOS' }[process.platform] ?? 'Linux';

/** Each shell hands the step's variable on in its own syntax. */
const TEST_STEPS = {
  bash: 'WANTED="$SUM" node test.cjs',
  pwsh: '$env:WANTED = $env:SUM\nnode test.cjs',
  cmd: 'set WANTED=%SUM%\nnode test.cjs',
};
// GitHub's runners have pwsh on every system.
const SHELLS =
  process.platform === 'win32' ? ['pwsh', 'cmd'] : ['bash', ...(which.sync('pwsh', { nothrow: true }) ? ['pwsh'] : [])];

const counting = (name, program) =>
  `const fs = require('fs'); fs.appendFileSync(process.env.CALLS, '${name}\\n'); ${program}`;
const FILES = {
  '.gitignore': 'out\n',
  'app/sum': '3',
  'app/build.cjs': counting('build', `fs.copyFileSync('sum', 'out')`),
  'app/deploy.cjs': counting('deploy', ''),
  'app/test.cjs': counting('test', `require('assert').equal(fs.readFileSync('out', 'utf8'), process.env.WANTED)`),
};

/** An API that grants nothing, so that the job is read from git alone. */
async function refusingApi() {
  const server = createServer((_, response) =>
    response
      .writeHead(403, { 'content-type': 'application/json' })
      .end('{"message":"Resource not accessible by integration"}'),
  );
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

it.each(SHELLS)('repeats the build and the failed step of a job under %s', async (shell) => {
  const steps = [
    { uses: 'actions/checkout@v7' },
    { run: 'node build.cjs' },
    { run: 'node deploy.cjs' },
    { id: 'unit', run: TEST_STEPS[shell], env: { SUM: '${{ matrix.sum }}' } },
    { uses: 'OWNER/firstbad@v1', if: '${{ !cancelled() }}' },
  ];
  const defaults = { run: { shell, 'working-directory': 'app' } };
  const workflow = stringify({ on: 'push', jobs: { test: { 'runs-on': 'self-hosted', defaults, steps } } });
  const repository = line(4, { 0: { ...FILES, [WORKFLOW]: workflow }, 3: { 'app/sum': '4' } });
  repository.write({ 'app/out': '4' });

  const [temp, url, sha] = [newFolder(), await refusingApi(), repository.ids[4]];
  const [CALLS, GITHUB_OUTPUT, GITHUB_STEP_SUMMARY] = ['calls', 'output', 'summary'].map((name) => join(temp, name));
  for (const file of [GITHUB_OUTPUT, GITHUB_STEP_SUMMARY]) writeFileSync(file, '');
  const inputs = { step: 'unit', good: repository.ids[0], confidence: '0.8', 'dry-run': 'true', token: 'token-0001' };
  const context = { 'job-status': 'failure', 'job-matrix': '{"sum":3}' };
  const env = {
    ...cleanEnv(),
    ...{ PATHEXT: process.env.PATHEXT, ComSpec: process.env.ComSpec },
    ...Object.fromEntries(
      Object.entries({ ...inputs, ...context }).map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]),
    ),
    ...{ CALLS, GITHUB_OUTPUT, GITHUB_STEP_SUMMARY, RUNNER_OS, RUNNER_TEMP: temp, GITHUB_ACTIONS: 'true' },
    ...{ GITHUB_API_URL: url, GITHUB_GRAPHQL_URL: url, GITHUB_SERVER_URL: url, GITHUB_REPOSITORY: 'acme/shop' },
    ...{ GITHUB_WORKFLOW_REF: `acme/shop/${WORKFLOW}@refs/heads/main`, GITHUB_WORKFLOW_SHA: sha, GITHUB_SHA: sha },
    ...{ GITHUB_WORKFLOW: 'Nightly', GITHUB_JOB: 'test', GITHUB_RUN_ID: '1', GITHUB_EVENT_NAME: 'schedule' },
    ...{ GITHUB_REF: 'refs/heads/main', GITHUB_REF_NAME: 'main', GITHUB_WORKSPACE: repository.path },
    ...{ GITHUB_ACTION: '__OWNER_firstbad', GITHUB_ACTION_REPOSITORY: 'OWNER/firstbad' },
  };
  const result = await start(process.execPath, [join(PROJECT, 'dist/index.js')], { cwd: repository.path, env });

  expect(result, result.stdout).toMatchObject({ code: 0 });
  expect(readFileSync(GITHUB_OUTPUT, 'utf8')).toMatch(new RegExp(`^commit<<.*\\s+${repository.ids[3]}`, 'm'));
  expect(new Set(linesOf(CALLS))).toEqual(new Set(['build', 'test']));
  expect(readFileSync(join(repository.path, 'app/out'), 'utf8')).toBe('4');
});
