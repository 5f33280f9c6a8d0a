import { describe, expect, it } from 'vitest';
import { hunt, sometimes } from '../support/cli.js';
import { readable } from '../support/pages.js';
import { BUG, line, TEST } from '../support/repository.js';

describe('nobody is blamed', () => {
  it.each([
    ['for a test that fails 1 run in 12 everywhere', '[ $((CALL % 12)) != 1 ]', 'flaky'],
    ['for a test that fails 3 runs in 10 everywhere', `if ${sometimes(30)}; then exit 1; fi`, 'flaky'],
    ['when the nightly failed for reasons of its own', 'true', 'not-reproduced'],
    ['when an outside change fails the good commit too', 'echo "Error: 503"; exit 1', 'good-fails'],
  ])('%s', async (_, run, status) => {
    const result = await hunt(line(16), { run });
    expect(result).toMatchObject({ status, code: 1, report: { commit: null, candidates: [] } });
    expect(readable(result.report)).toMatch(/\d+ of \d+ runs|passed 8 times/);
  });

  it.each([3, 5, 7])('when the environment breaks at run %i of the hunt', async (call) => {
    const result = await hunt(line(16, { 12: BUG }), { run: `[ $CALL -lt ${call} ] && [ ! -e bug ]` });
    expect(result.report.result).toMatchObject({ status: 'incomplete', cause: 'environment' });
  });
});

describe('a flaky failure is pinned on its commit', () => {
  it.each([
    ['half of the time after it', `if [ -e bug ] && ${sometimes(50)}; then exit 1; fi`],
    ['now and then before it too', `[ ! -e bug ] && [ $((CALL % 7)) != 3 ]`],
  ])('that shows %s, with the measured rates', async (_, run) => {
    const result = await hunt(line(16, { 10: BUG }), { run });
    expect(result.culprit).toBe('10');
    expect(readable(result.report)).toMatch(
      /The test is flaky: in all it failed \d+ of \d+ runs with this commit and \d+ of \d+ runs without/,
    );
  });

  it('beside another test that is flaky everywhere', async () => {
    const run = `status=0; if [ -e bug ]; then echo "not ok 1 - sums"; status=1; fi; if ${sometimes(40, 3)}; then echo "not ok 2 - network"; status=1; fi; exit $status`;
    expect((await hunt(line(16, { 10: BUG }), { run })).culprit).toBe('10');
  });
});

describe('another failure in the way', () => {
  const history = { 4: { other: '' }, 10: { other: null }, 13: BUG };
  const run = `if [ -e other ]; then echo "Error: cannot reach the database"; exit 1; fi; ${TEST}`;

  it('is skipped without any pattern', async () => {
    const result = await hunt(line(16, history), { run });
    expect(result.culprit).toBe('13');
    expect(result.report.culprit.earlierBreak).toBeUndefined();
    expect(readable(result.report)).toContain('because it fails in a different way');
  });

  it('is told apart by failure-pattern where the words are too alike', async () => {
    const alike =
      'if [ -e other ]; then echo "Error: code 1"; exit 1; fi; if [ -e bug ]; then echo "Error: code 2"; exit 1; fi';
    const result = await hunt(line(16, history), { run: alike, 'failure-pattern': 'code 2$' });
    expect(result.culprit).toBe('13');
    expect(result.report.observations.map(({ reason }) => reason)).toContain('pattern-missing');
  });

  it('counts as the same when failure-pattern says so', async () => {
    expect(
      (await hunt(line(16, { 4: { other: '' }, 10: { other: null, ...BUG } }), { run, 'failure-pattern': 'Error' }))
        .culprit,
    ).toBe('4');
  });
});

