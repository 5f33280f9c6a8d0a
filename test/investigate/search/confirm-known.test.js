import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line, repositoryOf } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { packState } from '../../../src/formats/issue-body.ts';
import { knownCulprits } from '../../../src/github/issues/known-culprits.ts';
import { sound } from '../../support/nights.js';

const FILE = 'tests/fee.test';
const ON = { [FILE]: 'fee is flat\n' };
const BUG = { 'src/fee': '6' };
const feeTest = (isBroken) => ({
  title: 'fee is flat',
  file: FILE,
  check: (at) => (at.read(FILE).includes('fee is flat') ? !isBroken(at) : 'absent'),
});
const hasBug = ({ has, read }) => has('src/fee') || read(FILE).includes('wrong');

/** What the issue of another job's hunt tells this one. */
function toldBy({ report, savedFor }) {
  const { commit: culprit, testIds: tests, testAddedBy, exposedBy, range } = report;
  const marker = { culprit, tests, exposedBy, bad: range.bad, addedTest: testAddedBy === culprit, places: [] };
  return knownCulprits({ id: 'other' }, [{ isOpen: true, marker, state: packState(savedFor(report.findings)) }]);
}

describe.each([
  ['as a whole', undefined],
  ['narrowed', SUITE_LEVELS],
])("another job's culprit, with the suite run %s,", (_, levels) => {
  const scripts = (isBroken = hasBug) => ({ run: suite([feeTest(isBroken), sound('tax')]), levels });
  async function second(history, { isBroken, ...more } = {}) {
    const repository = line(64, history);
    const first = await simulate(repository, scripts());
    return { first, ...(await simulate(repository, { ...scripts(isBroken), earlier: toldBy(first), ...more })) };
  }

  it.each([
    ['broke the test', { 0: ON, 20: BUG }, '20'],
    ['is the newest commit', { 0: ON, 64: BUG }, '64'],
    ['is older than the test', { 20: BUG, 40: ON }, '20'],
    ['brought the bug and its test at once', { 20: { ...BUG, ...ON } }, '20'],
    ['added a test that never passed', { 30: { [FILE]: 'fee is flat\nwrong\n', 'src/feature': '' } }, '30'],
  ])('is confirmed in at most four runs where it %s', async (_, history, culprit) => {
    const { first, report, calls, ...result } = await second(history, { inputs: { pinpoint: true } });
    expect([first.culprit, result.culprit, report.testAddedBy]).toEqual([culprit, culprit, first.report.testAddedBy]);
    expect(report.exposedBy).toBe(first.report.exposedBy);
    expect(calls.length).toBeLessThanOrEqual(4);
    expect(report.confidence).toBeGreaterThan(0.5);
  });

  it('is confirmed where it is older than the last green run, which did not have the test', async () => {
    const repository = line(64, { 20: BUG, 60: ON });
    const night = { ...scripts(), good: 50, nights: [true] };
    const first = await simulate(repository, night);
    const { culprit, calls, report } = await simulate(repository, { ...night, earlier: toldBy(first) });
    expect([culprit, report.exposedBy, calls.length <= 4]).toEqual(['20', repository.ids[60], true]);
  });

  it('is confirmed where this job has never been green', async () => {
    const { culprit, calls } = await second({ 0: ON, 20: BUG }, { good: null });
    expect([culprit, calls.length <= 4]).toEqual(['20', true]);
  });

  it('is not named where the test fails here at every commit', async () => {
    expect((await second({ 0: ON, 20: BUG }, { isBroken: () => true })).status).toBe('good-fails');
  });

  it("is not named where tonight's complaint here is of another offender", async () => {
    const lint = (...offenders) => ({
      title: 'lint',
      check: ({ has }) => !offenders.some(has) || { message: `Unused: ${offenders.filter(has).join(' ')}` },
    });
    const repository = line(64, { 20: { alpha: '' }, 30: { beta: '' }, 40: { alpha: null } });
    const hunt = (more) => simulate(repository, { run: suite([lint('alpha', 'beta'), sound('tax')]), levels, ...more });
    const [known] = toldBy(await hunt({ bad: 25 }));
    known.saved.elsewhere.bad = repository.tip;
    expect((await hunt({ earlier: [known] })).culprit).toBe('30');
  });

  it.each([
    ['is confirmed where both its sides pass here too', ({ has }) => has('renamed') && has('caller'), 'merge'],
    ['is not named where its branch was broken here already', ({ has }) => has('caller'), 'side'],
  ])('being a merge, %s', async (_, isBroken, culprit) => {
    const repository = repositoryOf([
      { name: 0, files: ON },
      { name: 'side', files: { caller: '' } },
      { name: 'main', parents: [0], files: { renamed: '' } },
      { name: 'merge', parents: ['main', 'side'] },
      { name: 'tip' },
    ]);
    const first = await simulate(
      repository,
      scripts(({ has }) => has('renamed') && has('caller')),
    );
    const second = await simulate(repository, { ...scripts(isBroken), earlier: toldBy(first) });
    expect([first.culprit, second.culprit]).toEqual(['merge', culprit]);
  });

  it('is not even tried where this job has been green since', async () => {
    const history = { 0: ON, 20: BUG, 50: { late: '' } };
    const { culprit, calls } = await second(history, { good: 30, isBroken: ({ has }) => has('late') });
    expect([culprit, calls.includes('20')]).toEqual(['50', false]);
  });
});
