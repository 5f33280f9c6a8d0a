// @module-tag slow
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { split } from 'shlex';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { READY_MADE, readWorkflow } from '../../src/action/print/rebisect-command.ts';
import { parseBody } from '../../src/formats/issue-body.ts';
import { PROJECT } from '../support/folders.js';
import { GitHub } from '../support/github.js';
import { checking, day, fees, manifest, Shop } from '../support/packages.js';
import { BUG, line, TEST } from '../support/repository.js';
import { redNightly, runAction, runQuickly } from '../support/runner.js';
import { startSmtp } from '../support/smtp.js';

const states = (github) => github.issues.map(({ state }) => state);
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const REBISECT = readFileSync(join(PROJECT, '.github/workflows/rebisect.yml'), 'utf8');

// A test fails where a file of its name is, where it is the one that is DOWN, and on every third run if it is FLAKY.
const SUITE = `echo 'TAP version 13'; status=0; n=0
for name in cart tax legacy sums clock; do n=$((n + 1))
  if [ -e $name ] || [ $name = "$DOWN" ] || [ $name$((CALL % 3)) = "$FLAKY"1 ]; then echo "not ok $n - $name works"; status=1; else echo "ok $n - $name works"; fi
done; echo 1..5; exit $status`;
const by = (login, files) => ({ files, author: `${login} <${login}@example.com>` });

async function twoCulprits() {
  const github = await redNightly({ 4: by('cart-author', { cart: '' }), 9: by('tax-author', { tax: '' }) });
  for (const login of ['cart-author', 'tax-author']) github.accounts[`${login}@example.com`] = login;
  return github;
}

describe('a suite with two regressions, an old failure and a flaky test', () => {
  it(
    'gets an issue for each culprit and one for the old failure, and each is closed by itself',
    { tags: ['tour'] },
    async () => {
      const github = await twoCulprits();
      const { ids } = github.origin;
      const first = await runAction(github, { run: SUITE }, { env: { DOWN: 'legacy', FLAKY: 'clock' } });

      expect(first).toMatchObject({ code: 0, outputs: { commit: ids[4], author: 'cart-author', 'issue-number': '1' } });
      expect(JSON.parse(first.outputs.findings)).toEqual([
        { status: 'found', commit: ids[4], tests: ['cart works'], issue: 1 },
        { status: 'found', commit: ids[9], tests: ['tax works'], issue: 2 },
        { status: 'good-fails', commit: null, tests: ['legacy works'], issue: 3 },
        { status: 'flaky', commit: null, tests: ['clock works'], issue: 3 },
      ]);
      // A test that fails alone and has no message is shown by the run's whole output, with the tests that passed.
      const named = github.issues.map(({ title, body }) => [
        ...new Set(`${title} ${parseBody(body).page}`.replace(/^ok .*/gm, '').match(/(?<![\w$])\w+(?= works)/g)),
      ]);
      expect(named).toEqual([['cart'], ['tax'], ['legacy', 'clock']]);
      expect(github.pings).toEqual([
        { login: 'cart-author', issue: 1 },
        { login: 'tax-author', issue: 2 },
      ]);
      for (const { html_url: url } of github.issues) expect(first.summary).toContain(url);

      github.origin.extend(1, { 13: { cart: null } });
      expect(
        (await runAction(github, { run: SUITE }, { env: { DOWN: 'legacy', FLAKY: 'clock' } })).outputs,
      ).toMatchObject({ commit: ids[9], 'issue-number': '2' });
      expect([states(github), github.pings.length]).toEqual([['closed', 'open', 'open'], 2]);
    },
  );
});

describe('an issue that version 1.0 filed is continued', () => {
  it.each([
    [
      'with a culprit, whose author is not told again',
      'issue-v1-suite.md',
      like(/^As filed/, /tax/, /legacy/),
      ['tax-author'],
    ],
    ['of an unfinished hunt', 'issue-v1-incomplete.md', like(/legacy/, /cart/, /tax/), ['cart-author', 'tax-author']],
  ])('%s', async (_, sample, titles, pinged) => {
    const github = await twoCulprits();
    const body = readFileSync(join(PROJECT, 'test/formats', sample), 'utf8');
    github.addIssue({ login: 'github-actions[bot]', title: 'As filed', body });
    expect(await runAction(github, { run: SUITE }, { env: { DOWN: 'legacy' } })).toMatchObject({
      code: 0,
      warnings: [],
    });
    expect([github.issues.map(({ title }) => title), github.pings.map(({ login }) => login)]).toEqual([titles, pinged]);
    expect(parseBody(github.issues[0].body).marker).toMatchObject({ times: 2, tests: [expect.any(String)] });
  });
});

