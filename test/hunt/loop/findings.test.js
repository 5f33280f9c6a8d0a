import { describe, expect, it } from 'vitest';
import { measureNight, NIGHTS } from '../../../bench/findings.ts';
import { simulate, simulateRounds } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { brokenBy, findingsOf, sound, storedBy } from '../../support/nights.js';

const TWO = { 5: { tax: '' }, 11: { post: '' } };
const SHOP = [brokenBy('post', 'post'), brokenBy('tax', 'tax'), sound('cart')];
const OLD = { title: 'feed', check: () => false };

describe('a night with several failures', () => {
  it.each([1, 4])('gives each culprit its own tests, the oldest first, with %i at once', async (jobs) => {
    const repository = line(16, TWO);
    const hunt = await simulate(repository, { run: suite(SHOP), inputs: { jobs } });
    expect(findingsOf(repository, hunt)).toEqual([
      ['5', 'tax'],
      ['11', 'post'],
    ]);
    expect(hunt.report.findings.map(({ culprit }) => culprit.revert)).toEqual(['passes', 'passes']);
    expect(hunt.report).toMatchObject({
      commit: repository.ids[5],
      status: 'found',
      excused: ['tests/all.test::post'],
    });
  });

  it("quotes the culprit's own run", async () => {
    const repository = line(16, { 0: { fee: '5' }, 5: { fee: '6' }, 9: { fee: '7' } });
    const fee = {
      title: 'fee',
      check: ({ read }) => read('fee') === '5' || { message: `expected 5, got ${read('fee')}` },
    };
    const { report } = await simulate(repository, { run: suite([OLD, fee]) });
    expect(report.failure).toMatchObject({ commit: repository.ids[5], excerpt: 'expected 5, got 6' });
  });

  it('blames nobody for an old failure or a flaky test beside them', async () => {
    const repository = line(16, TWO);
    const flaky = { title: 'clock', check: ({ call }) => call % 4 !== 1 };
    const hunt = await simulate(repository, { run: suite([OLD, flaky, ...SHOP]) });
    expect(findingsOf(repository, hunt)).toEqual([
      ['5', 'tax'],
      ['11', 'post'],
      ['good-fails', 'feed'],
      ['flaky', 'clock'],
    ]);
  });

  it.each([2, 3, 4, 5])('does not fall into step with a test that fails once in %i runs', async (period) => {
    for (let phase = 0; phase < period; phase++) {
      const repository = line(10, { 2: { tax: '' }, 7: { post: '' } });
      const clock = { title: 'clock', check: ({ call }) => (call + phase) % period !== 0 };
      const hunt = await simulate(repository, { run: suite([...SHOP, clock]), levels: SUITE_LEVELS, nights: [true] });
      expect(hunt.report.findings.filter(({ commit }) => commit).flatMap(({ tests }) => tests)).toHaveLength(2);
    }
  });

  it('walks back for each as far as it needs', async () => {
    const repository = line(70, { 9: { tax: '' }, 68: { post: '' } });
    const hunt = await simulate(repository, { run: suite([OLD, ...SHOP]), good: null });
    expect(findingsOf(repository, hunt)).toEqual([
      ['9', 'tax'],
      ['68', 'post'],
      ['good-fails', 'feed'],
    ]);
    expect(hunt.report.findings.map(({ range }) => repository.nameOf(range.goods[0]))).toEqual(['6', '66', '0']);
  });

  it('takes a run that stopped early to say nothing of the tests after', async () => {
    // The first test is broken for a while, and hides the second.
    const repository = line(16, { 3: { post: '' }, 9: { post: null }, 12: { bug: '' } });
    const tests = SHOP.with(1, brokenBy('tax', 'bug'));
    const hunt = await simulate(repository, { run: suite(tests, { bail: true, quiet: true }) });
    expect(findingsOf(repository, hunt)).toEqual([['12', 'tax']]);
    expect(hunt.report.observations.find(({ commit }) => commit === repository.ids[8]).reason).toBe('not-reached');
  });

  it('follows a failure that a flaky test hid in the first run', async () => {
    const repository = line(8, { 5: { tax: '' } });
    const flaky = { title: 'clock', check: ({ call }) => call % 5 !== 1 };
    const hunt = await simulate(repository, { run: suite([flaky, ...SHOP], { bail: true }) });
    expect(findingsOf(repository, hunt)[0]).toEqual(['5', 'tax']);
  });

  it('hunts a hang that follows an old failure', async () => {
    const repository = line(8, { 5: { hang: '' } });
    const whole = suite([OLD, sound('cart')]);
    const cutShort = suite([OLD, sound('cart')], { bail: true, testMs: 1e9 });
    const hunt = await simulate(repository, {
      run: (seen) => (seen.has('hang') ? cutShort : whole)(seen),
      inputs: { timeout: '1m' },
    });
    expect(findingsOf(repository, hunt)).toEqual([['5'], ['good-fails', 'feed']]);
  });

  it('is one failure where failure-pattern is given', async () => {
    const repository = line(16, TWO);
    const hunt = await simulate(repository, { run: suite(SHOP), inputs: { 'failure-pattern': 'sum' } });
    expect(findingsOf(repository, hunt)).toEqual([['5']]);
  });

  it('reports what is finished when the runs are used up, and the next night finishes the rest', async () => {
    const repository = line(64, { 20: { tax: '' }, 50: { post: '' } });
    const whole = await simulate(repository, { run: suite(SHOP) });
    const first = await simulate(repository, { run: suite(SHOP), inputs: { 'max-runs': whole.report.runs - 2 } });
    expect(first.report.findings.map(({ status }) => status)).toEqual(['found', 'incomplete']);
    const second = await simulate(repository, { run: suite(SHOP), earlier: storedBy(first) });
    expect(findingsOf(repository, second)).toEqual([
      ['20', 'tax'],
      ['50', 'post'],
    ]);
    expect(second.calls.length).toBeLessThanOrEqual(6);
  });

  it('is shared among many runners, which leave only the reverts to the last job', async () => {
    const repository = line(64, { 20: { tax: '' }, 50: { post: '' } });
    const rounds = await simulateRounds(repository, { run: suite([OLD, ...SHOP]), inputs: { jobs: 15 } });
    expect(rounds.length).toBeLessThanOrEqual(4);
    const last = await simulate(repository, { run: suite([OLD, ...SHOP]), knownRuns: rounds.flat() });
    expect(findingsOf(repository, last)).toEqual([
      ['20', 'tax'],
      ['50', 'post'],
      ['good-fails', 'feed'],
    ]);
    expect(last.machine.calls.filter(({ revert }) => !revert)).toEqual([]);
  });
});

