import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { describeReport } from '../../src/report/describe.ts';
import { writeHtml } from '../../src/report/writers/html.ts';
import { renderAnnouncement, renderMarkdown } from '../../src/report/writers/markdown.ts';
import { composePage } from '../../src/report/page.ts';
import { writeText } from '../../src/report/writers/text.ts';
import { cleanEnv } from '../support/folders.js';
import { codeBlocksIn, mentionsIn } from '../support/pages.js';
import * as sample from '../support/reports.js';
import { line } from '../support/repository.js';

const { BAD, CULPRIT, PARENT, NIGHTLY, PINPOINTED, exit, failing, found, landmark, reportOf, revert, runLine } = sample;
const issue = (finding, context = {}, facts) => renderMarkdown(reportOf(finding, facts), context, 60_000);
const firstScreen = (...args) => issue(...args).body.split('<details>')[0];
const names = (count) => Array.from({ length: count }, (_, index) => `case ${index + 1}`);

describe("a culprit's title", () => {
  it.each([
    [{}, '"cents are not lost" broken by 3333333: Speed up the checkout [Nightly / test]'],
    [{ tests: names(13) }, '"case 1" and 12 more broken by 3333333: Speed up the checkout [Nightly / test]'],
    [{ tests: [] }, 'Nightly / test broken by 3333333: Speed up the checkout'],
    [{ testAddedBy: CULPRIT }, '"cents are not lost" fails since 3333333 added a failing test [Nightly / test]'],
  ])('for %#: %s', (more, title) => expect(issue(found(more)).title).toBe(title));

  it("keeps the commit within GitHub's 256 characters, however long the names", () => {
    const { title } = issue(found({ tests: ['t'.repeat(900), 'u'] }), {}, { name: 'n'.repeat(900) });
    expect(title).toMatch(/^t+… and 1 more broken by 3333333: .* \[n+…\]$/);
    expect(title.length).toBeLessThanOrEqual(256);
  });
});

describe("a culprit's first screen", () => {
  it('has the test, the assertion, the commit once, the lines and what to do, in that order', () => {
    expect(describeReport(reportOf(found(PINPOINTED)), { context: { ...NIGHTLY, pullRequest: 12 } })).toBe(
      `A commit broke "cents are not lost" in "Nightly / test" on main of acme/shop.

    Expected values to be strictly equal:
    1998 !== 1999

- Commit: 3333333 "Speed up the checkout", 2026-01-03, pull request #12
- Author: "Author 3"
- Why this commit: the test failed 3 of 3 runs here and passed 3 of 3 at its parent 2222222. Confidence: 99.7%.

The lines: src/money.js:1, 1 of the commit's 3 hunks

    @@ -1,3 +1,3 @@
    -export const toCents = (price) => Math.round(price * 100);
    +export const toCents = (price) => (price * 100) | 0;
${'     '}
     export const toPrice = (cents) => cents / 100;

What to do: fix it or revert it. Reverting it on top of main at 5555555 makes the test pass: "git revert 3333333"

To see it yourself:

    git checkout 3333333
    npm test
`,
    );
  });

  it.each([
    [
      'the narrow command',
      { reproduce: 'npm test -- -t cents', observations: [runLine(CULPRIT, 'bad', { narrowed: 'tests' })] },
      /git checkout 3333333\nnpm test -- -t cents\n/,
    ],
    [
      'the whole command where only that failed at the culprit',
      { reproduce: 'npm test -- -t cents' },
      /git checkout 3333333\nnpm test\n/,
    ],
    [
      'which of several tests is quoted',
      { tests: names(3) },
      /With that commit, `case 1` fails:[^]*are `case 2` and `case 3`/,
    ],
    [
      'the command where no test is known',
      { tests: [], failure: failing('oops', { commit: CULPRIT }) },
      /`npm test` fails:/,
    ],
    ['a hang', { tests: [], failure: failing('…', { ending: { kind: 'timeout' } }) }, /`npm test` runs out of time:/],
    ['a crash', { tests: [], failure: failing('…', { ending: exit(139, 'SIGSEGV') }) }, /is ended by `SIGSEGV`/],
    ['silence', { tests: [], failure: failing('') }, /fails with exit code 1 and prints nothing/],
    ['a stale build', { staleBuild: true }, /fresh worktree did not, so only those count/],
    ['a hint', { culprit: { ...revert('passes'), hintedBy: 'src/money.js' } }, /output names `src\/money.js`/],
    ['an unchecked revert', { culprit: revert(undefined) }, /The revert was not tested/],
    [
      'a carried test, and how to carry it',
      {
        carried: { from: BAD, paths: ['test/a b.js'] },
        observations: [runLine(CULPRIT, 'bad', { carriedFrom: BAD })],
      },
      /git checkout --no-overlay 5555555 -- 'test\/a b.js'\n[^]*tested with `test\/a b.js` from `5555555`/,
    ],
  ])('shows %s', (_, more, expected) => {
    const screen = firstScreen(found(more));
    expect(screen).toMatch(expected);
    expect(screen).not.toMatch(/flaky|\bmend|ends with exit/);
  });

  it('claims no hint that there was not', () => expect(firstScreen(found())).not.toContain('output names'));

  it('says "added a failing test", and nothing of breaking or of a parent that passed', () => {
    const screen = firstScreen(
      sample.finding(
        { status: 'found', culprit: CULPRIT, confidence: 0.9, passingParents: [] },
        { testAddedBy: CULPRIT },
      ),
    );
    expect(screen).toContain('A commit added a failing test: `cents are not lost`');
    expect(screen).not.toMatch(/broke|at its parent|`carry`/);
  });

  it('names five of 500 tests, and folds the rest away', () => {
    const { body } = issue(found({ tests: names(500) }));
    expect(body).toMatch(
      /`case 6` and 494 more\.[^]*<summary>Tests \(500\)[^]*\ncase 300\n[^]*200 more are in the JSON/,
    );
  });

  it('links the draft revert', () => {
    expect(firstScreen(found(), { revertUrl: 'https://github.example/pull/9' })).toContain(
      '[a draft pull request](https://github.example/pull/9)',
    );
  });
});

