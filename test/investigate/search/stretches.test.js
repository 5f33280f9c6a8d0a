import { expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';

const NO_MODULE = { code: 1, output: 'go: cannot find main module' };
const script = (isBroken) => (seen) =>
  isBroken(seen) ? NO_MODULE : seen.has('bug') ? { code: 1, output: 'Error: the sum is wrong' } : 0;
const number = ({ files }) => files.size - Number(files.has('bug')) - 1;

it('a long stretch that nothing repairs is given up, with what its commits print', async () => {
  const { report, candidates } = await simulate(line(150, { 70: { bug: '' } }), {
    run: script((seen) => number(seen) > 3 && number(seen) < 140),
  });
  expect([report.result.cause, report.untestable.excerpt]).toEqual(['untestable', NO_MODULE.output]);
  expect(candidates).toContain('70');
  expect(report.runs).toBeLessThanOrEqual(50);
});

it('a part of it that can be tested is found', async () => {
  const isBroken = (seen) => number(seen) > 3 && number(seen) < 140 && !(number(seen) >= 20 && number(seen) <= 34);
  expect((await simulate(line(150, { 27: { bug: '' } }), { run: script(isBroken) })).culprit).toBe('27');
});
