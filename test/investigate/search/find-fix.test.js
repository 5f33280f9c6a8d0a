import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.ts';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { describeReport } from '../../../src/report/describe.ts';
import { brokenBy, findingsOf, sound } from '../../support/nights.js';

const FIXED = { 0: { bug: '', other: '' }, 11: { bug: null } };
const fix = { bad: 2, good: 16, inputs: { find: 'fix' } };
const run = ({ has }) => !has('bug');

describe('find: fix', () => {
  it('names the commit that made the test pass, and picks it onto the one that fails', async () => {
    const repository = line(16, FIXED);
    const { culprit, report, machine } = await simulate(repository, { ...fix, run });
    expect([culprit, report.culprit.revert]).toEqual(['11', 'passes']);
    expect(machine.calls.at(-1)).toMatchObject({ commit: repository.ids[2], repair: repository.ids[11] });
    expect(report.range).toMatchObject({ bad: repository.ids[2], goods: [repository.ids[16]], suspects: 14 });
    expect(report.log).toMatch(new RegExp(`--term-old=broken[^]*git bisect fixed ${repository.ids[11]}`));
  });

  it('says when the fix is not enough by itself', async () => {
    const history = { ...FIXED, 6: { other: null } };
    const { report } = await simulate(line(16, history), { ...fix, run: ({ has }) => !has('bug') && !has('other') });
    expect(report.culprit.revert).toBe('still-fails');
  });

  it('follows each failing test, narrowly', async () => {
    const repository = line(16, { ...FIXED, 6: { other: null } });
    const tests = [
      brokenBy('a', 'bug'),
      brokenBy('b', 'other'),
      { title: 'c', check: () => false },
      sound('d', 'more'),
    ];
    const hunt = await simulate(repository, { ...fix, run: suite(tests), levels: SUITE_LEVELS });
    expect(findingsOf(repository, hunt)).toEqual([
      ['6', 'b'],
      ['11', 'a'],
      ['good-fails', 'c'],
    ]);
  });

  it('takes a test that was turned off for no fix', async () => {
    const skipped = { title: 'a', check: ({ has }) => (has('bug') ? false : 'skip') };
    expect((await simulate(line(16, FIXED), { ...fix, run: suite([skipped, sound('b')]) })).culprit).toBeUndefined();
  });

  it('finds the fix of a test that failed only every other run', async () => {
    const random = seeded(1);
    expect((await simulate(line(16, FIXED), { ...fix, run: (seen) => run(seen) || random() < 0.5 })).culprit).toBe(
      '11',
    );
  });

  it('has nothing to find where the older commit passes', async () => {
    expect((await simulate(line(16), { ...fix, run })).status).toBe('not-reproduced');
  });
});

it('does not call the check of one fix a repair of the other', async () => {
  const run = suite([brokenBy('tax', 'bug'), brokenBy('post', 'other')]);
  const { report } = await simulate(line(16, { ...FIXED, 6: { other: null } }), { ...fix, run });
  expect(report.findings.map(({ status }) => status)).toEqual(['found', 'found']);
  expect(describeReport(report)).not.toContain('Tested with');
});
