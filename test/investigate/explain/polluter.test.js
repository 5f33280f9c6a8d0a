import { describe, expect, it } from 'vitest';
import { simulate, simulateRounds } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { describeReport } from '../../../src/report/describe.ts';
import { sometimes } from '../../support/simulated.js';

const HISTORY = line(16, { 9: { bug: '' } });
const fileOf = (index, perFile) => `tests/part${Math.floor(index / perFile)}.test`;

/** A suite whose last test has the given check. */
const tests = (size, perFile, check) =>
  Array.from({ length: size }, (_, index) => ({
    title: `test ${index}`,
    file: fileOf(index, perFile),
    check: index === size - 1 ? check : () => true,
  }));
const needing =
  (...polluters) =>
  ({ has, ranBefore }) =>
    !has('bug') || !polluters.every((index) => ranBefore.includes(`test ${index}`));
const scenario = (list, more) => ({
  run: suite(list, { quiet: true, startMs: 0, testMs: 1 }),
  levels: SUITE_LEVELS,
  ...more,
  inputs: { pinpoint: true, ...more?.inputs },
});
const trialsOf = ({ machine }) => machine.calls.filter(({ select, undo }) => select?.trial && !undo);
const textOf = ({ report }) => describeReport(report).replace(/\s+/g, ' ');

describe('a test that passes alone', () => {
  it.each([
    [10, 0],
    [10, 377],
    [10, 989],
    [10, 995],
    [20, 979],
    [1, 998],
    [1000, 998],
  ])('has its polluter among 1,000 tests, %i in a file, found at place %i', async (perFile, place) => {
    const result = await simulate(HISTORY, scenario(tests(1000, perFile, needing(place))));
    expect([result.culprit, result.report.polluter]).toEqual(['9', `${fileOf(place, perFile)}::test ${place}`]);
    expect(trialsOf(result).length).toBeLessThanOrEqual(14);
    expect(trialsOf(result).reduce((sum, { results }) => sum + results.counts.ran, 0)).toBeLessThan(2200);
  });

  it('gets the command that runs just the two, which the search for the lines uses too', async () => {
    const history = line(16, { 9: { bug: '', 'a.txt': 'a', 'b.txt': 'b' } });
    const result = await simulate(history, scenario(tests(40, 5, needing(12))));
    const command = 'test tests/part2.test::test 12 tests/part7.test::test 39';
    expect(result.report).toMatchObject({ reproduce: command, lines: [{ path: 'bug' }] });
    expect(textOf(result)).toContain('passes by itself, and fails only after "tests/part2.test::test 12"');
    expect(textOf(result)).toContain(command);
    const sizes = result.machine.calls.filter(({ undo }) => undo).map(({ results }) => results.counts.ran);
    expect(new Set(sizes)).toEqual(new Set([2]));
  });

  it.each([
    [3, 27],
    [11, 13],
    [3, 37],
    [2, 14, 31],
  ])('may need several: %i, %i', async (...places) => {
    const { report } = await simulate(HISTORY, scenario(tests(40, 5, needing(...places))));
    expect(report.pollution.after).toEqual(places.map((place) => `${fileOf(place, 5)}::test ${place}`));
  });

  it.each([
    [
      'is not blamed on the first test of a file whose setup does the harm',
      [10, 11, 12, 13, 14],
      'It also fails after "tests/part2.test::test 11"',
    ],
    ['may have the first test of a file as its polluter', [10], 'fails only after "tests/part2.test::test 10"'],
  ])('%s', async (_, enough, words) => {
    const check = (seen) => enough.every((index) => needing(index)(seen));
    const text = textOf(await simulate(HISTORY, scenario(tests(40, 5, check))));
    expect(text).toContain(words);
    expect(text.includes('leaves something behind')).toBe(enough.length === 1);
  });

  it('is explained where no commit is to blame', async () => {
    const result = await simulate(line(8, { 0: { bug: '' } }), scenario(tests(40, 5, needing(12))));
    expect([result.status, result.report.polluter]).toEqual(['good-fails', 'tests/part2.test::test 12']);
    expect(textOf(result)).toContain('test tests/part2.test::test 12 tests/part7.test::test 39');
  });

  it('is explained by a runner that cannot select files', async () => {
    const { report } = await simulate(HISTORY, scenario(tests(40, 5, needing(12)), { levels: ['tests'] }));
    expect(report.polluter).toBe('tests/part2.test::test 12');
  });

  it('is explained where a verbose run words its failure differently', async () => {
    const check = (seen) => needing(12)(seen) || { message: seen.selection ? 'apples pears plums' : 'cut short' };
    const { report } = await simulate(HISTORY, scenario(tests(40, 5, check)));
    expect(report.polluter).toBe('tests/part2.test::test 12');
  });

  it('is run with the seed of the run in which it failed', async () => {
    const list = tests(40, 5, needing(12));
    const run = (seen) => {
      const seed = seen.selection?.seed ?? { by: 'jest', value: String(seen.call) };
      const outcome = suite(list)(seen);
      return { ...outcome, results: { ...outcome.results, seed } };
    };
    const result = await simulate(HISTORY, scenario(list, { run }));
    expect(new Set(trialsOf(result).map(({ results }) => results.seed.value))).toEqual(new Set(['1']));
    expect(textOf(result)).toContain('The order is random, and --seed=1 repeats it.');
  });
});

