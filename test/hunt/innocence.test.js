// @module-tag slow
import { describe, expect, it } from 'vitest';
import { hunt, quickHunt } from '../support/cli.js';
import { readable } from '../support/pages.js';
import { BUG, line, TEST } from '../support/repository.js';

describe('the revert check', () => {
  const value = (text) => ({ value: `${text}\n` });
  const run = 'grep -q ok value';

  it('gives the command when undoing the culprit helps', async () => {
    const repository = line(8, { 5: BUG });
    const { report } = await hunt(repository);
    expect(readable(report)).toContain(`makes the test pass: git revert ${repository.ids[5].slice(0, 7)}`);
  });

  it('does so where the revert conflicts in a file that every commit edits', async () => {
    const state = (n) => (n >= 29 ? 'never' : n >= 20 ? 'ok again' : n >= 5 ? 'no' : 'ok');
    const history = Object.fromEntries(
      Array.from({ length: 33 }, (_, n) => [n, value(`version ${n}\n\n\n${state(n)}`)]),
    );
    expect((await hunt(line(32, history), { run })).culprit).toBe('29');
  });
});

it('a test that the shell cannot find in old commits is carried into them', async () => {
  const repository = line(8, { 2: BUG, 5: { 'check.sh': `#!/bin/sh\n${TEST}\n` } });
  const result = await quickHunt(repository, { run: './check.sh' });
  expect(result).toMatchObject({ culprit: '2', report: { exposedBy: repository.ids[5] } });
});

it('a file that the output names leads to the commit that changed it', async () => {
  const run = 'if [ -e bug ]; then echo "Error: at /home/ci/shop/src/money.js:12:3"; exit 1; fi';
  const result = await hunt(line(256, { 90: { 'src/money.js': 'x', ...BUG } }), { run });
  expect(result.culprit).toBe('90');
  expect(result.calls.length).toBeLessThanOrEqual(9);
});