describe('the next night', () => {
  it('checks each known culprit in a few runs, hunts what is new, and knows what passes again', async () => {
    const repository = line(16, TWO);
    const tests = [...SHOP, brokenBy('stock', 'stock')];
    const first = await simulate(repository, { run: suite(tests) });
    const earlier = storedBy(first);
    const same = await simulate(repository.extend(2), { run: suite(tests), earlier });
    expect(same.calls.toSorted()).toEqual(['10', '11', '18', '18', '18', '4', '5']);

    const later = await simulate(repository.extend(6, { 20: { tax: null }, 22: { stock: '' } }), {
      run: suite(tests),
      earlier,
    });
    expect(findingsOf(repository, later)).toEqual([
      ['11', 'post'],
      ['22', 'stock'],
    ]);
    expect(first.report.findings.map(({ testIds }) => later.passesNow(testIds[0]))).toEqual([true, false]);
  });

  it("starts many runners with last night's culprits", async () => {
    const repository = line(200, { 50: { tax: '' }, 150: { post: '' } });
    const earlier = storedBy(await simulate(repository, { run: suite(SHOP) }));
    const rounds = await simulateRounds(repository.extend(5), { run: suite(SHOP), earlier, inputs: { jobs: 15 } });
    expect(
      rounds
        .flat()
        .map(({ commit }) => repository.nameOf(commit))
        .sort(),
    ).toEqual(['149', '150', '205', '49', '50']);
  });

  it("hunts only an issue's own tests when asked to hunt it again", async () => {
    const repository = line(16, TWO);
    const [, post] = storedBy(await simulate(repository, { run: suite(SHOP) }), 'again');
    expect(findingsOf(repository, await simulate(repository, { run: suite(SHOP), earlier: [post] }))).toEqual([
      ['11', 'post'],
    ]);
  });

  it('does not take a changed world for a broken machine', async () => {
    const repository = line(16, TWO);
    const first = await simulate(repository, { run: suite(SHOP), inputs: { 'max-runs': 3 } });
    const changed = suite([
      { title: 'post', check: () => ({ message: 'TypeError: fetch is no function' }) },
      ...SHOP.slice(2),
    ]);
    const second = await simulate(repository.extend(1), { run: changed, earlier: storedBy(first) });
    expect(findingsOf(repository, second)).toEqual([['good-fails', 'post']]);
  });
});

