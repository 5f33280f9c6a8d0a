import { describe, expect, it } from 'vitest';
import { suite } from '../../../bench/simulated/suite.ts';
import { figuresIn } from '../../../src/probe/output/figures.ts';
import { sound, storedBy } from '../../support/nights.js';
import { readable } from '../../support/pages.js';
import { failing, hunt, line } from '../../support/simulated.js';

const only = (files) => ({ bare: true, files });

describe('a limit', () => {
  const sizeOf = ({ files }) =>
    [...files].reduce((sum, [path, text]) => sum + (path.startsWith('web/') ? text.length : 0), 0);
  const bytes = (name, length) => ({ [`web/${name}`]: 'x'.repeat(length) });
  const STRAW = { 0: bytes('app', 1000), 5: only(bytes('charts', 8995)), 11: only(bytes('note', 10)) };
  const printing = (seen) => {
    const size = sizeOf(seen);
    return {
      code: Number(size > 10_000),
      output: `bundle: ${size} of 10,000 bytes${size > 10_000 ? '\nerror: over budget' : ''}`,
    };
  };
  const asserting = suite([
    {
      title: 'size',
      check: (seen) => sizeOf(seen) <= 10_000 || { message: `AssertionError: ${sizeOf(seen)} not less than 10000` },
    },
    sound('cart'),
  ]);

  it.each([
    ['that every run prints', printing],
    ['that only a failure prints', asserting],
  ])('%s shows both commits with their numbers', async (_, run) => {
    const { report, candidates } = await hunt(line(16, STRAW), { run });
    expect([report.result.cause, candidates]).toEqual(['budget', ['5', '11']]);
    expect(readable(report)).toMatch(/last straw[^]*Commit 5 added 8995[^]*Commit 11 added 10\b/);
  });

  it('is followed behind the last green night', async () => {
    const { candidates } = await hunt(line(16, STRAW), { run: printing, good: 9, nights: [true] });
    expect(candidates).toEqual(['5', '11']);
  });

  it.each([
    ['that every run prints', printing],
    ['that only a failure prints', asserting],
  ])('%s blames a commit that used most of it itself', async (_, run) => {
    expect((await hunt(line(16, { ...STRAW, 5: bytes('note', 10), 11: bytes('charts', 8995) }), { run })).culprit).toBe(
      '11',
    );
  });

  it('that has nothing to do with the bytes blames the commit that crossed it', async () => {
    const run = ({ has }) =>
      !(has('web/note') && has('web/charts')) || failing('Error: page size 101 exceeds the maximum of 100');
    expect((await hunt(line(16, STRAW), { run })).culprit).toBe('11');
  });

  it('that a hang runs into blames the hang', async () => {
    const run = ({ has }) => ({ code: 0, milliseconds: has('hang') ? 1e9 : has('slow') ? 30_000 : 1000 });
    const { culprit } = await hunt(line(16, { 5: { slow: '' }, 11: { hang: '' } }), { run, inputs: { timeout: '1m' } });
    expect(culprit).toBe('11');
  });

  it('of time spares a small test that came last, and its swap is not needed', async () => {
    const run = ({ has }) => ({
      code: 0,
      milliseconds: 1000 + (has('slow') ? 57_000 : 0) + (has('door_test.go') ? 3000 : 0),
    });
    const repository = line(16, { 5: { slow: '' }, 11: only({ 'door_test.go': '' }) });
    const { report, candidates, runs } = await hunt(repository, { run, inputs: { timeout: '1m' } });
    expect([report.result.unit, candidates, runs.some(({ carry }) => carry)]).toEqual(['ms', ['5', '11'], false]);
  });

  it('is not read into the count of tests, or into a frame', () => {
    const lines = [
      'Tests: 1 failed, 100 passed',
      '  at sum (a.js:10:5)',
      'PASS app.js: 9.9KB < maxSize 10KB',
      '1,204 lines',
    ];
    expect(figuresIn(lines)).toEqual({ 'app.js': 9.9, maxsize: 10, lines: 1204 });
  });
});

describe('a generated file', () => {
  const generated = (value, header = 'Code generated from shop.schema. DO NOT EDIT.') => ({
    'api/out.py': `# ${header}\n${value}\n`,
  });
  const run = ({ read }) => read('api/out.py').endsWith('5\n');
  const START = { 'shop.schema': '5', 'write.sh': '', ...generated(5) };

  it('that is refreshed has exposed a change to its source', async () => {
    const refresh = only(generated(6));
    const repository = line(16, { 0: START, 4: { 'shop.schema': '6' }, 11: refresh });
    const { report, candidates } = await hunt(repository, { run });
    expect([report.commit, report.result.how, report.exposedBy, candidates]).toEqual([
      null,
      'regenerated',
      repository.ids[11],
      ['4'],
    ]);
  });

  it.each([
    ['with its source', only({ 'shop.schema': '6', ...generated(6) })],
    ['by hand', only(generated(6))],
    ['with its generator', only({ 'write.sh': 'echo "# Code generated. DO NOT EDIT." 6', ...generated(6) })],
  ])('that is changed %s blames that commit', async (_, change) => {
    expect((await hunt(line(16, { 0: START, 11: change }), { run })).culprit).toBe('11');
  });

  it('is not one that only speaks of generating', async () => {
    const file = (value) => only(generated(value, 'Orders, and their auto-generated numbers.'));
    expect((await hunt(line(16, { 0: file(5), 11: file(6) }), { run })).culprit).toBe('11');
  });

  it('is never a lock file', async () => {
    const lock = (version) =>
      only({ 'Cargo.lock': `# This file is automatically @generated by Cargo.\n# ${version}\n` });
    const { culprit } = await hunt(line(16, { 0: lock(1), 11: lock(2) }), {
      run: ({ read }) => read('Cargo.lock').includes('# 1'),
    });
    expect(culprit).toBe('11');
  });
});

