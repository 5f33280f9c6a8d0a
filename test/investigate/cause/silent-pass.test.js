import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { findingsOf, sound, storedBy } from '../../support/nights.js';

const FILE = 'tests/tax.test';
const quietly = (...tests) => suite([...tests, sound('cart', 'tests/cart.test')], { quiet: true });

describe.each([
  ['as it is', undefined],
  ['narrowed', SUITE_LEVELS],
])('a quiet runner, %s', (_, levels) => {
  it.each(['skip', 'absent'])('does not blame the commit whose settings turn a test on (%s before)', async (off) => {
    const history = { 0: { [FILE]: 'tax\n', 'pytest.ini': 'off' }, 2: { bug: '' }, 6: { 'pytest.ini': 'on' } };
    const check = ({ has, read }) => (read('pytest.ini') === 'off' ? off : !has('bug'));
    const repository = line(8, history);
    const { culprit, report } = await simulate(repository, {
      levels,
      run: quietly({ title: 'tax', file: FILE, check }),
    });
    expect([culprit, report.exposedBy]).toEqual(['2', repository.ids[6]]);
  });

  it('names a commit that changes the settings and breaks a test that ran before', async () => {
    const history = { 0: { [FILE]: 'tax\n' }, 6: { 'pytest.ini': 'strict' } };
    const run = quietly({ title: 'tax', file: FILE, check: ({ has }) => !has('pytest.ini') });
    expect((await simulate(line(8, history), { levels, run })).culprit).toBe('6');
  });

  it('tells a test that a commit broke from one that it added to the same file', async () => {
    const repository = line(8, { 0: { [FILE]: 'alpha\n' }, 2: { b: '' }, 6: { a: '', [FILE]: 'alpha\nomega\n' } });
    const run = quietly(
      { title: 'alpha', file: FILE, check: ({ has }) => !has('a') },
      { title: 'omega', file: FILE, check: ({ has, read }) => (read(FILE).includes('omega') ? !has('b') : 'absent') },
    );
    expect(findingsOf(repository, await simulate(repository, { levels, run }))).toEqual([
      ['2', 'omega'],
      ['6', 'alpha'],
    ]);
  });

  it.each([
    ['skips', '@skip\ntax\n', 'skip'],
    ['removes', 'fee\n', 'absent'],
  ])('does not call a commit that %s the test its fix', async (_, source, outcome) => {
    const check = ({ read }) => (read(FILE) === source ? outcome : false);
    const { report } = await simulate(line(12, { 0: { [FILE]: 'tax\n' }, 4: { [FILE]: source } }), {
      levels,
      run: quietly({ title: 'tax', file: FILE, check }),
      inputs: { find: 'fix' },
      bad: 0,
      good: 12,
    });
    // Narrowed, the runner says that the test does not run at the good commit.
    const status = levels ? 'not-reproduced' : 'ambiguous';
    expect([report.status, report.commit]).toEqual([status, null]);
  });
});

it('never checks the machine at a commit that skips the test', async () => {
  const history = { 3: { on: '' }, 8: { broken: '' }, 12: { bug: '' }, 16: { broken: null } };
  const tests = quietly({ title: 'tax', file: FILE, check: ({ has }) => (has('on') ? !has('bug') : 'skip') });
  const run = (seen) => (seen.has('broken') ? { code: 2, output: 'SyntaxError: x' } : tests(seen));
  const inputs = { 'max-runs': 80, jobs: 2 };
  expect((await simulate(line(20, history), { levels: SUITE_LEVELS, inputs, run })).culprit).toBe('12');
});

it.each([
  ['fixed', { a: null }, true],
  ['skipped', { skip: '' }, false],
])('knows on the next night whether a test that was %s passes', async (_, change, passes) => {
  const repository = line(8, { 3: { a: '' }, 5: { b: '' } });
  const run = quietly(
    { title: 'tax', check: ({ has }) => (has('skip') ? 'skip' : !has('a')) },
    { title: 'post', check: ({ has }) => !has('b') },
  );
  const first = await simulate(repository, { run, nights: [true] });
  repository.extend(2, { 10: change });
  const next = await simulate(repository, { run, nights: [true], earlier: storedBy(first) });
  expect(next.passesNow(first.report.findings[0].testIds[0])).toBe(passes);
});
