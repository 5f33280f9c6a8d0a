// @module-tag slow
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { firstbad, hunt, quickHunt } from '../support/cli.js';
import { newFolder } from '../support/folders.js';
import { readable } from '../support/pages.js';
import { linesOf } from '../support/process.js';
import { BUG, line, TEST } from '../support/repository.js';

/** Prints TAP for one test of each name, which fails where a file of that name is. */
const tapFor = (...names) =>
  `status=0; n=0; for name in ${names.join(' ')}; do n=$((n + 1))
  if [ -e "$name" ]; then echo "not ok $n - $name"; echo "  the $name is wrong"; status=1; else echo "ok $n - $name"; fi
  done; echo "1..$n"; exit $status`;
const findingsOf = (repository, { findings }) =>
  findings.map(({ commit, status, tests }) => [commit ? repository.nameOf(commit) : status, ...tests]);

describe('the command', () => {
  it('gives two new failures, an old one and a flaky one each their own answer', { tags: ['tour'] }, async () => {
    const repository = line(10, { 0: { feed: '' }, 3: { tax: '' }, 8: { post: '' } });
    const run = `if [ $((CALL % 3)) = 1 ]; then touch clock; fi; ${tapFor('feed', 'post', 'clock', 'tax', 'cart')}`;
    const { code, report } = await hunt(repository, { run });
    expect([code, report.commit]).toEqual([0, repository.ids[3]]);
    expect(findingsOf(repository, report)).toEqual([
      ['3', 'tax'],
      ['8', 'post'],
      ['good-fails', 'feed'],
      ['flaky', 'clock'],
    ]);
    expect(report.findings[1].failure).toMatchObject({ commit: repository.ids[8], excerpt: 'the post is wrong' });
  });

  it('carries a test into the commits from before it was turned on, and leaves no trace', async () => {
    const test = (body) =>
      `if ${body}; then echo "ok 1 - fee"; else echo "not ok 1 - fee"; echo "1..1"; exit 1; fi; echo "1..1"\n`;
    const repository = line(6, {
      0: { 'tests/old.sh': `echo "ok 1 - fee # SKIP"; echo "1..1"; exit\n${test('[ ! -e bug ]')}` },
      2: BUG,
      4: { 'tests/old.sh': null, 'tests/fee.sh': test('[ ! -e bug ]') },
    });
    const before = repository.state();
    const { culprit, report } = await quickHunt(repository, {
      run: 'sh tests/fee.sh 2> /dev/null || { [ ! -e tests/fee.sh ] && sh tests/old.sh; }',
    });
    expect([culprit, report.carried]).toEqual(['2', { from: repository.ids[4], paths: ['tests'], drop: [] }]);
    expect(repository.state()).toEqual(before);
  });

  it('runs only what failed through rerun', async () => {
    const rerun = `echo "$FIRSTBAD_TESTS" >> "$SCRATCH/selected"; ${tapFor('$FIRSTBAD_TESTS')}`;
    const started = quickHunt(line(8, { 5: { tax: '' } }), { run: tapFor('post', 'tax', 'cart'), rerun });
    expect(await started).toMatchObject({ culprit: '5', calls: ['8'] });
    expect(new Set(linesOf(join(started.scratch, 'selected')))).toEqual(new Set(['tax']));
  });

  it('stops soon when the disk is full, and says so', async () => {
    const run = `if [ $CALL -gt 3 ]; then echo "OSError: No space left on device"; exit 1; fi; ${TEST}`;
    const { code, calls, report } = await hunt(line(16, { 11: BUG }), { run });
    expect([code, report.result.cause, calls.length]).toEqual([4, 'environment', 7]);
    expect(readable(report)).toContain('No space left');
  });

  it('finds a fix, with a log that git replays', { tags: ['tour'] }, async () => {
    const [repository, log] = [line(8, { 0: BUG, 6: { bug: null } }), join(newFolder(), 'fix.log')];
    const result = await quickHunt(repository, { find: 'fix', bad: 1, good: null, log });
    expect(result).toMatchObject({ code: 0, culprit: '6', report: { culprit: { revert: 'passes' } } });
    repository.git('bisect', 'replay', log);
    expect(repository.git('bisect', 'log').split('\n').at(-1)).toContain(`first fixed commit: [${repository.ids[6]}]`);
  });

  it('keeps the runs of an aborted hunt for the next try, whose exit codes may differ', async () => {
    const repository = line(16, { 10: BUG, 12: { crash: '' }, 13: { crash: null } });
    const run = `[ ! -e crash ] || exit 139; ${TEST}`;
    const first = await quickHunt(repository, { run });
    expect(first).toMatchObject({
      code: 3,
      calls: ['16', '0', '8', '12'],
      report: { runsKept: true, result: { codeAtBad: 1 } },
    });
    const second = await quickHunt(repository, { run, 'bad-exit-codes': 139 });
    expect([second.culprit, second.calls[0]]).toEqual(['10', '12']);
  });

  it('takes an exit code that counts the failures, once it is told to', async () => {
    const run =
      'n=0; while [ $n -lt "$(cat failing)" ]; do n=$((n + 1)); echo "not ok $n - case $n"; done; echo "ok $((n + 1)) - cart"; exit $n';
    const repository = line(4, { 0: { failing: '0' }, 2: { failing: '125' }, 4: { failing: '130' } });
    const options = { run, 'failure-pattern': 'not ok' };
    expect((await quickHunt(repository, options)).report.result).toMatchObject({ code: 130, countsFailures: true });
    expect((await quickHunt(repository, { ...options, 'bad-exit-codes': '125,128-255' })).culprit).toBe('2');
  });
});