it('a commit that fails without its change too is not named', async () => {
  const repository = line(16);
  const tagged = repository.between(repository.tip, [repository.ids[8]]).map(({ id }) => id);
  const { report, candidates } = await hunt(repository, { run: ({ recipe }) => !tagged.includes(recipe.commit) });
  expect([report.result.cause, candidates]).toEqual(['not-content', ['9']]);
  expect(readable(report)).toContain('a tag');
});

it('a strict expected failure that passes is good news', async () => {
  const marked = { title: 'fee', check: ({ has }) => (has('fix') ? { message: '[XPASS(strict)] known' } : 'skip') };
  const { culprit, report } = await hunt(line(16, { 9: { fix: '' } }), { run: suite([marked, sound('cart')]) });
  expect([culprit, report.nowPasses, report.culprit.revert]).toEqual(['9', true, undefined]);
  expect(readable(report)).toMatch(/good news. Remove the mark/);
  expect(readable(report)).not.toMatch(/broke|git revert/);
});

describe("tonight's complaint", () => {
  const offenders = ({ files }) => [...files].flatMap(([path, text]) => (text.includes('print') ? path : []));
  const message = (seen) =>
    `${seen.has('reworded') ? 'Error: remove debugging from' : 'Error: print is used in'} ${offenders(seen).join(', ')}`;
  const RUNS = [
    [
      'a test',
      suite([
        { title: 'rules', check: (seen) => offenders(seen).length === 0 || { message: message(seen) } },
        sound('cart'),
      ]),
    ],
    ['a command', (seen) => offenders(seen).length === 0 || failing(message(seen))],
  ];
  const file = (name, text) => ({ [`app/${name}.py`]: text });
  const MENDED = { 3: file('cart', 'print'), 7: file('post', 'print'), 12: file('cart', 'repr') };

  it.each(RUNS)('of %s leads past an offender that has been mended', async (_, run) => {
    const { culprit, report } = await hunt(line(16, MENDED), { run });
    expect(culprit).toBe('7');
    expect(readable(report)).toContain('then is gone');
  });

  it.each(RUNS)('of %s leads there on the next night too', async (_, run) => {
    const repository = line(16, MENDED);
    const first = await hunt(repository, { run, nights: [true] });
    expect((await hunt(repository.extend(2), { run, nights: [true], earlier: storedBy(first) })).culprit).toBe('7');
  });

  it.each(RUNS)('of %s leads to the first of two that are left', async (_, run) => {
    expect((await hunt(line(16, { ...MENDED, 9: file('door', 'print') }), { run })).culprit).toBe('7');
  });

  it.each(RUNS)('of %s stays with an offender that is still there', async (_, run) => {
    expect((await hunt(line(16, { ...MENDED, 12: {} }), { run })).culprit).toBe('3');
  });

  it.each(RUNS)('of %s stays with a commit that wrote two, of which one is left', async (_, run) => {
    expect((await hunt(line(16, { ...MENDED, 3: { ...MENDED[3], ...file('door', 'print') } }), { run })).culprit).toBe(
      '3',
    );
  });

  it('does not lead to a commit that reworded it', async () => {
    const history = { 3: file('cart', 'print'), 5: file('cart', 'print\nprint'), 9: { reworded: '' } };
    expect((await hunt(line(16, history), { run: RUNS[0][1] })).culprit).toBe('3');
  });

  it.each([
    ['is of the botched fix, and not of what that fixed', 'app/copy.py', ['9']],
    ['hides no older culprit whose files were left alone', 'app/other.py', ['3', '9']],
  ])('%s', async (_, edited, culprits) => {
    const slip = ({ read }) => read(edited).includes('typo') && { message: 'NameError: descripto is not defined' };
    const frozen = ({ read }) => read('app/copy.py') !== 'bug' || { message: 'TypeError: read only property' };
    const run = suite([
      { title: 'frozen', check: (seen) => slip(seen) || frozen(seen) },
      { title: 'plain', check: (seen) => slip(seen) || true },
      sound('cart'),
    ]);
    const start = { ...file('copy', 'fine'), ...file('other', 'fine') };
    const repository = line(16, { 0: start, 3: file('copy', 'bug'), 9: { [edited]: 'typo' } });
    const { report } = await hunt(repository, { run });
    expect(report.findings.map(({ commit }) => repository.nameOf(commit)).sort()).toEqual(culprits);
  });

  it('is not shown by a run that gets past a crash, and fails another test', async () => {
    const tests = suite([{ title: 'fee', check: ({ has }) => !has('bug') }, sound('cart')]);
    const run = (seen) =>
      seen.has('exit') ? failing('AssertionError: the process ended, the sum is lost') : tests(seen);
    expect((await hunt(line(16, { 4: { bug: '' }, 11: { exit: '' } }), { run })).culprit).toBe('11');
  });
});
