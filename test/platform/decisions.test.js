import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scriptEnvironment } from '../../src/probe/script/environment.ts';
import { exitEnding } from '../../src/probe/script/exit-ending.ts';
import { parseEnvFile, readCommandFile, withExports } from '../../src/probe/script/exports.ts';
import { chooseShell, writeScript } from '../../src/probe/script/shell.ts';
import { parseProcesses, planStop } from '../../src/probe/script/stopping.ts';
import { createRedactor } from '../../src/secrets.ts';
import { isOwnerAlive } from '../../src/workspace/saving/lock.ts';
import { newFolder } from '../support/folders.js';

describe('the shell', () => {
  it.each([
    ['win32', undefined, [], ['pwsh', '-File', '{0}']],
    ['win32', undefined, ['pwsh'], ['powershell', '-File', '{0}']],
    ['darwin', undefined, [], ['bash', '-e', '{0}']],
    ['linux', undefined, ['bash'], ['sh', '-e', '{0}']],
    ['linux', 'pwsh', [], ['pwsh', '-File', '{0}']],
    ['win32', `pwsh -NoProfile -command ". '{0}'"`, [], ['pwsh', '-NoProfile', '-File', '{0}']],
    ['win32', 'C:\\msys64\\usr\\bin\\bash.exe -le {0}', [], ['C:\\msys64\\usr\\bin\\bash.exe', '-le', '{0}']],
    ['win32', '"C:\\Program Files\\Git\\bin\\sh.exe" "{0}"', [], ['C:\\Program Files\\Git\\bin\\sh.exe', '{0}']],
    ['linux', '/opt/my\\ shell {0}', [], ['/opt/my shell', '{0}']],
  ])('on %s for %s without %j', (platform, wanted, missing, expected) => {
    const locate = (program) => (missing.includes(program) ? undefined : program);
    const { program, args } = chooseShell(wanted, { platform, locate });
    expect([program, ...args]).toEqual(expected);
  });

  it.each([
    ['C:\\Tools\\PWSH.EXE', '.ps1', /^\ufeff\$ErrorActionPreference = 'Stop'\na\r?\nb\n.*exit \$LASTEXITCODE/],
    ['C:\\Windows\\System32\\cmd.exe', '.cmd', /^@echo off\r\na\r\nb/],
  ])('%s gets a %s file', (program, extension, content) => {
    const stem = join(newFolder(), 'run');
    expect(writeScript({ program, args: ['{0}'] }, 'a\r\nb', stem).args).toEqual([stem + extension]);
    expect(readFileSync(stem + extension, 'utf8')).toMatch(content);
  });
});

it.each([
  ['linux', 139, null, 139, 'SIGSEGV'],
  ['darwin', null, 'SIGKILL', 137, 'SIGKILL'],
  ['win32', 125, null, 125, undefined],
  ['win32', 130, null, 130, undefined],
  ['win32', 3221225477, null, 3221225477, 'ACCESS_VIOLATION'],
  ['win32', -1073741571, null, 3221225725, 'STACK_OVERFLOW'],
])('on %s, exit %s with signal %s is read as %s', (platform, exitCode, killedBy, code, signal) => {
  expect(exitEnding(exitCode, killedBy, platform)).toEqual({ kind: 'exit', code, signal });
});

describe('ending a script', () => {
  const gone = { pid: 40, started: 1000, exited: 2000 };
  it.each([
    ['signals its group where there are groups', 'darwin', gone, '', { kind: 'signal', group: 40 }],
    ['takes the tree of a shell that still runs', 'win32', { pid: 40, started: 1000 }, '', '/F /T /PID 40'],
    [
      'finds the children of a shell that is gone',
      'win32',
      gone,
      '44 40 1500\r\n48 44 2500\r\n52 4 1500',
      '/F /PID 44 /PID 48',
    ],
    ['spares a stranger that got its id', 'win32', gone, '40 4 2005\r\n44 40 2010\r\n48 40 3000', undefined],
    [
      'spares children of earlier holders of an id',
      'win32',
      gone,
      '36 40 500\r\n44 40 1500\r\n48 44 700',
      '/F /PID 44',
    ],
  ])('%s', (_, platform, leader, listing, expected) => {
    const stop = planStop(platform, leader, () => parseProcesses(listing));
    expect(stop?.args?.join(' ') ?? stop).toEqual(expected);
  });
});

it.each([
  ['the same process', { start: '7', startNow: '7', silenceMs: 1e9 }, true],
  ['another with its id', { start: '7', startNow: '8', silenceMs: 0 }, false],
  ['no process', { start: '', startNow: undefined, silenceMs: 0 }, false],
  ['a process of unknown age that beats', { start: '', startNow: '', silenceMs: 2000 }, true],
  ['a process of unknown age that is silent', { start: '', startNow: '', silenceMs: 61_000 }, false],
  ['a process elsewhere that beats', { isLocal: false, start: '7', startNow: undefined, silenceMs: 2000 }, true],
])("a lock's owner, with %s, counts as alive or not", (_, owner, alive) => {
  expect(isOwnerAlive({ isLocal: true, ...owner })).toBe(alive);
});

describe("setup's exports", () => {
  it.each([
    ['A=1\nB=x=y<<z\r\nA=2\nC=\n', { A: '2', B: 'x=y<<z', C: '' }],
    ['A<<END\none\nB=two\nEND\nC=3', { A: 'one\nB=two', C: '3' }],
    ['nonsense\n=1\nNODE_OPTIONS=--inspect\nA=1\nB<<END\nnever ended', { A: '1' }],
  ])('are read from %j', (text, expected) => {
    expect(parseEnvFile(text)).toEqual(expected);
  });

  it.each(['utf8', 'utf16le'])('may be %s with a byte order mark', (encoding) => {
    const file = join(newFolder(), 'env');
    writeFileSync(file, '\ufeffA=é\r\n', encoding);
    expect(parseEnvFile(readCommandFile(file))).toEqual({ A: 'é' });
  });

  it.each([
    ['linux', { PATH: '/bin', Home: 'a' }, { PATH: 'one:two:/bin', Home: 'a', HOME: 'b' }],
    ['win32', { Path: 'C:\\bin', Home: 'a' }, { Path: 'one;two;C:\\bin', Home: 'b' }],
  ])('are applied as on %s', (platform, env, expected) => {
    expect(withExports(env, { variables: { HOME: 'b' }, folders: ['one', 'two', 'one', ''] }, platform)).toEqual(
      expected,
    );
  });

  it("last until the next setup, are masked if secret, and do not include a run's", () => {
    const [scratch, redact] = [newFolder(), createRedactor([], {})];
    const place = { commit: 'c', directory: scratch, scratch, userRoot: scratch, testRoot: scratch, redact };
    const start = (stage) => scriptEnvironment({ ...place, stage }, { GITHUB_ENV: 'job' });
    writeFileSync(start('setup').GITHUB_ENV, 'TOOL=version-one\nDB_PASSWORD=hunter-two\n');
    writeFileSync(start('run').GITHUB_ENV, 'TOOL=other\n');
    expect([start('run').TOOL, start('setup').TOOL, start('run').TOOL]).toEqual(['version-one', undefined, undefined]);
    expect(redact('version-one hunter-two')).toBe('version-one ***');
  });
});
