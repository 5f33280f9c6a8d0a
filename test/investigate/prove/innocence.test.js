import { describe, expect, it } from 'vitest';
import { readable } from '../../support/pages.js';
import { BUG, failing, hunt, line, sometimes, TEST } from '../../support/simulated.js';

describe('nobody is blamed', () => {
  it.each([
    ['for a test that fails 1 run in 12 everywhere', ({ call }) => call % 12 !== 1, 'flaky'],
    ['for a test that fails 3 runs in 10 everywhere', ({ call }) => !sometimes(call, 30), 'flaky'],
    ['when the nightly failed for reasons of its own', () => true, 'not-reproduced'],
    ['when an outside change fails the good commit too', () => failing('Error: 503'), 'good-fails'],
  ])('%s', async (_, run, status) => {
    const result = await hunt(line(16), { run });
    expect(result).toMatchObject({ status, code: 1, report: { commit: null, candidates: [] } });
    expect(readable(result.report)).toMatch(/\d+ of \d+ runs|passed 8 times/);
  });

  it.each([3, 5, 7])('when the environment breaks at run %i of the hunt', async (breaks) => {
    const result = await hunt(line(16, { 12: BUG }), { run: ({ call, has }) => call < breaks && !has('bug') });
    expect(result.report.result).toMatchObject({ status: 'incomplete', cause: 'environment' });
  });
});

describe('a flaky failure is pinned on its commit', () => {
  it.each([
    ['half of the time after it', ({ call, has }) => !(has('bug') && sometimes(call, 50))],
    ['now and then before it too', ({ call, has }) => !has('bug') && call % 7 !== 3],
  ])('that shows %s, with the measured rates', async (_, run) => {
    const result = await hunt(line(16, { 10: BUG }), { run });
    expect(result.culprit).toBe('10');
    expect(readable(result.report)).toMatch(
      /The test is flaky: in all it failed \d+ of \d+ runs with this commit and \d+ of \d+ runs without/,
    );
  });

  it('beside another test that is flaky everywhere', async () => {
    const run = ({ call, has }) => {
      const lines = [has('bug') && 'not ok 1 - sums', sometimes(call, 40, 3) && 'not ok 2 - network'].filter(Boolean);
      return lines.length === 0 || failing(lines.join('\n'));
    };
    expect((await hunt(line(16, { 10: BUG }), { run })).culprit).toBe('10');
  });
});

describe('another failure in the way', () => {
  const history = { 4: { other: '' }, 10: { other: null }, 13: BUG };
  const run = (seen) => (seen.has('other') ? failing('Error: cannot reach the database') : TEST(seen));

  it('is skipped without any pattern', async () => {
    const result = await hunt(line(16, history), { run });
    expect(result.culprit).toBe('13');
    expect(result.report.culprit.earlierBreak).toBeUndefined();
    expect(readable(result.report)).toContain('because it fails in a different way');
  });

  it('is told apart by failure-pattern where the words are too alike', async () => {
    const alike = ({ has }) => (has('other') ? failing('Error: code 1') : !has('bug') || failing('Error: code 2'));
    const result = await hunt(line(16, history), { run: alike, inputs: { 'failure-pattern': 'code 2$' } });
    expect(result.culprit).toBe('13');
    expect(result.report.observations.map(({ reason }) => reason)).toContain('pattern-missing');
  });

  it('counts as the same when failure-pattern says so', async () => {
    expect(
      (
        await hunt(line(16, { 4: { other: '' }, 10: { other: null, ...BUG } }), {
          run,
          inputs: { 'failure-pattern': 'Error' },
        })
      ).culprit,
    ).toBe('4');
  });
});