// A small, seeded version of the benchmark.
it.each([
  ['one culprit', 13.2, 30],
  ['two culprits', 24, 12],
  ['three culprits', 32, 8],
  ['one culprit breaks 500 tests', 14, 2],
])('%s: all right, in at most %d runs', async (name, runs, trials) => {
  const figures = await measureNight(NIGHTS[name], trials);
  expect(figures).toMatchObject({ right: 1, innocent: 0 });
  expect(figures.runs).toBeLessThanOrEqual(runs);
});

it('walks on for an older failure when it resumes an unfinished walk', async () => {
  const repository = line(40, { 9: { tax: '' }, 38: { post: '' } });
  const run = suite([brokenBy('post', 'post'), brokenBy('tax', 'tax'), sound('cart')]);
  const cut = await simulate(repository, { good: null, run, inputs: { 'max-runs': 5 } });
  const resumed = await simulate(repository, { good: null, run, earlier: storedBy(cut) });
  expect([cut.status, ...findingsOf(repository, resumed)]).toEqual(['incomplete', ['9', 'tax'], ['38', 'post']]);
});

describe('360 failing tests', () => {
  /** Each culprit breaks as many tests as `broken` gives for it. */
  function huntAmong(broken, inputs) {
    const culprits = Object.keys(broken);
    const tests = culprits.flatMap((commit) =>
      Array.from({ length: broken[commit] }, (_, index) => ({
        title: `t${commit} ${index}`,
        check: ({ has }) => !has(`src/${commit}x`),
      })),
    );
    const changes = Object.fromEntries(culprits.map((commit) => [commit, { [`src/${commit}x`]: '' }]));
    return simulate(line(400, changes), { run: suite(tests, { testMs: 1 }), inputs });
  }
  const named = ({ report }) => report.findings.filter(({ commit }) => commit !== null);

  it('have the culprit of most of them confirmed first', async () => {
    const hunt = await huntAmong({ 30: 90, 70: 90, 150: 60, 333: 120 }, { 'max-runs': 24 });
    expect(named(hunt).map(({ tests }) => tests.length)).toEqual([120]);
  });

  it('with a culprit each do not use up the runs before one is confirmed', async () => {
    const hunt = await huntAmong(Object.fromEntries(Array.from({ length: 360 }, (_, at) => [at + 1, 1])), {
      'max-runs': 50,
    });
    expect(named(hunt).length).toBeGreaterThan(0);
  });
});

it('a culprit that another job files meanwhile is only checked', async () => {
  const repository = line(1024, { 700: { bug: '' } });
  const run = ({ has }) => !has('bug');
  const first = await simulate(repository, { run });
  const news = [[{ saved: first.savedFor(first.report.findings), occasion: 'later' }]];
  const second = await simulate(repository, { run, lookAgain: async () => news.pop() });
  expect(second.culprit).toBe('700');
  expect(second.calls.length).toBeLessThanOrEqual(5);
});
