import { expect, it } from 'vitest';
import { quickHunt } from '../support/cli.js';
import { BUG, line } from '../support/repository.js';

it('shell may be Python', async () => {
  const run = 'import os, sys\nsys.exit(os.path.exists("bug"))';
  expect((await quickHunt(line(3, { 2: BUG }), { run, shell: 'python3 {0}' })).culprit).toBe('2');
});