describe('the link to the lines', () => {
  it.each([
    [{ path: 'src/money.js', start: 4, end: 9 }, `/blob/${CULPRIT}/src/money.js#L4-L9)`],
    [{ path: 'docs/a b#1?.md', start: 2, end: 2 }, `/blob/${CULPRIT}/docs/a%20b%231%3F.md?plain=1#L2)`],
    [{ path: 'logo.png', start: 0, end: 0 }, `/blob/${CULPRIT}/logo.png)`],
    [{ path: 'gone.js', start: 1, end: 1 }, `[\`gone.js\`](${NIGHTLY.repositoryUrl}/commit/${CULPRIT})`],
  ])('is permanent for %j', (range, expected) => {
    const culprit = { files: [{ path: 'gone.js', status: 'D' }], fileCount: 1 };
    expect(firstScreen(found({ ...PINPOINTED, lines: [range], culprit }), NIGHTLY)).toContain(expected);
  });

  it('stands above a diff that tells several files apart, and that a fold continues', () => {
    const diff = sample.MONEY_DIFF + sample.MONEY_DIFF.replaceAll('money', 'cart') + '+more\n'.repeat(30);
    const lines = ['src/money.js', 'src/cart.js'].map((path) => ({ path, start: 1, end: 1 }));
    const { body } = issue(found({ lines, pinpoint: { diff, hunks: 2, of: 9 } }));
    expect(body).toMatch(
      /\+\+\+ b\/src\/money.js\n[^]*\+\+\+ b\/src\/cart.js\n[^]*… and 24 more lines[^]*More of the lines/,
    );
  });
});