it('a release that broke the test is in the output and in the title of an issue that pings nobody', async (context) => {
  const { env } = await Shop.open(context, [fees('1.0.0', 5), fees('1.1.0', 6, day(9))]);
  const files = {
    'package.json': manifest({ fees: '^1.0.0' }),
    '.gitignore': 'node_modules',
    'check.js': checking('fees'),
  };
  const github = await GitHub.start(line(2, { 0: files }));
  github.addRun(1, { test: 'success' });
  const result = await runQuickly(github, { run: 'node check.js', setup: 'npm install' }, { env });
  expect(result).toMatchObject({
    code: 0,
    outputs: { status: 'good-fails', dependency: 'fees@1.1.0', 'issue-number': '1' },
  });
  expect([github.issues[0].title, github.pings]).toEqual([...like(/fees.*1\.1\.0/), []]);
});

it.each(['pull_request', 'merge_group'])('on %s the summary and outputs are written, and no more', async (event) => {
  const github = await redNightly();
  const smtp = await startSmtp();
  const result = await runQuickly(github, { good: 'HEAD~6', 'smtp-url': smtp.url, 'revert-pr': true }, { event });
  expect(result).toMatchObject({
    code: 0,
    culprit: '7',
    warnings: [],
    summary: expect.stringContaining('pull request'),
  });
  expect([github.issues, github.pushes, smtp.mails]).toEqual([[], [], []]);
});

it('a fault in filing fails the step, with the result and the remedy in the summary', async () => {
  const github = Object.assign(await redNightly(), { hasIssues: false });
  const smtp = await startSmtp({ secure: true });
  const inputs = { good: 'HEAD~6', bad: 'HEAD~5', 'smtp-url': smtp.url, 'email-from': 'Nightly <nightly@example.com>' };
  const result = await runQuickly(github, inputs);
  expect(result).toMatchObject({ code: 1, culprit: '7', errors: like(/issues are disabled/), stderr: '' });
  expect(result.summary).toMatch(new RegExp(`${github.origin.ids[7]}[^]*issues are disabled`));
  expect(smtp.mails).toMatchObject([{ from: { value: [{ name: 'Nightly', address: 'nightly@example.com' }] } }]);
});

describe('mode resolve', () => {
  async function greenAgain() {
    const github = await redNightly();
    await runQuickly(github, { good: 'HEAD~6' });
    github.origin.extend(6, { 15: { files: { bug: null }, message: 'Round up again' } });
    return github;
  }

  it('with run names the commit that fixed it', async () => {
    const github = await greenAgain();
    const result = await runQuickly(github, { mode: 'resolve' });
    expect(result).toMatchObject({ code: 0, warnings: [], outputs: { 'issue-number': '1' } });
    expect(github.comments.at(-1).body).toMatch(new RegExp(`fixed by .*${github.origin.ids[15]}.*Round up again`));
    expect([states(github), github.pings.length]).toEqual([['closed'], 1]);
  });

  it('never fails the job, and gives the range where that hunt goes wrong', async () => {
    const github = await greenAgain();
    const { ids } = github.origin;
    github.fail('issues/update', { status: 403 });
    const refused = await runAction(github, { mode: 'resolve', run: null });
    expect(refused).toMatchObject({ code: 0, calls: [], errors: [], warnings: like(/Add "issues: write"/) });
    expect(await runAction(github, { mode: 'resolve', timeout: '10' })).toMatchObject({
      code: 0,
      warnings: like(/^timeout/),
    });
    expect(await runQuickly(github, { mode: 'resolve', run: 'exit 137' })).toMatchObject({ code: 0, errors: [] });
    expect([states(github), github.comments.at(-1).body]).toEqual([
      ['closed'],
      expect.stringContaining(`${ids[12]}...${ids[18]}`),
    ]);
  });
});

