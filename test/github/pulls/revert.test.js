// @module-tag slow
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line as simulatedLine } from '../../../bench/simulated/repository.ts';
import { deliver } from '../../../src/github/deliver.ts';
import { requestedIssue } from '../../../src/github/issues/earlier.ts';
import { resolve } from '../../../src/github/issues/resolve.ts';
import { Git } from '../../../src/git/git.ts';
import { commitRevert } from '../../../src/git/revert.ts';
import { cleanEnv } from '../../support/folders.js';
import { TOKENS } from '../../support/github.js';
import { liveText } from '../../support/pages.js';
import { BUG } from '../../support/repository.js';
import { checkOut, redNightly, runAction, runQuickly } from '../../support/runner.js';
import { stepOn, testsNamed } from '../../support/shop.js';
import { startSmtp } from '../../support/smtp.js';

const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const branchesOf = ({ origin }) => origin.git('for-each-ref', '--format=%(refname:short)').split('\n');
const WHOLE = { flags: [] };
const NEW_BRANCH = /^0{40} \w{40} refs\/heads\/firstbad\/revert-\w{12}$/;

async function writable(changes) {
  const github = await redNightly(changes);
  github.permissions.push('contents: write', 'pull-requests: write');
  return github;
}

it(
  'revert-pr tests the revert at the present tip, opens it as a draft, and closes it when the test is fixed',
  { tags: ['tour'] },
  async () => {
    const github = await writable({ 7: { files: BUG, message: 'Fixes #3 for @somebody' } });
    const { origin } = github;
    const workspace = checkOut(github).write({ 'notes.txt': 'mine' });
    const before = workspace.state();
    const sha = origin.ids[12];
    origin.extend(2);

    const result = await runQuickly(github, { 'revert-pr': true, token: TOKENS.app }, { workspace, sha });

    const [pull] = github.pulls;
    const url = `${github.url}/acme/shop/pull/${pull.number}`;
    expect(result).toMatchObject({ code: 0, warnings: [], culprit: '7', outputs: { 'revert-url': url } });
    expect(result.calls.filter((commit) => commit === '14')).toEqual(['14']);
    expect(pull).toMatchObject({
      draft: true,
      base: 'main',
      body: expect.stringMatching(`#1[^]*${origin.ids[14]}.*and passed`),
    });
    expect(github.pushes).toEqual(like(NEW_BRANCH));
    expect(origin.git('rev-parse', 'main', `${pull.head}^`)).toBe(`${origin.ids[14]}\n${origin.ids[14]}`);
    expect(origin.git('diff', '--name-status', 'main', pull.head)).toMatch(/^D\tbug\nD\twork\/\d+\/7.txt$/);
    const message = origin.git('log', '-1', '--format=%B', pull.head);
    expect(message).toContain(`This reverts commit ${origin.ids[7]}.`);
    expect(message + pull.title + liveText(pull.body)).not.toMatch(/#3|@somebody/);
    expect([github.issues[0].body, result.summary]).toEqual(like(url, url));
    expect(workspace.state()).toEqual(before);

    origin.extend(1, { 15: { bug: null } });
    await runAction(github, { mode: 'resolve', run: null, token: TOKENS.app });
    expect([pull.state, github.commentsOn(pull), branchesOf(github)]).toEqual([
      'closed',
      like(/no longer needed/),
      ['main'],
    ]);
  },
);

/** Delivers a simulated hunt's report about the real repository, whose commits have the same names. */
async function night(
  github,
  { inputs, revise, trial = 'passes', scenario, name, workspace = checkOut(github, WHOLE) } = {},
) {
  const simulated = simulatedLine(12, { 7: { bug: '' }, 9: { tax: '' } });
  const result = await simulate(simulated, { ...testsNamed('bug', 'ok'), good: 2, ...scenario });
  const report = JSON.parse(
    JSON.stringify(result.report).replace(/\b[\da-f]{40}\b/g, (id) => github.origin.ids[simulated.nameOf(id)] ?? id),
  );
  revise?.(report.findings[0]);
  const given = { 'revert-pr': true, 'working-directory': workspace.path, ...inputs };
  const { step, links, journal } = stepOn(github, given, { name });
  const trials = [];
  const hunted = {
    ...{ report, links, savedFor: () => result.savedFor(result.report.findings), passesNow: () => false },
    asked: inputs?.issue && (await requestedIssue(step, inputs.issue)),
    git: { env: cleanEnv() },
    signal: new AbortController().signal,
    tryOnTip: async (wanted) => trials.push(wanted) && trial,
  };
  await deliver(step, hunted, journal);
  expect(github.violations).toEqual([]);
  return { ...journal, trials };
}

async function pass(github, name) {
  const { step, journal } = stepOn(
    github,
    { mode: 'resolve' },
    { commit: github.origin.git('rev-parse', 'main'), name },
  );
  await resolve(step, journal);
  return journal;
}

describe('there is no revert', () => {
  const extend =
    (files) =>
    ({ origin }) =>
      origin.extend(1, { 13: files });

  it.each([
    ['unless it is asked for', { inputs: { 'revert-pr': false } }, /Mentioned|created/],
    ['in a dry run', { inputs: { 'dry-run': true } }, /dry run/],
    ['in a fork', { prepare: (github) => (github.isFork = true) }, /is a fork/],
    ['for a flaky test', { revise: ({ sides }) => sides.after.passes++ }, /flaky/],
    ['where it was not enough', { revise: ({ culprit }) => (culprit.revert = 'still-fails') }, /not seen to pass/],
    ['that is there already', { prepare: extend({ bug: null, 'work/8/7.txt': null }) }, /already reverted/],
    ['that conflicts at the tip', { prepare: extend({ bug: 'changed' }) }, /conflicts/],
    [
      'after the branch was rewritten',
      { prepare: ({ origin }) => origin.add([{ name: 'new', parents: [5] }]) },
      /no longer holds/,
    ],
    ['that fails at the tip', { trial: 'fails' }, /still fails/],
    ['that fails other tests, where none failed tonight', { trial: 'others-fail' }, /still fails/],
    ['that cannot be tested', { trial: 'untestable' }, /could not be tested/],
  ])('%s', async (_, { prepare, ...setting }, reason) => {
    const github = await writable();
    const workspace = checkOut(github, WHOLE);
    prepare?.(github);
    const { done, failures } = await night(github, { ...setting, workspace });
    expect([done.at(-1), failures, github.pushes, github.pulls]).toEqual([...like(reason), [], [], []]);
  });

  it("on a branch that has somebody's commits", async () => {
    const github = await writable();
    github.origin.git('branch', `firstbad/revert-${github.origin.ids[7].slice(0, 12)}`, 'main~2');
    expect([(await night(github)).done.at(-1), github.pushes]).toEqual([...like(/exists/), []]);
  });
});

describe('a refusal has one message with its remedy, leaves no branch, and holds up nothing:', () => {
  const without = (permission) => (github) => github.permissions.splice(github.permissions.indexOf(permission), 1);
  const refusing =
    (words) =>
    ({ origin }) => {
      origin.write({ '.git/hooks/pre-receive': `#!/bin/sh\necho '${words}' >&2\nexit 1\n` });
      chmodSync(join(origin.path, '.git/hooks/pre-receive'), 0o755);
    };
  const STALE =
    'refusing to allow a GitHub App to create or update workflow `.github/workflows/ci.yml` without `workflows` permission';

  it.each([
    ['no contents: write', without('contents: write'), /Add "contents: write"/],
    ['no pull-requests: write', without('pull-requests: write'), /Add "pull-requests: write"/],
    ['the setting is off', (github) => (github.allowsPullRequests = false), /Allow GitHub Actions to create/],
    ['no drafts', (github) => (github.hasDrafts = false), /draft pull requests are not supported.*Turn revert-pr off/],
    ['a change to a workflow', () => {}, /\.github\/workflows.*by hand/, { '.github/workflows/ci.yml': '' }],
    ['a base that lacks a newer workflow', refusing(STALE), /\.github\/workflows.*by hand/],
    ['a rule for branches', refusing('GH013: Repository rule violations found'), /Exempt firstbad/],
  ])('%s', async (_, prepare, remedy, files) => {
    const github = await writable({ 7: { ...BUG, ...files } });
    const smtp = await startSmtp({ authOptional: true, disabledCommands: ['STARTTLS'] });
    prepare(github);
    const { failures } = await night(github, { inputs: { 'smtp-url': smtp.url.replace(/\/\/.*@/, '//') } });
    expect([failures, branchesOf(github), github.pulls]).toEqual([like(remedy), ['main'], []]);
    expect([github.issues.length, github.pings.length, smtp.mails.length]).toEqual([1, 1, 1]);
  });
});

describe('a culprit has one revert, ever:', () => {
  it('although the reply is lost, and a person closes it and deletes its branch', async () => {
    const github = await writable();
    github.fail('pulls/create', { reset: true, afterEffect: true });
    expect((await night(github)).failures).toEqual([]);
    const [pull] = github.pulls;
    expect(pull.body).toContain('until somebody approves');
    pull.state = 'closed';
    github.origin.git('branch', '-D', pull.head);
    for (const name of [undefined, 'Another leg']) expect((await night(github, { name })).trials).toEqual([]);
    expect([github.pulls.length, pull.state, branchesOf(github)]).toEqual([1, 'closed', ['main']]);
  });

  it('although the reply is lost and the look-up fails too, so its branch is kept', async () => {
    const github = await writable();
    github.fail('pulls/create', { reset: true, afterEffect: true });
    github.fail('pulls/list', { wait() {} });
    github.fail('pulls/list', { status: 429, times: 99, headers: { 'retry-after': '3600' } });
    const { failures } = await night(github);
    expect([failures, branchesOf(github)]).toEqual([like(/may exist.*is kept/), [github.pulls[0].head, 'main']]);
    github.recover();
    expect([(await night(github)).trials, github.pulls.length]).toEqual([[], 1]);
    expect(github.issues[0].body).toContain('/pull/1001');
  });

  it('for matrix legs that run at once, and it is closed when the last of them passes', async () => {
    const github = await writable();
    const nights = await Promise.all(['linux', 'mac'].map((name) => night(github, { name })));
    expect([nights.flatMap(({ failures }) => failures), github.pulls.length]).toEqual([[], 1]);
    expect([github.issues.length, nights.flatMap(({ trials }) => trials).length]).toEqual([1, 1]);
    for (const name of ['linux', 'mac']) await night(github, { name });
    github.origin.extend(1);
    await pass(github, 'linux');
    expect(github.pulls[0].state).toBe('open');
    await pass(github, 'mac');
    expect([github.pulls.map(({ state }) => state), branchesOf(github)]).toEqual([['closed'], ['main']]);
  });
});

describe('our revert', () => {
  it('of a merge undoes what it brought into the branch', async () => {
    const github = await writable({});
    const { origin } = github;
    origin.add([
      { name: 'side', parents: [5], files: BUG, branch: 'side' },
      { name: 'merge', parents: [12, 'side'] },
    ]);
    const commit = await commitRevert(
      new Git(checkOut(github, WHOLE).path, { env: cleanEnv() }),
      { tip: origin.ids.merge, culprit: origin.ids.merge, isMerge: true },
      { message: 'Revert', author: { name: 'Tester', email: 'tester@example.com' } },
    );
    expect(commit).toMatchObject({ kind: 'made', files: ['bug', expect.stringMatching(/side.txt$/)] });
  });

  it('says so where other findings keep the command failing', async () => {
    const github = await writable({ 7: BUG, 9: { tax: '' } });
    await night(github, { scenario: testsNamed('bug', 'tax', 'ok'), trial: 'others-fail' });
    expect(github.pulls.map(({ body }) => body)).toEqual(
      like(/::bug[^]*as a whole still fails/, /::tax[^]*as a whole still fails/),
    );
  });

  it('is closed also after a person closed the issue, keeps their commits, and can be reopened for good', async () => {
    const github = await writable();
    await night(github);
    const [pull] = github.pulls;
    github.setState(github.issues[0], 'closed', 'maintainer');
    github.origin.add([
      { name: 'theirs', branch: pull.head },
      { name: 13, parents: [12] },
    ]);
    await pass(github);
    expect([pull.state, branchesOf(github)]).toEqual(['closed', [pull.head, 'main']]);
    pull.state = 'open';
    await pass(github);
    expect(pull.state).toBe('open');
  });

  it('is withdrawn when a re-bisect names another commit', async () => {
    const github = await writable();
    await night(github);
    await night(github, { inputs: { issue: 1, 'revert-pr': false }, scenario: testsNamed('tax', 'ok') });
    expect([github.pulls[0].state, github.commentsOn(github.pulls[0])]).toEqual(['closed', like(/withdrawn/)]);
    expect(github.issues[0].body).not.toContain('/pull/');
  });
});
