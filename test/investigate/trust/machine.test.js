import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { findingsOf, sound, storedBy } from '../../support/nights.js';

const BUG = { bug: '' };
const DISK = 'OSError: [Errno 28] No space left on device';
const NETWORK = 'Error: getaddrinfo ENOTFOUND registry.test';
const asCommand = (trouble) => (seen) => {
  const output = trouble(seen) || (seen.has('bug') && 'Error: the sum is wrong');
  return output ? { code: 1, output } : 0;
};
const asTest = (trouble) =>
  suite([
    { title: 'sum', check: (seen) => (trouble(seen) ? { message: trouble(seen) } : !seen.has('bug')) },
    sound('cart'),
    sound('tax', 'other'),
  ]);

describe.each([
  ['a command', asCommand, undefined],
  ['a test', asTest, undefined],
  ['a narrowed test', asTest, SUITE_LEVELS],
])('a machine that breaks under %s', (_, script, levels) => {
  const hunt = (trouble, more) => simulate(line(32, { 21: BUG }), { run: script(trouble), levels, ...more });

  it.each([
    [DISK, 'disk', 3],
    [DISK, 'disk', 5],
    [NETWORK, 'network', 8],
  ])('for good (%s, %s) from run %i stops the hunt soon', async (message, kind, from) => {
    const { report, calls, candidates } = await hunt(({ call }) => call > from && message);
    expect(report.result).toMatchObject({ status: 'incomplete', cause: 'environment', fault: { kind } });
    expect(report.failure.excerpt).toContain(message);
    expect(calls.length).toBeLessThanOrEqual(from + 6);
    expect(candidates).toContain('21');
  });

  it('for a while costs only the runs of that while', async () => {
    const { culprit, report } = await hunt(({ call }) => call >= 5 && call <= 7 && NETWORK);
    expect([culprit, report.sides.before.failures, report.sides.after.passes]).toEqual(['21', 0, 0]);
  });

  it('keeps what was learnt for the next night', async () => {
    const first = await hunt(({ call }) => call > 6 && DISK);
    const [second, afresh] = [await hunt(() => false, { earlier: storedBy(first) }), await hunt(() => false)];
    expect([second.culprit, second.report.sides.before.failures]).toEqual(['21', 0]);
    expect(second.calls.length).toBeLessThan(afresh.calls.length);
  });

  it('from what the first failure left behind says so', async () => {
    const { report } = await hunt(({ call }) => call > 1 && 'Error: listen EADDRINUSE: address already in use');
    expect(report.result).toMatchObject({ cause: 'environment', afterFailure: true, fault: { kind: 'in-use' } });
  });

  it("is not blamed for a bug that reads like the machine's", async () => {
    expect((await hunt(({ has }) => has('bug') && 'Error: connect ECONNREFUSED 127.0.0.1:80')).culprit).toBe('21');
  });
});

it('a network that goes down under setup stops the hunt within a few runs', async () => {
  const setup = ({ call }) => (call > 3 ? { code: 1, output: NETWORK } : 0);
  const { report } = await simulate(line(32, { 21: BUG }), { setup, run: asCommand(() => false) });
  expect(report.result).toMatchObject({ cause: 'environment', fault: { kind: 'network' }, afterFailure: false });
  expect(report.runs).toBeLessThanOrEqual(7);
});

it('trouble in words that are not known stops the hunt too', async () => {
  const { report } = await simulate(line(200, { 121: BUG }), {
    run: asCommand(({ call }) => call > 3 && 'Error: licence server says no'),
  });
  expect(report.result).toMatchObject({ cause: 'environment' });
  expect(report.runs).toBeLessThanOrEqual(15);
});

it('a flaky test that fails in other words each time is not made to look steady', async () => {
  const words = ['timeout waiting', 'stale element', 'unexpected alert'];
  const clock = { title: 'clock', check: ({ call }) => call % 3 !== 1 || { message: words[Math.floor(call / 3) % 3] } };
  const { status, report } = await simulate(line(8), { run: suite([clock, sound('cart')]) });
  expect([status, report.observations.filter(({ reason }) => reason)]).toEqual(['flaky', []]);
});

it('trouble that only some commits have is no broken machine', async () => {
  const repository = line(32, { 10: { mirror: '' }, 18: { mirror: null }, 21: BUG });
  expect((await simulate(repository, { run: asCommand(({ has }) => has('mirror') && NETWORK) })).culprit).toBe('21');
});

it('a test that needs the network does not hold up the others', async () => {
  const repository = line(16, { 5: BUG, 11: { api: '' } });
  const online = { title: 'api', check: ({ call, has }) => (call > 3 ? { message: NETWORK } : !has('api')) };
  const hunt = await simulate(repository, { run: suite([online, { title: 'sum', check: ({ has }) => !has('bug') }]) });
  expect(findingsOf(repository, hunt)).toEqual([
    ['5', 'sum'],
    ['incomplete', 'api'],
  ]);
});

describe('a build that outlives its commit', () => {
  /** Like a Makefile that does not know of the header with the bug. */
  function incrementalBuild() {
    let built = { source: undefined };
    const setup = ({ read, has, recipe }) => {
      if (!recipe.clean && built.source !== read('main.c')) built = { source: read('main.c'), isBroken: has('bug') };
      return 0;
    };
    return { setup, run: ({ has, recipe }) => !(recipe.clean ? has('bug') : built.isBroken) };
  }

  it('is found out in a fresh worktree, where the hunt goes on', async () => {
    const { culprit, report } = await simulate(line(16, { 3: BUG, 11: { 'main.c': 'two' } }), incrementalBuild());
    expect([culprit, report.staleBuild, report.sides.after.passes]).toEqual(['3', true, 0]);
  });

  it('is not what a flaky test is put down to', async () => {
    const { status, report } = await simulate(line(8), { setup: () => 0, run: ({ call }) => call % 3 !== 1 });
    expect([status, report.staleBuild]).toEqual(['flaky', undefined]);
  });

  it('does not cost the answer where nothing works in a fresh worktree', async () => {
    const run = ({ has, recipe, call }) => !recipe.clean && (!has('bug') || call === 7);
    expect((await simulate(line(16, { 10: BUG }), { setup: () => 0, run })).culprit).toBe('10');
  });
});

describe('a mistyped command', () => {
  const missing = { code: 127, output: '/tmp/run.sh: line 1: pytets: command not found' };

  it.each([0, null])('is known within two runs when good is %s', async (good) => {
    const { report } = await simulate(line(200), { run: () => missing, good, inputs: { run: 'pytets -q' } });
    expect(report).toMatchObject({ status: 'good-fails', unknownCommand: 'pytets', runs: 2 });
  });

  it('is not what a commit that removes a script makes of it', async () => {
    const run = ({ has }) => (has('gone') ? { code: 1, output: 'npm error Missing script: "check"' } : 0);
    expect((await simulate(line(8, { 5: { gone: '' } }), { run, inputs: { run: 'npm run check' } })).culprit).toBe('5');
  });
});
