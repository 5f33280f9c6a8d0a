// These use the system's own shell and processes, and nothing that Windows or macOS lacks.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ProcessGroups } from '../../src/probe/script/process-groups.ts';
import { runScript } from '../../src/probe/script/script.ts';
import { chooseShell, writeScript } from '../../src/probe/script/shell.ts';
import { newFolder, writeFiles } from '../support/folders.js';
import { isRunning, until } from '../support/process.js';
import { line } from '../support/repository.js';
import { inWorkspace, stateOf } from '../support/workspace.js';

const SHELLS = process.platform === 'win32' ? ['pwsh', 'powershell', 'cmd', 'bash'] : ['sh'];

/** Runs a Node program through the shell, in a folder with a space in its name. */
async function run(shell, program, { timeoutMs = 60_000, signal = new AbortController().signal, during } = {}) {
  const directory = join(newFolder(), 'my folder');
  writeFiles(directory, { 'program.cjs': program });
  const groups = new ProcessGroups(join(directory, 'died'));
  const command = writeScript(chooseShell(shell), 'node program.cjs', join(directory, 'run'));
  const pid = () => readFileSync(join(directory, 'pid'), 'utf8');
  const script = runScript({ command, directory, env: process.env, timeoutMs, signal, groups, onLines: () => {} });
  if (during) await until(() => existsSync(join(directory, 'pid')) && pid()).then(during);
  const { ending, endLeftovers } = await script.catch(() => ({}));
  endLeftovers?.();
  groups.close();
  return { ending, pid };
}

describe.each(SHELLS)('under %s', (shell) => {
  it.each([0, 1, 125])('exit %i is seen', async (code) => {
    expect((await run(shell, `process.exit(${code})`)).ending).toMatchObject({ kind: 'exit', code });
  });
});

it('ends all of a script that is cancelled', async () => {
  const controller = new AbortController();
  const program = `require('fs').writeFileSync('pid', String(process.pid)); setInterval(() => {}, 1000)`;
  const { pid } = await run(undefined, program, { signal: controller.signal, during: () => controller.abort() });
  await until(() => !isRunning(pid()));
  expect(isRunning(pid())).toBe(false);
});

it("has a default shell that knows the job's variables", () => {
  const script = process.platform === 'win32' ? 'exit $env:CODE' : 'exit $CODE';
  const { program, args } = writeScript(chooseShell(undefined), script, join(newFolder(), 'run'));
  expect(spawnSync(program, args, { env: { ...process.env, CODE: '7' } }).status).toBe(7);
});

it.each([false, true])('puts a checkout back, whatever its line endings and case (isolate: %s)', async (isolate) => {
  const old = { Name: 'old\n', '.env': 'tracked\n', text: 'one\n' };
  const repository = line(2, {
    0: old,
    1: { Name: null, '.env': null, '.gitignore': '.env\n' },
    2: { name: 'new\n', text: 'three\n', 'web/index': '' },
  });
  repository.git('config', 'core.autocrlf', 'true');
  repository.write({ '.env': 'mine', name: 'edited', 'notes/today': 'mine' });
  const before = stateOf(repository, { identity: false });
  const use = async (visit) => {
    const { root } = await visit(repository.ids[0]);
    expect(Object.keys(old).map((path) => readFileSync(join(root, path), 'utf8'))).toEqual([
      'old\r\n',
      'tracked\r\n',
      'one\r\n',
    ]);
  };
  expect(await inWorkspace(repository.path, use, { isolate })).toEqual([]);
  expect(stateOf(repository, { identity: false })).toEqual(before);
});