describe('the revert check', () => {
  const value = (text) => ({ value: `${text}\n` });
  const run = 'grep -q ok value';

  it('gives the command when undoing the culprit helps', async () => {
    const repository = line(8, { 5: BUG });
    const { report } = await hunt(repository);
    expect(readable(report)).toContain(`makes the test pass: git revert ${repository.ids[5].slice(0, 7)}`);
  });

  it.each([
    ['in the same way', { 0: value('ok'), 3: value('no'), 11: value('ok'), 13: value('no') }, run],
    ['in another way', { 0: value('ok'), 3: value('no'), 11: value('ok'), 13: value('never') }, run],
    ['after a mend by other means', { 0: value('ok'), 3: value('no'), 11: value('ok again'), 13: value('never') }, run],
    ['in another file', { 3: BUG, 11: { bug: null }, 13: { bug2: '' } }, '[ ! -e bug ] && [ ! -e bug2 ]'],
    [
      'after a workaround elsewhere',
      { 3: BUG, 11: { patch: '' }, 13: { bug2: '' } },
      '{ [ ! -e bug ] || [ -e patch ]; } && [ ! -e bug2 ]',
    ],
  ])('names the commit that broke the test again %s', async (_, history, run) => {
    const repository = line(16, history);
    const result = await hunt(repository, { run });
    expect(result.culprit).toBe('13');
    expect(result.report.culprit.earlierBreak.culprit).toBe(repository.ids[3]);
  });

  it('does so without an extra run where the revert brought the very tree back', async () => {
    const bare = (text) => ({ bare: true, files: value(text) });
    const result = await hunt(line(3, { 0: bare('ok'), 1: bare('no'), 2: bare('ok'), 3: bare('no') }), { run });
    expect(result.culprit).toBe('3');
    expect(result.calls).not.toContain('1');
  });

  it('does so when parallel runs see both breaks', async () => {
    expect((await hunt(line(32, { 3: BUG, 14: { bug: null }, 25: BUG }), { jobs: 5 })).culprit).toBe('25');
  });

  it('does so where the revert conflicts in a file that every commit edits', async () => {
    const state = (n) => (n >= 29 ? 'never' : n >= 20 ? 'ok again' : n >= 5 ? 'no' : 'ok');
    const history = Object.fromEntries(
      Array.from({ length: 33 }, (_, n) => [n, value(`version ${n}\n\n\n${state(n)}`)]),
    );
    expect((await hunt(line(32, history), { run })).culprit).toBe('29');
  });

  it('keeps the first culprit where the test never passed again', async () => {
    const result = await hunt(line(10, { 3: BUG, 7: { bug2: '' } }), { run: '[ ! -e bug ] && [ ! -e bug2 ]' });
    expect(result.culprit).toBe('3');
    expect(readable(result.report)).toContain('is not enough');
  });

  it('only reports a conflict', async () => {
    const result = await hunt(line(10, { 0: value('ok'), 3: value('no'), 7: value('never') }), { run });
    expect(result).toMatchObject({ culprit: '3', report: { culprit: { revert: 'conflicts', laterCommitsTried: 0 } } });
  });
});

describe('a test that is missing in old commits', () => {
  const script = { 'check.sh': `#!/bin/sh\n${TEST}\n` };

  it.each([
    ['the shell', './check.sh'],
    ['pytest', '[ -e check.sh ] || { echo "ERROR: file or directory not found: check.sh"; exit 4; }; ./check.sh'],
  ])('as %s says, blames nobody and points to carry', async (_, run) => {
    const result = await hunt(line(8, { 0: BUG, 5: script }), { run });
    expect(result).toMatchObject({ status: 'ambiguous', culprit: undefined });
    expect(readable(result.report)).toMatch(/fails since it was added[^]*carry/);
  });

  it('is pointed out even where the runner prints nothing', async () => {
    const result = await hunt(line(8, { 0: BUG, 5: script }), { run: '[ -e check.sh ] || exit 5; ./check.sh' });
    expect(readable(result.report)).toMatch(/seems not to exist at the good commit[^]*carry/);
  });

  it('does not hide a bug that came after it', async () => {
    const result = await hunt(line(8, { 3: script, 6: BUG }), { run: './check.sh' });
    expect(result.culprit).toBe('6');
    expect(readable(result.report)).toContain('seems to be missing at');
  });

  it.each([
    ['file', { 'tests/sum.sh': 'echo "Error in tests/sum.sh"; exit 1' }],
    ['case', { 'tests/old.sh': 'check() { echo "not ok 1 - $1"; exit 1; }\ncheck "adds up"' }],
  ])('is said to fail since it was added when the culprit adds the %s', async (_, files) => {
    const repository = line(8, { 0: { 'tests/old.sh': 'true' }, 5: files });
    const result = await hunt(repository, { run: 'for test in tests/*.sh; do sh "$test"; done' });
    expect(result.culprit).toBe('5');
    expect(readable(result.report)).toContain('fails since it was added');
  });
});

describe('runs are saved', () => {
  const naming = (file) => `if [ -e bug ]; then echo "Error: at /home/ci/shop/${file}:12:3"; exit 1; fi`;
  const history = { 90: { 'src/money.js': 'x', ...BUG }, 200: { 'src/cart.js': 'x' } };

  it('by a hint, which the report names', async () => {
    const result = await hunt(line(256, history), { run: naming('src/money.js') });
    expect(result.culprit).toBe('90');
    expect(result.calls.length).toBeLessThanOrEqual(9);
    expect(readable(result.report)).toContain('the failure output names src/money.js');
  });

  it('and a false hint costs two at most', async () => {
    const [plain, misled] = await Promise.all(
      [TEST, naming('src/cart.js')].map((run) => hunt(line(256, history), { run })),
    );
    expect([plain.culprit, misled.culprit]).toEqual(['90', '90']);
    expect(misled.calls.length).toBeLessThanOrEqual(plain.calls.length + 2);
  });

  it('without ruling out a commit that touches only docs', async () => {
    const result = await hunt(line(16, { 9: { bare: true, files: { 'README.md': 'x' } } }), {
      run: '[ ! -e README.md ]',
    });
    expect(result.culprit).toBe('9');
  });

  it('by sharing them among commits with one tree', async () => {
    const empty = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [n + 2, { bare: true }]));
    const result = await hunt(line(31, { ...empty, 17: BUG }));
    expect(result.culprit).toBe('17');
    expect(['31', '0', '1', '16', '17']).toEqual(expect.arrayContaining(result.calls));
    expect(result.calls.length).toBeLessThanOrEqual(10);
  });
});
