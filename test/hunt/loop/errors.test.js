import { expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite } from '../../../bench/simulated/suite.ts';
import { brokenBy, findingsOf, sound } from '../../support/nights.js';

const repository = line(16, { 4: { tax: '', notes: '' }, 11: { fee: '' } });
const tests = suite([brokenBy('tax', 'tax'), brokenBy('tax again', 'tax'), brokenBy('fee', 'fee'), sound('cart')]);
const throwingAt = (isDue) => (seen) => {
  if (isDue(seen)) throw new Error('the disk is gone');
  return tests(seen);
};

it('an error while looking for the lines loses no culprit', async () => {
  const result = await simulate(repository, {
    run: throwingAt(({ recipe }) => recipe.undo),
    inputs: { pinpoint: true },
  });
  expect(findingsOf(repository, result)).toEqual([
    ['4', 'tax', 'tax again'],
    ['11', 'fee'],
  ]);
});

it('an error in a later search keeps the finished finding, and is quoted', async () => {
  const result = await simulate(repository, { run: throwingAt(({ recipe }) => recipe.commit === repository.ids[11]) });
  expect(findingsOf(repository, result)).toEqual([
    ['4', 'tax', 'tax again'],
    ['aborted', 'fee'],
  ]);
  expect(result.report.findings[1].result).toMatchObject({ cause: 'error', message: 'the disk is gone' });
});

it('an error before any culprit ends the hunt', async () => {
  await expect(simulate(repository, { run: throwingAt(({ call }) => call === 3) })).rejects.toThrow('the disk is gone');
});

it('a hunt that has to stop names a culprit whose revert has passed once', async () => {
  const run = ({ has }) => !has('fee');
  const { runs } = await simulate(repository, { run, good: 9, bad: 11 });
  expect(runs.slice(-2).map(({ revert }) => revert)).toEqual([repository.ids[11], repository.ids[11]]);
  const { culprit } = await simulate(repository, { run, good: 9, bad: 11, inputs: { 'max-runs': runs.length - 1 } });
  expect(culprit).toBe('11');
});