describe('pinpoint', () => {
  const text = (changes = {}, eol = '\n') =>
    Array.from({ length: 40 }, (_, at) => changes[at + 1] ?? `line ${at + 1}`)
      .filter(Boolean)
      .join(eol);

  it(
    'finds the guilty line among edits of every kind, and gives a patch where the revert conflicts',
    { tags: ['tour'] },
    async () => {
      const repository = line(4, {
        0: {
          'a b.txt': text(),
          'dos.txt': text({}, '\r\n'),
          old: 'a file that is renamed\n',
          gone: 'x',
          logo: '\0one',
          'yarn.lock': text(),
        },
        2: {
          'a b.txt': text({ 1: 'new first\nline 1', 9: '', 20: 'guilty', 40: 'changed last' }),
          'dos.txt': text({ 5: 'edited' }, '\r\n'),
          'yarn.lock': text({ 2: 'one', 30: 'two' }),
          ...{ old: null, new: 'a file that is renamed\n', gone: null, logo: '\0two' },
        },
        4: { 'a b.txt': text({ 1: 'rewritten\nand longer\nstill', 9: '', 20: 'guilty', 40: 'changed last' }) },
      });
      const before = repository.state();
      const { report } = await quickHunt(repository, { pinpoint: true, run: '! grep -q guilty "a b.txt"' });
      expect(repository.state()).toEqual(before);
      expect([report.lines, report.culprit.revert]).toEqual([[{ path: 'a b.txt', start: 20, end: 20 }], 'conflicts']);
      expect(report.pinpoint).toMatchObject({
        hunks: 1,
        of: 10,
        diff: expect.stringContaining(' line 19\n-line 20\n+guilty\n line 21\n'),
      });
      repository.gitWith(report.pinpoint.patch, 'apply');
      expect(repository.git('diff', '--unified=0')).toMatch(/@@.*\n-guilty\n\+line 20$/);
    },
  );
});

describe('setup', () => {
  const setup = 'cat deps >> "$SCRATCH/setups"; mkdir -p out; cp deps out/installed';
  const run = `cmp deps out/installed || exit 200; ${TEST}`;
  const history = (culprit) => ({
    0: { '.gitignore': 'out\n', deps: 'one\n' },
    10: { deps: 'two\n' },
    [culprit]: { ...(culprit === 10 && { deps: 'two\n' }), ...BUG },
  });

  it.each([4, 10, 13])(
    'runs four times at most with setup-paths and culprit %i, and leaves the install of the bad commit',
    async (culprit) => {
      const repository = line(16, history(culprit));
      const started = hunt(repository, { setup, run, 'setup-paths': 'deps' });
      expect((await started).culprit).toBe(String(culprit));
      expect(linesOf(join(started.scratch, 'setups')).length).toBeLessThanOrEqual(4);
      expect(readFileSync(join(repository.path, 'out/installed'), 'utf8')).toBe('two\n');
    },
  );
});

it('a mistyped command is named within two runs', async () => {
  const { code, stdout, stderr } = await firstbad(line(9).path, ['--', 'pytets', '-q']);
  expect([code, stderr.match(/^Run \d/gm).length]).toEqual([1, 2]);
  expect(stdout).toMatch(/pytets[^]*spelling/);
});
