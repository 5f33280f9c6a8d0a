// @module-tag slow
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseBody } from '../../src/formats/issue-body.ts';
import { newFolder, PROJECT } from '../support/folders.js';
import { GitHub } from '../support/github.js';
import { legsOf, placesIn, startRun, whereIn } from '../support/matrix.js';
import { until } from '../support/process.js';
import { BUG, line, TEST } from '../support/repository.js';
import { checkOut, redNightly, runAction, runQuickly } from '../support/runner.js';
import { startSmtp } from '../support/smtp.js';

const PAIR = legsOf({ os: ['linux', 'mac'] });
const RESOLVE = { mode: 'resolve', run: null };
const asLeg = ({ runId, index, values, strategy }) => ({ runId, jobIndex: index, matrix: values, strategy });
const statesOf = ({ issues }) => issues.map(({ state }) => state);

/** A repository in which every leg was green at commit 2. */
async function redMatrix(matrix, changes = { 7: BUG }, size = 12) {
  const github = await GitHub.start(line(size, changes));
  github.addRun(
    2,
    Object.fromEntries(matrix.map((values) => [`test (${Object.values(values).join(', ')})`, 'success'])),
  );
  return github;
}

function hunt(github, leg, inputs, setting) {
  const started = runQuickly(github, inputs, { ...asLeg(leg.is('hunting')), ...setting });
  return Object.assign(
    started.finally(() => leg.is('failed')),
    { child: started.child, scratch: started.scratch },
  );
}

const pass = (github, leg) => runAction(github, RESOLVE, asLeg(leg)).finally(() => leg.is('passed'));

it('the legs of a matrix share an issue, a revert and a closing comment', { tags: ['tour'] }, async () => {
  const matrix = [...PAIR, { os: 'windows' }];
  const github = await redMatrix(matrix);
  github.permissions.push('contents: write', 'pull-requests: write');
  const [linux, mac, windows] = startRun(github, matrix);
  windows.is('passed');
  const first = await hunt(github, linux, { 'revert-pr': true }, { workspace: checkOut(github) });
  const second = await hunt(github, mac, { 'revert-pr': true, confidence: 0.99 }, { workspace: checkOut(github) });

  const { 'issue-url': issue, 'revert-url': revert } = first.outputs;
  expect(second).toMatchObject({
    code: 0,
    warnings: [],
    culprit: '7',
    outputs: { 'issue-url': issue, 'revert-url': revert },
  });
  expect([second.calls, whereIn(github.issues[0])]).toEqual([
    ['12', '7', '6', '12'],
    'fails on linux and mac; passes on windows.',
  ]);

  github.origin.extend(1, { 13: { bug: null } });
  const states = [];
  for (const leg of startRun(github, matrix, { commit: 13 }).slice(0, 2)) {
    expect(await pass(github, leg)).toMatchObject({ code: 0, warnings: [] });
    states.push([...github.issues, ...github.pulls].map(({ state }) => state).join());
  }
  expect([states, github.commentsOn(github.issues[0]).length]).toEqual([['open,open', 'closed,closed'], 2]);
});

it('12 legs at once, with a list that lags by 10 seconds and no permission but for issues', async () => {
  const matrix = legsOf({ os: ['linux', 'mac', 'windows'], node: [20, 22, 24, 26] });
  const github = await redMatrix(matrix);
  Object.assign(github, { listLag: 10, permissions: ['contents: read', 'issues: read', 'issues: write'] });
  const smtp = await startSmtp();
  // Every leg has finished its hunt before the first one may write.
  const waiting = () => github.requests.filter((sent) => sent === 'issues/create-label').length;
  github.fail('repos/get-commit', {
    times: 12,
    wait: () => until(() => github.requests.filter((sent) => sent === 'repos/get-commit').length >= 12),
  });
  const inputs = { good: github.origin.ids[5], 'smtp-url': smtp.url };
  const nights = await Promise.all(startRun(github, matrix).map((leg) => hunt(github, leg, inputs)));

  expect(nights.map(({ code, outputs }) => `${code} #${outputs['issue-number']}`)).toEqual(Array(12).fill('0 #1'));
  expect([statesOf(github), github.comments.length, github.pings.length, smtp.mails.length]).toEqual([
    ['open'],
    1,
    1,
    1,
  ]);
  expect([whereIn(github.issues[0]), github.labels.size, waiting() > 12]).toEqual(['fails on all 12 legs.', 0, true]);
});

it('a leg that is searching looks again between its runs, and then only confirms', async () => {
  const github = await redMatrix(PAIR, { 7: BUG }, 200);
  const [linux, mac] = startRun(github, PAIR, { commit: 200 });
  const slow = hunt(github, mac, { run: `until [ -e "$SCRATCH/go" ]; do sleep 0.1; done; ${TEST}` });
  await until(() => existsSync(join(slow.scratch, 'calls')));
  await hunt(github, linux);
  writeFileSync(join(slow.scratch, 'go'), '');
  expect(await slow).toMatchObject({ code: 0, calls: ['200', '7', '6', '200'], outputs: { 'issue-number': '1' } });
});