describe('no polluter is named', () => {
  it('for a test that is only flaky', async () => {
    for (let seed = 1; seed <= 12; seed++) {
      const flaky = ({ has, call }) => !has('bug') || !sometimes(call, 50, seed);
      expect((await simulate(HISTORY, scenario(tests(6, 2, flaky)))).report.polluter).toBeUndefined();
    }
  });

  it('where the order cannot be repeated', async () => {
    const list = tests(40, 5, needing(12));
    const run = (seen) => suite(seen.selection ? list.toReversed() : list)(seen);
    const { culprit, report } = await simulate(HISTORY, scenario(list, { run }));
    expect([culprit, report.polluter]).toEqual(['9', undefined]);
  });

  it('where any test of another file will do', async () => {
    const check = ({ has, ranBefore }) => !has('bug') || ranBefore.every((title) => Number(title.slice(5)) >= 35);
    const { culprit, report } = await simulate(HISTORY, scenario(tests(40, 5, check)));
    expect([culprit, report.polluter]).toEqual(['9', undefined]);
  });

  it.each([
    ['without `pinpoint`', needing(12), { pinpoint: false }],
    ['for a test that fails alone', needing(), {}],
  ])('nor looked for %s', async (_, check, inputs) => {
    expect(trialsOf(await simulate(HISTORY, scenario(tests(40, 5, check), { inputs })))).toEqual([]);
  });
});

describe('the search for the polluter', () => {
  const list = tests(40, 5, needing(12));

  it('comes after every run for the culprit, which stands if the runs give out', async () => {
    const plain = await simulate(HISTORY, scenario(list, { inputs: { pinpoint: false } }));
    const cut = await simulate(HISTORY, scenario(list, { inputs: { 'max-runs': plain.report.runs + 2 } }));
    expect(cut.calls.slice(0, -2)).toEqual(plain.calls);
    expect([cut.culprit, cut.report.polluter, trialsOf(cut).length]).toEqual(['9', undefined, 2]);
  });

  it('says nothing of other failures', async () => {
    const other = { title: 'other', file: 'tests/other.test', check: ({ has }) => !has('second') };
    const history = line(16, { 9: { bug: '' }, 10: { second: '' } });
    const { report } = await simulate(history, scenario([...list, other]));
    expect(report.findings.map(({ commit, polluter, testMissingAt }) => [commit, polluter, testMissingAt])).toEqual([
      [history.ids[9], 'tests/part2.test::test 12', []],
      [history.ids[10], undefined, []],
    ]);
  });

  it('is neither stored in an issue nor handed to other runners', async () => {
    const { savedFor, report } = await simulate(HISTORY, scenario(list));
    const rounds = await simulateRounds(HISTORY, scenario(list, { inputs: { jobs: 3 } }));
    expect([...savedFor(report.findings).runs, ...rounds.flat()].filter(({ select }) => select?.trial)).toEqual([]);
  });
});
