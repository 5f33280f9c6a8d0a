import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { findingsOf, sound, storedBy } from '../../support/nights.js';

const FILE = 'tests/fee.test';
const ON = { [FILE]: 'fee is flat\n' };
const SKIPPED = { [FILE]: '@skip\nfee is flat\n' };
const BUG = { 'src/fee': '6' };

/** The test is there as its file says, and may need a feature to run at all. */
const feeTest = (file = FILE) => ({
  title: 'fee is flat',
  file,
  check: ({ read, has }) => {
    if (!read(file).includes('fee is flat')) return 'absent';
    if (read(file).includes('@skip')) return 'skip';
    if (read(file).includes('import') && !has('src/feature'))
      return { message: 'ImportError: no module named feature' };
    return !has('src/fee') && !read(file).includes('wrong');
  },
});
const RUNNERS = [
  ['a runner that lists its tests', {}, undefined],
  ['a quiet runner', { quiet: true }, undefined],
  ['a runner that is narrowed', { quiet: true }, SUITE_LEVELS],
];

describe.each(RUNNERS)('with %s', (_, habits, levels) => {
  const run = suite([feeTest(), feeTest('tests/old/fee.test'), sound('cart', FILE), sound('tax')], habits);
  const hunt = (history, more) => simulate(line(16, history), { run, levels, ...more });

  it.each([
    ['added later', { 4: BUG, 11: ON }],
    ['skipped meanwhile', { 0: ON, 2: SKIPPED, 4: BUG, 11: ON }],
    ['skipped after it broke', { 0: ON, 4: BUG, 6: SKIPPED, 13: ON }],
    ['renamed', { 0: { [FILE]: 'postage\n' }, 4: BUG, 11: { ...ON, 'src/layout': '' } }],
    [
      'moved',
      { 0: { 'tests/old/fee.test': ON[FILE] }, 4: BUG, 11: { ...ON, 'tests/old/fee.test': null, 'src/layout': '' } },
    ],
  ])('a test that was %s leads to the bug', async (_, history) => {
    expect(await hunt(history)).toMatchObject({ culprit: '4', report: { culprit: { revert: 'passes' } } });
  });

  it('a commit that breaks the test by editing it is named', async () => {
    const result = await hunt({ 0: ON, 9: { bare: true, files: { [FILE]: 'fee is flat\nwrong\n' } } });
    expect([result.culprit, result.report.carried, result.report.testAddedBy]).toEqual(['9', undefined, undefined]);
  });

  it('a commit that brings the bug and its test at once broke it', async () => {
    const result = await hunt({ 9: { ...ON, ...BUG } });
    expect([result.culprit, result.report.testAddedBy, result.report.culprit.revert]).toEqual([
      '9',
      undefined,
      'passes',
    ]);
  });

  it('a commit of tests alone has added a failing test if that passes on no older code', async () => {
    const { report, culprit } = await hunt({ 0: BUG, 9: { bare: true, files: ON } });
    expect([culprit, report.testAddedBy]).toEqual(['9', report.commit]);
  });

  const WITH_FEATURE = { 9: { [FILE]: 'import\nfee is flat\n', 'src/feature': '', ...BUG } };

  it('a commit that adds a feature and its failing test is said to have added it', async () => {
    const { culprit, report } = await hunt(WITH_FEATURE);
    expect([culprit, report.testAddedBy]).toEqual(['9', report.commit]);
    expect(report.runs).toBeLessThan(25);
  });

  it.each([
    ['unsure-steps', {}, { unsureSteps: ['Download the build'] }],
    ['isolated', {}, { inputs: { isolate: true }, reachesIntoCheckout: true }],
    ['dependencies-changed', { 0: { 'requirements.txt': 'a==1' }, 12: { 'requirements.txt': 'a==2' } }, {}],
  ])('but not where something else could explain it: %s', async (reason, history, more) => {
    expect((await hunt({ ...history, ...WITH_FEATURE }, more)).report.result).toMatchObject({
      cause: 'never-passed',
      reason,
    });
  });

  it('a revert that conflicts is no evidence against a culprit', async () => {
    const { report, culprit } = await hunt({ 4: BUG, 7: { 'src/fee': '7\n8' }, 11: ON });
    expect([culprit, report.culprit.revert]).toEqual(['4', 'conflicts']);
  });

  it('a green night does not hide a bug from a test that is newer than it, tonight or the next night', async () => {
    const repository = line(16, { 4: BUG, 14: ON });
    const night = { run, levels, good: 12, nights: [true] };
    const first = await simulate(repository, night);
    const second = await simulate(repository.extend(2), { ...night, earlier: storedBy(first) });
    expect([first.culprit, second.culprit]).toEqual(['4', '4']);
    expect(second.calls.length).toBeLessThanOrEqual(8);
  });

  it('a new test beside an old one that the same commit broke gets its own answer', async () => {
    const repository = line(16, { 0: { 'tests/all.test': 'tax' }, 4: BUG, 11: { ...ON, 'src/tax': '' } });
    const tax = { title: 'tax', check: ({ has }) => !has('src/tax') };
    const result = await simulate(repository, { run: suite([tax, feeTest(), sound('cart')], habits), levels });
    expect(findingsOf(repository, result)).toEqual([
      ['4', 'fee is flat'],
      ['11', 'tax'],
    ]);
  });
});

it('a script whose tests all fail has not passed one that it does not print', async () => {
  const run = ({ has }) => {
    const cases = has('more') ? [1, 2] : [1];
    return {
      code: Number(has('bug')),
      output: cases.map((n) => `${has('bug') ? 'not ok' : 'ok'} ${n} - case ${n}`).join('\n'),
    };
  };
  const repository = line(8, { 3: { bug: '' }, 6: { more: '' } });
  expect(findingsOf(repository, await simulate(repository, { run }))).toEqual([
    ['3', 'case 1'],
    ['ambiguous', 'case 2'],
  ]);
});

it('a test that is made from data is not said to have passed where it did not exist', async () => {
  const generated = { title: 'case 3', check: ({ has }) => (has('data/3') ? false : 'absent') };
  const { report } = await simulate(line(8, { 5: { 'data/3': '' } }), {
    run: suite([generated, sound('case 1')], { quiet: true }),
  });
  expect(report.result).toMatchObject({ status: 'ambiguous', cause: 'never-passed' });
});

describe.each(RUNNERS)('a test that fails at the given good commit too, with %s', (_, habits, levels) => {
  const run = suite(
    [
      feeTest(),
      { title: 'postage', file: FILE, check: ({ read }) => (read(FILE).includes('postage') ? false : 'absent') },
      sound('tax'),
    ],
    habits,
  );

  it.each([
    ['renames', { [FILE]: 'postage\n' }],
    ['turns on', SKIPPED],
  ])('does not lead to the commit that %s it', async (_, before) => {
    const history = { 0: before, 1: BUG, 6: { ...ON, 'src/layout': '' } };
    const { report, candidates } = await simulate(line(8, history), { run, levels, good: 3 });
    expect([report.commit, report.result.how, candidates]).toEqual([null, 'before-range', ['1']]);
  });
});
