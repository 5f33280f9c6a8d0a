import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line, repositoryOf } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { describeReport } from '../../../src/report/describe.ts';
import { brokenBy, sound } from '../../support/nights.js';

const FILE = 'tests/tax.test';
const newTest = (title, file, check = ({ has }) => !has('bug')) => ({
  title,
  file,
  check: (seen) => (seen.has(file) ? check(seen) : 'absent'),
});

describe('twenty later test files that fail for one older bug', () => {
  const tests = Array.from({ length: 20 }, (_, index) => newTest(`case ${index}.`, `tests/${index}.test`));
  const files = Object.fromEntries(tests.map(({ file, title }) => [file, title]));

  it.each([
    ['alone', []],
    ['with an older test', [brokenBy('old', 'bug')]],
  ])('are one finding at the cost of few, %s', async (_, older) => {
    const run = suite([...tests, ...older, sound('cart')]);
    const { report, runs, culprit } = await simulate(line(16, { 4: { bug: '' }, 12: files }), {
      run,
      levels: SUITE_LEVELS,
    });
    expect([culprit, report.findings.map(({ tests }) => tests.length)]).toEqual(['4', [20 + older.length]]);
    expect(runs.length).toBeLessThan(45);
  });

  it('do not take in a test that another bug fails', async () => {
    const run = suite([brokenBy('old', 'bug'), newTest('tax', FILE, ({ has }) => !has('other'))]);
    const repository = line(16, { 4: { bug: '' }, 7: { other: '' }, 12: { [FILE]: 'tax' } });
    const { report } = await simulate(repository, { run });
    expect(report.findings.map(({ commit }) => repository.nameOf(commit))).toEqual(['4', '7']);
  });
});

it.each([false, true])('carries a test into the side of a merge that lacks it (quiet: %s)', async (quiet) => {
  const repository = repositoryOf([
    { name: 0 },
    { name: 1, files: { [FILE]: 'tax' } },
    { name: 'side', parents: [0] },
    { name: 'slip', files: { bug: '' } },
    { name: 'tip' },
    { name: 'merge', parents: [1, 'tip'] },
    { name: 2 },
  ]);
  const run = suite([newTest('tax', FILE), sound('cart')], { quiet });
  expect((await simulate(repository, { good: 1, run })).culprit).toBe('slip');
});

describe('a test that came with its feature', () => {
  const added = { [FILE]: 'tax', 'src/tax': 'stub' };
  const huntFor = (repository, check, more) =>
    simulate(repository, { run: suite([newTest('tax', FILE, check), sound('cart')]), ...more });

  it('is not held against its author when it is old and nothing says that it failed before today', async () => {
    const check = ({ has }) => ({ message: has('src/tax') ? 'the coupon has expired' : 'ImportError: no module' });
    const { report } = await huntFor(line(100, { 10: added }), check, { good: null });
    expect([report.commit, report.result.reason]).toEqual([null, 'world-changed']);
  });

  it.each([
    ["ModuleNotFoundError: No module named 'rates'", null, 'like-older-tests'],
    ['TypeError: the coupon has no date', '10', undefined],
  ])('beside an older test that fails with "%s" has the culprit %s', async (message, culprit, reason) => {
    const tax = newTest('tax', FILE, () => ({ message: "ModuleNotFoundError: No module named 'fees'" }));
    const repository = line(16, { 10: added });
    const { report } = await simulate(repository, { run: suite([tax, { title: 'old', check: () => ({ message }) }]) });
    const { commit, result } = report.findings.find(({ tests }) => tests.includes(`${FILE}::tax`));
    expect([commit && repository.nameOf(commit), result.reason]).toEqual([culprit, reason]);
  });

  it('joins the tests that its commit broke without a whole run, if it fails like any of them', async () => {
    const broken = (title, message) => ({ title, check: ({ has }) => !has('src/tax') || { message } });
    const tax = newTest('tax', FILE, ({ has }) => (has('src/tax') ? { message: 'TypeError: no rate' } : 'absent'));
    const tests = [broken('cart', 'the basket is empty'), broken('fee', 'TypeError: no rate'), tax, sound('home')];
    const { report, runs, culprit } = await simulate(line(16, { 10: added }), {
      run: suite(tests),
      levels: SUITE_LEVELS,
    });
    expect([culprit, report.findings.map(({ tests }) => tests.length)]).toEqual(['10', [3]]);
    expect(runs.filter(({ select }) => !select)).toHaveLength(1);
  });

  it('is carried in a second way only until that has met the same obstacle', async () => {
    const check = ({ has }) => ({ message: has('src/tax') ? 'the coupon has expired' : 'ImportError: no module' });
    const history = { 0: { 'tests/helper': '' }, 40: { 'src/tax': '' }, 60: { [FILE]: 'tax' } };
    const { report, runs } = await huntFor(line(64, history), check);
    const carried = runs.filter(({ carry }) => carry);
    expect(report.result.how).toBe('cannot-run-earlier');
    expect(new Set(carried.map(({ carry }) => carry.paths.join())).size).toBe(2);
    expect(carried.filter(({ carry }) => carry.paths.includes(FILE))).toHaveLength(1);
  });

  it('leads to a later break if it passed in between', async () => {
    const check = ({ has, read }) =>
      has('bug') ? { message: 'TypeError: no rate' } : read('src/tax') === 'real' || { message: 'NotImplementedError' };
    const history = { 3: added, 9: { 'src/tax': 'real' }, 11: { bug: '' } };
    expect((await huntFor(line(16, history), check)).culprit).toBe('11');
  });
});

it('spares a commit that a green run contained, when the test was only renamed since', async () => {
  const titled = (title) => ({
    title,
    file: FILE,
    check: ({ read, has }) => (read(FILE) === title ? !has('api') : 'absent'),
  });
  const repository = line(20, { 0: { [FILE]: 'old' }, 5: { api: '' }, 18: { [FILE]: 'new' } });
  const run = suite([titled('old'), titled('new'), sound('cart')]);
  const { report } = await simulate(repository, { run, good: 16, nights: [true, true, true], levels: SUITE_LEVELS });
  expect([report.commit, report.result.cause]).toEqual([null, 'passed-on-record']);
});

it.each([
  [{}, true],
  [{ 'src/tax': '' }, false],
])('says whether a culprit changed only tests (with %j)', async (more, isSaid) => {
  const repository = line(8, {
    0: { [FILE]: 'tax\n' },
    5: { bare: true, files: { [FILE]: 'tax\nstrict\n', ...more } },
  });
  const { report, culprit } = await simulate(repository, {
    run: suite([newTest('tax', FILE, ({ read }) => !read(FILE).includes('strict'))]),
  });
  expect([culprit, describeReport(report).includes('changed only tests')]).toEqual(['5', isSaid]);
});