describe('fail-fast', () => {
  const OWN_BUG = `if [ $CALL = 5 ]; then touch "$SCRATCH/held"; sleep 600; fi; [ ! -e other ]`;

  /** The first leg has filed its culprit. The second has another, and is cancelled in its fifth run. */
  async function cancelSecond({ failFast = true, stage = 'failed' } = {}) {
    const matrix = [...PAIR, { os: 'windows' }];
    const github = await redMatrix(matrix, { 7: BUG, 20: { other: '' } }, 40);
    const [linux, mac] = startRun(github, matrix, { commit: 40, failFast });
    await hunt(github, linux);
    linux.is(stage);
    const workspace = checkOut(github).write({ 'report.xml': 'mine' });
    const before = workspace.state();
    const started = hunt(github, mac, { run: OWN_BUG }, { workspace });
    await until(() => existsSync(join(started.scratch, 'held')));
    started.child.kill('SIGINT');
    const result = await started;
    expect(workspace.state()).toEqual(before);
    return { github, matrix, result };
  }

  it('stops a leg quietly, the issue does not call it passing, and its next hunt goes on from its runs', async () => {
    const { github, matrix, result } = await cancelSecond();
    expect(result).toMatchObject({ code: 0, errors: [], warnings: [], outputs: { status: 'aborted' } });
    expect(result.summary).toContain('fail-fast: false');
    expect([statesOf(github), github.comments.length, github.labels.size]).toEqual([['open'], 1, 0]);
    expect(whereIn(github.issues[0])).toBe(
      'fails on linux; is red but not yet checked on mac; had not finished on windows.',
    );

    const scratch = newFolder();
    writeFileSync(join(scratch, 'calls'), `${github.origin.ids[0]}\n`.repeat(5));
    const next = await hunt(github, startRun(github, matrix, { commit: 40 })[1], { run: OWN_BUG }, { scratch });
    const repeated = next.calls
      .slice(5)
      .filter((commit) => commit !== '40' && result.calls.slice(0, 4).includes(commit));
    expect([next.culprit, repeated, placesIn(github.issues[0])['test (mac)']]).toEqual(['20', [], 'other']);
  });

  it.each([
    ['it is off', { failFast: false }],
    ['no leg has ended', { stage: 'hunting' }],
  ])('is not the cause where %s, so the step fails and writes nothing', async (_, setting) => {
    const { github, result } = await cancelSecond(setting);
    expect([result.code, placesIn(github.issues[0])['test (mac)']]).toEqual([1, 'running']);
  });

  it('stops a leg quietly before its first run too', async () => {
    const github = await redMatrix(PAIR);
    github.fail('issues/list-for-repo', { wait: () => new Promise(() => {}) });
    const started = hunt(github, startRun(github, PAIR, { failFast: true })[1]);
    await until(() => github.requests.includes('issues/list-for-repo'));
    started.child.kill('SIGINT');
    expect(await started).toMatchObject({ code: 0, errors: [], outputs: { status: 'aborted' } });
  });
});

it('an outage holds the mail back, says so, and the next night sends it', async () => {
  const github = await redNightly();
  const smtp = await startSmtp();
  github.fail('issues/create', { status: 429, headers: { 'retry-after': '3600' } });
  const first = await runQuickly(github, { 'smtp-url': smtp.url });
  expect([first.code, first.warnings, smtp.mails]).toEqual([1, [expect.stringContaining('was held back')], []]);
  await runQuickly(github, { 'smtp-url': smtp.url });
  expect([statesOf(github), smtp.mails.length]).toEqual([['open'], 1]);
});

it("a coding agent's commit is told to whoever merged it", async () => {
  const github = await redNightly();
  github.accounts['author@example.com'] = 'claude';
  github.pulls.push({ number: 5, commits: [github.origin.ids[7]], mergedBy: 'maintainer' });
  await runQuickly(github);
  expect(github.pings).toEqual([{ login: 'maintainer', issue: 1 }]);
});

it('under workflow_run, a run-name that changes every night is still one job', async () => {
  const github = await redNightly();
  const night = (name, conclusion, inputs) => {
    const id = github.addRun(12, { test: conclusion }, { name });
    const run = { id, name, workflow_id: 7, path: '.github/workflows/tests.yml', head_repository: { id: 1 } };
    const workflow_run = { ...run, head_sha: github.origin.ids[12], head_branch: 'main' };
    const payload = { repository: { id: 1, fork: false }, workflow: { name: 'Tests' }, workflow_run };
    return runQuickly(github, inputs, { event: 'workflow_run', job: 'hunt', payload });
  };
  // Earlier releases filed each night's issue under its run-name.
  await night('Tests on Sunday', 'failure', { run: 'false', name: 'Tests on Sunday' });
  for (const name of ['Tests on Monday', 'Tests on Tuesday']) await night(name, 'failure', { run: 'false' });
  await night('Tests on Wednesday', 'success', RESOLVE);
  expect(github.issues).toMatchObject([{ state: 'closed', title: expect.stringMatching(/^Tests fails/) }]);
});

// Each sample is the body that the bundle of that release wrote for one leg, in this repository.
it.each(['v1', 'v2'])(
  'the issues that release %s filed for each leg are followed and closed as before',
  async (release) => {
    const github = await redMatrix(PAIR);
    const smtp = await startSmtp();
    for (const { os } of PAIR) {
      const body = readFileSync(join(PROJECT, `test/formats/issue-${release}-leg-${os}.md`), 'utf8');
      github.addIssue({ login: 'github-actions[bot]', title: parseBody(body).marker.title ?? os, body });
    }
    for (const leg of startRun(github, PAIR).toReversed()) {
      const night = await hunt(github, leg, { 'smtp-url': smtp.url });
      expect(night).toMatchObject({ code: 0, warnings: [], outputs: { 'issue-number': String(leg.index + 1) } });
      expect(night.calls.length).toBeLessThanOrEqual(5);
    }
    expect(github.issues.map(({ body }) => /seen 2 times/.test(body))).toEqual([true, true]);
    expect([github.comments, smtp.mails]).toEqual([[], []]);

    github.origin.extend(1, { 13: { bug: null } });
    const states = [];
    for (const leg of startRun(github, PAIR, { commit: 13 })) {
      await pass(github, leg);
      states.push(statesOf(github).join());
    }
    expect([states, github.comments.length, github.pings]).toEqual([['closed,open', 'closed,closed'], 2, []]);
  },
);