describe('a re-bisect', () => {
  it('has ten fields, and the command for a workflow not yet copied knows them all', () => {
    expect(readWorkflow('rebisect.yml', REBISECT)).toEqual(READY_MADE);
    expect(Object.keys(parse(REBISECT).on.workflow_dispatch.inputs)).toEqual(READY_MADE.fields);
    expect(READY_MADE.fields).toHaveLength(10);
  });

  it(
    "runs from the issue's own command, resumes without repeats, and when finished hunts afresh",
    { tags: ['tour'] },
    async () => {
      const github = await redNightly({ 0: { '.github/workflows/again.yml': REBISECT }, 7: BUG });
      const first = await runQuickly(github, { 'max-runs': 4, setup: 'echo "it\'s set up"', timeout: '9m' });
      const words = split(/^gh workflow run [^]*?(?=\n```)/m.exec(github.issues[0].body)[0]);
      expect(words.slice(0, 6)).toEqual([
        'gh',
        'workflow',
        'run',
        'again.yml',
        '-R',
        `${new URL(github.url).host}/acme/shop`,
      ]);
      const { command, more, ...fields } = Object.fromEntries(
        words
          .slice(6)
          .filter((word) => word !== '-f')
          .map((field) => field.split(/=(.*)/s, 2)),
      );
      expect(JSON.parse(more)).toEqual({ timeout: '9m', pinpoint: 'false' });
      github.origin.extend(2);
      const dispatch = { event: 'workflow_dispatch', job: 'hunt', uncounted: true };
      const again = () => runQuickly(github, { run: command, ...fields, ...JSON.parse(more) }, dispatch);

      const resumed = await again();
      expect(resumed).toMatchObject({
        culprit: '7',
        outputs: { 'issue-number': '1' },
        report: { name: 'Nightly / test' },
      });
      expect((await again()).calls).toEqual([...first.calls, ...resumed.calls]);
      expect(github.comments.map(({ body }) => body)).toEqual(
        like(/^@author-login/, /The first bad commit is/, /The answer is the same/),
      );
      expect([github.issues.length, github.pings.length]).toEqual([1, 1]);
    },
  );

  it('reuses no runs of another script, and takes given ends', async () => {
    const github = await redNightly({ 7: BUG, 9: { bug2: '' } });
    await runQuickly(github, { 'max-runs': 4 });
    const result = await runQuickly(
      github,
      { issue: '#1', run: '[ ! -e bug2 ]', bad: 'HEAD~2' },
      { event: 'workflow_dispatch' },
    );
    expect([result.culprit, result.calls.slice(0, 2)]).toEqual(['9', ['10', '2']]);
  });

  it('warns of a damaged state and hunts afresh', async () => {
    const github = await redNightly();
    await runQuickly(github, { 'max-runs': 4 });
    const [issue] = github.issues;
    issue.body = issue.body.replace(/(firstbad-state:v1 .{40}).{8}/, '$1AAAAAAAA');
    const result = await runQuickly(github, { issue: 1 });
    expect(result).toMatchObject({ code: 0, culprit: '7', warnings: like(/damaged/) });
    expect(result.calls.slice(0, 2)).toEqual(['12', '2']);
  });
});

describe('with a carried test that the last green commit fails', () => {
  const inputs = { run: 'sh check.sh', carry: 'check.sh' };
  async function greenUntilTheTestCame() {
    const github = await GitHub.start(line(12, { 7: BUG, 12: { 'check.sh': TEST } }));
    github.addRun(11, { test: 'success' });
    return github;
  }

  it("a re-bisect goes further back than the issue's range", async () => {
    const github = await greenUntilTheTestCame();
    expect((await runQuickly(github, { run: inputs.run, 'max-runs': 1 })).outputs.status).toBe('incomplete');
    const again = await runQuickly(github, { ...inputs, issue: 1 }, { event: 'workflow_dispatch' });
    expect(again).toMatchObject({ culprit: '7', outputs: { 'issue-number': '1' } });
  });

  it('the next night checks the known culprit, until a green night has passed', async () => {
    const github = await greenUntilTheTestCame();
    await runAction(github, inputs);
    github.origin.extend(2);
    expect(await runAction(github, inputs)).toMatchObject({ culprit: '7', calls: ['14', '7', '6', '14'] });
    github.addRun(14, { test: 'success' });
    github.origin.extend(1);
    expect((await runAction(github, inputs)).calls.slice(0, 2)).toEqual(['15', '14']);
  });
});
