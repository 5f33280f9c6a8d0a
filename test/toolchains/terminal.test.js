import { stripVTControlCharacters } from 'node:util';
import { expect, it } from 'vitest';
import { CLI } from '../support/cli.js';
import { cleanEnv } from '../support/folders.js';
import { start } from '../support/process.js';
import { BUG, line } from '../support/repository.js';

const IN_TERMINAL = 'import pty, sys; pty.spawn(sys.argv[1:])';

it('on a terminal, progress is live and the result stands apart, wrapped at words', async () => {
  const hunt = [process.execPath, CLI, '--good', 'HEAD~2', '--', 'sleep 0.15; test ! -e bug'];
  const { stdout } = await start(
    'python3',
    ['-c', IN_TERMINAL, 'sh', '-c', 'stty rows 24 cols 72; "$@"', 'sh', ...hunt],
    {
      cwd: line(2, { 2: BUG }).path,
      env: { ...cleanEnv(), HOME: process.env.HOME, TERM: 'xterm' },
    },
  );
  expect(stdout).toMatch(/[⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏] Run 1: /);
  expect(stdout).toContain('\u001b[2K');
  const [progress, result] = stripVTControlCharacters(stdout).split(/── Result ─+/);
  const counts = [...progress.matchAll(/confirming, (\d+) runs? left\):/g)].map(([, count]) => Number(count));
  expect(counts.length).toBeGreaterThan(1);
  expect(counts).toEqual(counts.map((_, index) => counts[0] - index));
  expect(result).toContain('A commit broke');
  expect(result.split('\r\n').filter((row) => row.length > 72)).toEqual([]);
});
