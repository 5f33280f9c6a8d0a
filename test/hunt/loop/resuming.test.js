import { expect, it } from 'vitest';
import { simulateRounds } from '../../../bench/simulated/hunt.ts';
import { BUG, hunt, line, TEST } from '../../support/simulated.js';

it('a hunt goes on where it stopped, with no run repeated', async () => {
  const repository = line(32, { 3: BUG, 21: { bug: null }, 27: BUG });
  const whole = await hunt(repository);
  const calls = [];
  let result;
  do {
    result = await hunt(repository, { knownRuns: result?.runs, inputs: { 'max-runs': 7 } });
    calls.push(...result.calls);
  } while (result.status === 'incomplete');
  expect(result.culprit).toBe('27');
  expect(calls).toEqual(whole.calls);
  expect(result.runs).toHaveLength(calls.length);
});

it('four rounds on five runners walk back and search, and the last job repeats none of that', async () => {
  const repository = line(9, { 5: BUG });
  const rounds = await simulateRounds(repository, { run: TEST, good: null, inputs: { jobs: 5 } });
  expect(rounds.length).toBeLessThanOrEqual(4);
  const { culprit, calls } = await hunt(repository, { good: null, knownRuns: rounds.flat() });
  expect(culprit).toBe('5');
  expect(calls.filter((commit) => ['4', '5'].includes(commit))).toEqual([]);
});
