import { describe, expect, it } from 'vitest';
import { hundredTests, measureFlakyRow } from '../../../bench/accuracy.ts';
import { simulate, simulateRounds } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { findingsOf, sound } from '../../support/nights.js';

const BUG = { bug: '' };
const steady = ({ has }) => !has('bug');
const narrowly = (tests) => ({ run: suite(tests), levels: SUITE_LEVELS });
const suitesRun = ({ machine }) =>
  machine.calls.reduce((sum, { results }) => sum + (results?.counts.ran ?? 0), 0) / 100;
const levelsOf = ({ machine }) => machine.calls.map(({ select }) => select?.level ?? 'whole');
/** The hunted test as the last of its file, after all the others of `before` files. */
const after = (before, check) => hundredTests().with(before * 5 + 4, { ...hundredTests()[before * 5 + 4], check });

describe('once the failing tests are known', () => {
  it.each([64, 256])('only they are run, on %i commits', async (size) => {
    const scenario = narrowly(hundredTests(steady));
    const [learnt, told] = [
      await simulate(line(size, { 41: BUG }), scenario),
      await simulate(line(size, { 41: BUG }), { ...scenario, reportsLeft: true }),
    ];
    expect([learnt.culprit, told.culprit, learnt.report.reproduce]).toEqual([
      '41',
      '41',
      'test tests/part0.test::test 0',
    ]);
    expect(suitesRun(learnt)).toBeLessThanOrEqual(1.5);
    expect(suitesRun(told)).toBeLessThanOrEqual(0.5);
  });

  it('each finding gets the command for its own tests', async () => {
    const repository = line(16, { 4: BUG, 9: { other: '' } });
    const { report } = await simulate(repository, narrowly(hundredTests(steady, ({ has }) => !has('other'))));
    expect(report.findings.map(({ reproduce }) => reproduce)).toEqual([
      'test tests/part0.test::test 0',
      'test tests/part1.test::test 5',
    ]);
  });

  it('narrow: false runs the whole command', async () => {
    const hunt = await simulate(line(16, { 4: BUG }), { ...narrowly(hundredTests(steady)), inputs: { narrow: false } });
    expect([hunt.culprit, new Set(levelsOf(hunt)), hunt.report.reproduce]).toEqual([
      '4',
      new Set(['whole']),
      undefined,
    ]);
  });

  it('many runners run only them after the first round', async () => {
    const [repository, scenario] = [line(500, { 321: BUG }), narrowly(hundredTests(steady))];
    const rounds = await simulateRounds(repository, { ...scenario, inputs: { jobs: 15 } });
    expect(
      rounds
        .slice(1)
        .flat()
        .filter(({ select }) => !select),
    ).toEqual([]);
    const last = await simulate(repository, { ...scenario, knownRuns: rounds.flat() });
    expect([last.culprit, levelsOf(last).includes('whole')]).toEqual(['321', false]);
  });
});