describe('the revert check', () => {
  const value = (text) => ({ value: `${text}\n` });
  const run = ({ read }) => read('value').includes('ok');
  const neitherBug = ({ has }) => !has('bug') && !has('bug2');

  it.each([
    ['in the same way', { 0: value('ok'), 3: value('no'), 11: value('ok'), 13: value('no') }, run],
    ['in another way', { 0: value('ok'), 3: value('no'), 11: value('ok'), 13: value('never') }, run],
    [
      'after a repair by other means',
      { 0: value('ok'), 3: value('no'), 11: value('ok again'), 13: value('never') },
      run,
    ],
    ['in another file', { 3: BUG, 11: { bug: null }, 13: { bug2: '' } }, neitherBug],
    [
      'after a workaround elsewhere',
      { 3: BUG, 11: { patch: '' }, 13: { bug2: '' } },
      ({ has }) => (!has('bug') || has('patch')) && !has('bug2'),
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
    expect((await hunt(line(32, { 3: BUG, 14: { bug: null }, 25: BUG }), { inputs: { jobs: 5 } })).culprit).toBe('25');
  });

  it('keeps the first culprit where the test never passed again', async () => {
    const result = await hunt(line(10, { 3: BUG, 7: { bug2: '' } }), { run: neitherBug });
    expect(result.culprit).toBe('3');
    expect(readable(result.report)).toContain('is not enough');
  });

  it('reports a conflict, once the commit that causes it has failed too', async () => {
    const result = await hunt(line(10, { 0: value('ok'), 3: value('no'), 7: value('never') }), { run });
    expect(result).toMatchObject({ culprit: '3', report: { culprit: { revert: 'conflicts', laterCommitsTried: 1 } } });
  });
});

describe('a test that is missing in old commits', () => {
  const script = { 'check.sh': 'the usual test' };
  const unlessMissing = (outcome) => (seen) => (seen.has('check.sh') ? TEST(seen) : outcome);
  const inShell = unlessMissing(failing('bash: line 1: ./check.sh: No such file or directory', 127));

  it.each([
    ['the shell', inShell],
    ['pytest', unlessMissing(failing('ERROR: file or directory not found: check.sh', 4))],
  ])('as %s says, is carried back to the bug', async (_, run) => {
    const repository = line(8, { 2: BUG, 5: script });
    const result = await hunt(repository, { run, inputs: { run: './check.sh' } });
    expect(result).toMatchObject({ culprit: '2', report: { exposedBy: repository.ids[5] } });
  });

  it('blames nobody and points to carry where the command does not name it', async () => {
    const result = await hunt(line(8, { 0: BUG, 5: script }), { run: inShell });
    expect(result).toMatchObject({ status: 'ambiguous', culprit: undefined });
    expect(readable(result.report)).toMatch(/seems to be missing at[^]*carry/);
  });

  it('is pointed out even where the runner prints nothing', async () => {
    const result = await hunt(line(8, { 0: BUG, 5: script }), { run: unlessMissing(5) });
    expect(readable(result.report)).toMatch(/seems not to exist at the good commit[^]*carry/);
  });

  it('does not hide a bug that came after it', async () => {
    const result = await hunt(line(8, { 3: script, 6: BUG }), { run: inShell });
    expect(result.culprit).toBe('6');
    expect(readable(result.report)).toContain('seems to be missing at');
  });

  it('is said to fail since it was added when the culprit adds the file', async () => {
    const run = ({ has }) => !has('tests/sum.sh') || failing('Error in tests/sum.sh');
    const result = await hunt(line(8, { 5: { 'tests/sum.sh': 'exit 1' } }), { run });
    expect(result.culprit).toBe('5');
    expect(readable(result.report)).toContain('added a failing test');
  });

  it('is said to fail since it was added when a commit adds only the case', async () => {
    const repository = line(8, { 0: { 'tests/old.sh': 'true' }, 5: { 'tests/old.sh': 'check "adds up"' } });
    const run = ({ read }) => !read('tests/old.sh').includes('adds up') || failing('not ok 1 - adds up');
    const result = await hunt(repository, { run });
    expect(result.culprit).toBe('5');
    expect(readable(result.report)).toContain('added a failing test');
  });
});

describe('runs are saved', () => {
  const naming =
    (file) =>
    ({ has }) =>
      !has('bug') || failing(`Error: at /home/ci/shop/${file}:12:3`);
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
      run: ({ has }) => !has('README.md'),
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
