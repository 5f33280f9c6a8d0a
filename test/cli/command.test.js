// @module-tag slow
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeOptions, huntSchema } from '../../src/options/schema.ts';
import { counting, firstbad } from '../support/cli.js';
import { cleanEnv, newFolder, PROJECT } from '../support/folders.js';
import { linesOf, start, until } from '../support/process.js';
import { BUG, line, repositoryOf, TEST } from '../support/repository.js';

const { version } = JSON.parse(readFileSync(join(PROJECT, 'package.json'), 'utf8'));
const SHORT_HUNT = ['--good', 'HEAD~2', '--confidence', '0.8'];

describe('the command', () => {
  it('takes the test after --, word for word, and prints plain lines to a pipe', { tags: ['tour'] }, async () => {
    const repository = line(2, { 2: { 'a bug': '' } });
    const { code, stdout, stderr } = await firstbad(repository.path, [
      ...SHORT_HUNT,
      '--verbose',
      '--',
      'sh',
      '-c',
      'echo "$0"; test ! -e "$1"',
      '$HOME',
      'a bug',
    ]);
    expect(code).toBe(0);
    expect(stdout).toMatch(new RegExp(`\\nfound ${repository.ids[2]} \\(\\d+ runs, .*\\)\\n$`));
    expect(stderr).toMatch(/^\$HOME\nRun 1: \w{7} \(searching, 2 commits left\): bad \(exit 1, /m);
    expect(stderr).not.toContain('\u001b');
  });

  it('prints every finding, and gives the last line and the log to the first', async () => {
    const check = (name, number) => `if [ -e ${name} ]; then s=1; printf 'not '; fi; echo 'ok ${number} - ${name}'`;
    const repository = line(4, { 1: { sum: '' }, 3: { fee: '' } });
    const log = join(newFolder(), 'log');
    const run = `echo 1..2; s=0; ${check('fee', 1)}; ${check('sum', 2)}; exit $s`;
    const { code, stdout } = await firstbad(repository.path, [
      'HEAD~4..HEAD',
      '--confidence=0.8',
      '--no-pinpoint',
      `--log=${log}`,
      '--',
      run,
    ]);
    expect(code).toBe(0);
    expect(stdout).toMatch(/Finding 1 of 2[^]*broke sum[^]*"Commit 1"[^]*Finding 2 of 2[^]*broke fee[^]*"Commit 3"/);
    expect(stdout).toMatch(new RegExp(`\\nfound ${repository.ids[1]} \\(.*\\)\\n$`));
    expect(readFileSync(log, 'utf8')).toContain(`# first bad commit: [${repository.ids[1]}]`);
  });

  it('prints the range so far on Ctrl-C, and goes on from there when run again', async () => {
    const repository = line(16, { 11: BUG });
    const SCRATCH = newFolder();
    const args = [
      'HEAD~16..HEAD',
      '--confidence=0.8',
      '--no-pinpoint',
      '--',
      counting(`[ $CALL != 5 ] || sleep 600; ${TEST}`),
    ];
    const first = firstbad(repository.path, args, { SCRATCH });
    await until(() => linesOf(join(SCRATCH, 'calls')).length === 5);
    first.child.kill('SIGINT');
    expect(await first).toMatchObject({
      code: 130,
      stdout: expect.stringMatching(/The range so far is \d of 16 suspects[^]*run the same command again/),
    });
    expect((await firstbad(repository.path, args, { SCRATCH })).stdout).toContain(`found ${repository.ids[11]}`);
    const calls = linesOf(join(SCRATCH, 'calls'));
    expect(calls.slice(5)).not.toContain(calls[2]);
  });

  it('fits --help on one screen, with ten flags that exist', async () => {
    const { code, stdout } = await firstbad(newFolder(), ['--help']);
    const lines = stdout.trimEnd().split('\n');
    expect([code, lines.length < 24, lines.filter(({ length }) => length > 80)]).toEqual([0, true, []]);
    const names = lines.flatMap((text) => /^ {2}--([\w-]+)/.exec(text)?.[1] ?? []);
    expect(names).toHaveLength(10);
    expect([...Object.keys(huntSchema.shape), 'json', 'verbose']).toEqual(expect.arrayContaining(names));
  });

  it('explains every option and exit code in --help --all, in the words of the desk', async () => {
    const { code, stdout } = await firstbad(newFolder(), ['--help', '--all']);
    expect(code).toBe(0);
    expect(stdout).not.toMatch(/night|\bissues?\b|green run|One a line|the runner's/);
    for (const part of ['Exit codes:', '--json', ...describeOptions(huntSchema).map(({ name }) => `--${name} `)])
      expect(stdout).toContain(part);
  });

  it.each([
    [['--god', 'v1', '--', 'true'], "unknown option '--god'"],
    [['npm', 'test'], 'Put -- before the test command'],
    [['--good', 'v1'], 'No command is given'],
    [['--setup-paths', 'a', '--', 'true'], '--setup-paths: says when to set up again, but --setup is empty'],
  ])('refuses %j in one line', async (args, message) => {
    const { code, stderr } = await firstbad(newFolder(), args);
    expect([code, stderr.split('\n')]).toEqual([2, [expect.stringContaining(message), '']]);
  });
});

describe('installed outside the checkout', () => {
  const npm = (cwd, ...args) =>
    start('npm', [...args, '--offline', '--no-audit', '--no-fund', `--cache=${newFolder()}`], { cwd, env: cleanEnv() });
  const sources = {
    'npm pack': async () => {
      const folder = newFolder();
      await npm(PROJECT, 'pack', `--pack-destination=${folder}`);
      return join(folder, readdirSync(folder)[0]);
    },
    'a git URL': () => {
      const repository = repositoryOf([]);
      for (const path of ['package.json', 'package-lock.json', 'dist'])
        cpSync(join(PROJECT, path), join(repository.path, path), { recursive: true });
      repository.git('add', '.');
      repository.git('commit', '--message=Release');
      return `git+file://${repository.path}`;
    },
  };

  it.each(Object.keys(sources))('from %s, it runs the demo', async (source) => {
    const prefix = newFolder();
    expect(await npm(prefix, 'install', '--global', `--prefix=${prefix}`, await sources[source]())).toMatchObject({
      code: 0,
    });
    const installed = (...args) => start(join(prefix, 'bin', 'firstbad'), args, { cwd: newFolder(), env: cleanEnv() });
    expect((await installed('--version')).stdout).toBe(`${version}\n`);
    expect(await installed('demo')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/broken by \w{7}: Speed up the checkout/),
    });
  });
});