describe('narrowing does not change the answer', () => {
  it.each([
    [
      'fails only after a test of its file',
      after(3, ({ has, ranBefore }) => !has('bug') || !ranBefore.includes('test 15')),
      'test tests/part3.test',
    ],
    [
      'fails only after a test of another file',
      after(3, ({ has, ranBefore }) => !has('bug') || !ranBefore.includes('test 0')),
      undefined,
    ],
    [
      'always fails alone, in the same way',
      after(3, ({ has, ranBefore }) => !has('bug') && ranBefore.includes('test 0')),
      undefined,
    ],
    [
      'always fails alone, in another way',
      after(3, ({ has, ranBefore }) => (ranBefore.length > 0 ? !has('bug') : { message: 'KeyError: no user yet' })),
      'test tests/part3.test',
    ],
    [
      'began to fail alone long before',
      after(3, ({ has, ranBefore }) => !has('bug') && (!has('order') || ranBefore.length > 0)),
      'test tests/part3.test',
    ],
  ])('for a test that %s', async (_, tests, reproduce) => {
    const hunt = await simulate(line(32, { 7: { order: '' }, 21: BUG }), narrowly(tests));
    expect([hunt.culprit, hunt.report.reproduce, hunt.report.sides.before.failures]).toEqual(['21', reproduce, 0]);
  });

  it('where old commits do not understand the selection', async () => {
    const { run, levels } = narrowly(hundredTests(steady));
    const old = (seen) =>
      seen.selection && !seen.has('flag') ? { code: 2, output: 'error: unknown option --only' } : run(seen);
    const hunt = await simulate(line(32, { 9: BUG, 20: { flag: '' } }), { run: old, levels });
    expect([hunt.culprit, hunt.report.observations.filter(({ verdict }) => verdict === 'skip')]).toEqual(['9', []]);
  });

  it('where old commits cannot load any test, for which no whole run is needed', async () => {
    const { run, levels } = narrowly(hundredTests(steady));
    const broken = (seen) => (seen.has('broken') ? { code: 2, output: 'ImportError: no module named six' } : run(seen));
    const hunt = await simulate(line(64, { 10: { broken: '' }, 50: { broken: null }, 57: BUG }), {
      run: broken,
      levels,
    });
    expect([hunt.culprit, levelsOf(hunt).filter((level) => level === 'whole').length]).toEqual(['57', 1]);
  });

  it('where a part of the suite misses its coverage threshold, or crashes', async () => {
    const { run, levels } = narrowly(hundredTests(steady));
    for (const code of [1, 139]) {
      const strict = (seen) => ({ ...run(seen), ...(seen.selection && { code }) });
      expect((await simulate(line(16, { 9: BUG }), { run: strict, levels })).culprit).toBe('9');
    }
  });

  it('for an old failure, which costs one more whole run', async () => {
    const repository = line(64, { 41: BUG });
    const hunt = await simulate(repository, narrowly(hundredTests(steady, () => false)));
    expect(findingsOf(repository, hunt)).toEqual([
      ['41', 'test 0'],
      ['good-fails', 'test 5'],
    ]);
    expect(levelsOf(hunt).filter((level) => level === 'whole')).toHaveLength(2);
  });

  it('for a rare flake, which costs few whole runs', async () => {
    const repository = line(64, { 41: BUG });
    const hunt = await simulate(repository, narrowly(hundredTests(steady, ({ call }) => call > 1)));
    expect(findingsOf(repository, hunt)).toEqual([
      ['41', 'test 0'],
      ['flaky', 'test 5'],
    ]);
    expect(levelsOf(hunt).filter((level) => level === 'whole').length).toBeLessThanOrEqual(4);
  });
});

describe('cheap runs', () => {
  it('buy more confidence, and dear ones do not', async () => {
    const hunt = (startMs) =>
      simulate(line(64, { 41: BUG }), { run: suite(hundredTests(steady), { startMs }), levels: SUITE_LEVELS });
    const [cheap, dear] = [await hunt(200), await hunt(20_000)];
    expect(cheap.report.confidence).toBeGreaterThanOrEqual(0.9999);
    expect(dear.report.runs).toBeLessThanOrEqual(15);
  });

  it('are given up, with the answer kept, when the runs are used up', async () => {
    expect(
      (await simulate(line(64, { 41: BUG }), { ...narrowly(hundredTests(steady)), inputs: { 'max-runs': 17 } }))
        .culprit,
    ).toBe('41');
  });

  it('name no wrong commit for a test that fails every other run', async () => {
    expect((await measureFlakyRow({ after: 0.5, before: 0 }, 3, { narrowed: true })).wrong).toBe(0);
  });
});

it.each([[SUITE_LEVELS], [['files']]])(
  'spares a commit that only made the test need another file (%j)',
  async (levels) => {
    const check = ({ ranBefore, has }) => !has('bug') && (!has('shared') || ranBefore.includes('cart'));
    const run = suite([sound('cart', 'tests/cart.test'), { title: 'tax', file: 'tests/tax.test', check }]);
    expect((await simulate(line(12, { 3: { shared: '' }, 8: { bug: '' } }), { levels, run })).culprit).toBe('8');
  },
);