describe('the tested patch', () => {
  const withPatch = (patch) =>
    reportOf(found({ ...PINPOINTED, culprit: revert('conflicts'), pinpoint: { ...PINPOINTED.pinpoint, patch } }));

  it.each([
    ['tabs, fences, dollars and blank lines', '\tone  \n\n```\n$HOME `id` \\\nPATCH\né\n', 'two'],
    ['CRLF', 'one\r\n\r\n', 'two\r\n'],
    ['escapes and text that looks like ours', '\u001b[0m \u202e <!-- firstbad ##[error]\n', 'two\n'],
  ])('applies as pasted from the issue, the mail and the terminal, with %s', (_, shared, fixed) => {
    const repository = line(1, { 0: { file: shared + fixed }, 1: { file: `${shared}wrong\n` } });
    const options = { cwd: repository.path, env: cleanEnv(), encoding: 'utf8' };
    const report = withPatch(execFileSync('git', ['diff', 'HEAD', 'HEAD~', '--', 'file'], options));
    const fromText = (text) => /^(git apply|base64) [^]*?^PATCH$/m.exec(text)[0];
    const pasted = new Set([
      codeBlocksIn(renderMarkdown(report, {}, 60_000).body)
        .find((block) => block.includes('git apply'))
        .trimEnd(),
      fromText(writeText(composePage(report, NIGHTLY).lead, { links: true })),
      fromText(describeReport(report)),
    ]);
    expect(pasted.size).toBe(1);
    execFileSync('sh', ['-ec', [...pasted][0]], { ...options, stdio: 'pipe' });
    expect(repository.read('file')).toBe(shared + fixed);
  });

  it('is left out whole where it is too long', () => {
    const { body } = renderMarkdown(withPatch('+line\n'.repeat(5000)), {}, 60_000);
    expect(body).toContain('the JSON report has it as `pinpoint.patch`');
    expect(body).not.toContain('git apply');
  });
});

describe('a search for the fix', () => {
  const fix = (more) =>
    issue(
      found({
        landmarks: [landmark(PARENT, 0, 0, 3), landmark(CULPRIT, 1, 3, 0)],
        sides: { before: { passes: 0, failures: 4, skips: 0 }, after: { passes: 5, failures: 0, skips: 0 } },
        failure: failing('1998 !== 1999', { commit: BAD, test: 'cents are not lost' }),
        observations: [runLine(CULPRIT, 'good'), runLine(BAD, 'good', { mend: CULPRIT })],
        ...more,
      }),
      NIGHTLY,
      { find: 'fix' },
    );

  it('speaks of fixing and of a cherry-pick, and takes a steady test for steady', () => {
    const { title, body } = fix();
    expect(title).toMatch(/^"cents are not lost" fixed by 3333333/);
    expect(body).toMatch(/A commit fixed[^]*passed 3 of 3 runs here and failed 3 of 3 at its parent/);
    expect(body).toMatch(/onto the failing commit .*5555555.* makes the test pass: `git cherry-pick 3333333`/);
    expect(body).not.toMatch(/broke|revert|flaky|Tested with/i);
  });

  it.each(['still-fails', 'gone', 'conflicts', 'untestable', undefined])('promises nothing after %s', (check) => {
    const { body } = fix({ culprit: revert(check) });
    expect(body).toMatch(/cherry-pick/i);
    expect(body).not.toMatch(/makes the test pass|revert/i);
  });
});

it('the mail names the repository and the branch, whatever the outcome', () => {
  for (const finding of [found(), found({ tests: [] }), sample.goodFails()]) {
    const { lead } = composePage(reportOf(finding), NIGHTLY);
    expect(writeText(lead, { links: true })).toContain(' on main of acme/shop');
    expect(writeHtml(lead)).toContain('>acme/shop<');
  }
});

it('the mail colours the lines, as no mail program would', () => {
  expect(writeHtml(composePage(reportOf(found(PINPOINTED)), {}).lead)).toMatch(
    /<span style="background:#ffebe9[^>]*>-export.*\n<\/span><span style="background:#dafbe1[^>]*>\+export/,
  );
});

it('the announcement mentions only those who are to be told, and says what broke', () => {
  const people = [
    { role: 'author', name: 'A', login: 'author-login', mention: true },
    { role: 'co-author', name: 'B', login: 'quiet-login' },
    { role: 'co-author', name: 'C', login: 'no login @victim', mention: true },
  ];
  const comment = renderAnnouncement(reportOf(found({ tests: names(2) })), { people, branch: 'main' });
  expect(mentionsIn(comment)).toEqual(['author-login']);
  expect(comment).toMatch(
    /^@author-login: commit `3333333` `Speed up the checkout` broke `case 1` and 1 more in `Nightly \/ test` on `main`\.[^]*1998 !== 1999/,
  );
});

it('says that a commit was tested with a patch only if that run was of its own tests', () => {
  const noteFor = (verdict) =>
    issue(found({ observations: [runLine(CULPRIT, 'bad'), runLine(PARENT, verdict, { mend: BAD })] })).body;
  expect(noteFor('good')).toContain('Tested with');
  expect(noteFor(undefined)).not.toContain('Tested with');
});
