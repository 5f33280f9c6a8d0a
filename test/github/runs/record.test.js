// @module-tag slow
import { describe, expect, it } from 'vitest';
import { connect } from '../../../src/github/api/client.ts';
import { findLastGreen } from '../../../src/github/runs/last-green.ts';
import { readTestedJobs } from '../../../src/github/runs/this-run.ts';
import { readTonight } from '../../../src/github/runs/tonight.ts';
import { GitHub, TOKENS } from '../../support/github.js';
import { jobLog, stepsFrom } from '../../support/workflow-runs.js';

const id = (commit) => String(commit).padStart(40, '0');
const [TEST, HUNT] = ['Run npm test', 'Run OWNER/firstbad@v1'];

/** A run of the job "test" with these steps. */
function night(commit, steps, fields) {
  const states = steps.map(([, state]) => state);
  const result = states.includes('running') ? null : states.includes('failure') ? 'failure' : 'success';
  return [commit, { test: result }, { steps: { test: stepsFrom(...steps) }, ...fields }];
}
const tested = (commit, test, fields, hunt = test === 'failure' ? 'success' : 'skipped') =>
  night(
    commit,
    [
      [TEST, test],
      [HUNT, hunt],
    ],
    fields,
  );
const green = (commit, fields) => tested(commit, 'success', fields);
const red = (commit, fields) => tested(commit, 'failure', fields);
const hollow = (commit, fields) => tested(commit, 'skipped', fields);
const times = (count, run) => Array.from({ length: count }, () => run);
const RED_NOW = tested(99, 'failure', {}, 'running');

/** The record that the last of `runs` finds. Commits from 50 to 59 are not in its history. */
async function recordOf(runs, { status = 'failure', jobIndex = 0, checkout, prepare } = {}) {
  const github = await GitHub.start({ ids: {} });
  const runId = runs.map(([commit, ...rest]) => github.addRun(id(commit), ...rest)).at(-1);
  prepare?.(github);
  const event = { name: 'schedule', commit: id(99), branch: 'main' };
  const job = { checkRunId: `${runId * 1000 + jobIndex}`, status, unnamedStep: 'Run OWNER/firstbad' };
  const runner = { job, tested: { runId, isThisRun: true, commit: id(99), branch: 'main', event, ...checkout } };
  const client = connect(`${github.url}/api/v3`, TOKENS.workflow, { owner: 'acme', repo: 'shop' });
  const tonight = readTonight(await readTestedJobs(client, runner, [0, 0]), job, 'npm test', []);
  const isUsable = async (commit) => Math.floor(Number(commit) / 10) !== 5;
  const record = await findLastGreen(client, { tested: runner.tested, tonight, isUsable, failedRunsToOpen: 10 });
  expect(github.violations).toEqual([]);
  return {
    green: record && Number(record.green.commit),
    startedAt: record?.green.startedAt,
    nights: record?.nights.map((passed) => (passed ? '+' : '-')).join(''),
    requests: github.requests.length,
  };
}

describe('the last green run', () => {
  const push = (commit) => [commit, { test: 'skipped', lint: 'success' }, { event: 'push' }];
  const uploadFailed = night(2, [
    [TEST, 'success'],
    ['Upload', 'failure'],
  ]);
  const checkingOut = (...checkouts) => ({ logs: { test: jobLog({ checkouts }) } });

  it.each([
    ['comes before the red nights', [green(1), green(2), red(3), red(4)], 2],
    ['is not one that skipped the test step', [green(1), hollow(2)], 1],
    ['is found behind many that skipped it', [green(1), ...times(12, hollow(2))], 1],
    ['is found behind many pushes that skip the job', [green(1), ...times(60, push(2))], 1],
    ['may be a push that ran the test', [green(1), green(2, { event: 'push' })], 2],
    ['may have failed in a later step', [green(1), uploadFailed], 2],
    ['is not one from before the step existed', [night(1, [['Run npm run lint', 'success']])], undefined],
    ['goes by the job where GitHub has dropped the steps', [night(1, [])], 1],
    ['is not one that a force-push removed', [green(1), green(50), green(51)], 1],
    ["is not another branch's", [green(1), green(2, { head_branch: 'other' })], 1],
    ["is not a pull request's", [green(1), green(2, { event: 'pull_request' }), green(3, { event: 'merge_group' })], 1],
    ["is not a fork's", [green(1), green(2, { head_repository: { id: 2 } })], 1],
    ['is found on a later page', [green(1), ...times(110, green(2, { head_branch: 'busy' }))], 1],
    [
      'is found in the index where the pages end',
      [green(1, { isIndexed: true }), ...times(310, green(2, { head_branch: 'busy' }))],
      1,
    ],
    [
      'is not one that checked out another branch',
      [green(1), green(2, checkingOut({ branch: 'next', commit: id(3) }))],
      1,
    ],
    [
      'has the commit that it checked out, whatever else it cloned',
      [green(2, checkingOut({ repository: 'acme/tools', branch: 'main', commit: id(8) }, { commit: id(1) }))],
      1,
    ],
  ])('%s', async (_, earlier, expected) => {
    expect((await recordOf([...earlier, RED_NOW])).green).toBe(expected);
  });

  it.each([
    ['is what the log names', [green(1, checkingOut({ branch: 'next', commit: id(21) }))], 21],
    [
      'is not the checkout of its scripts',
      [green(1, checkingOut({ branch: 'main', commit: id(1) }, { branch: 'next', commit: id(21) }))],
      21,
    ],
    ["is never the schedule's own commit", [green(1)], undefined],
    ['may be a push to that branch', [green(21, { event: 'push', head_branch: 'next' }), green(1)], 21],
  ])('of a schedule that checks out another branch %s', async (_, earlier, expected) => {
    const checkout = { branch: 'next', commit: id(29) };
    expect((await recordOf([...earlier, RED_NOW], { checkout })).green).toBe(expected);
  });

  it('survives a bump of the action that is the test', async () => {
    const run = (commit, version, state) => night(commit, [[`Run cypress-io/github-action@${version}`, state]]);
    const [commit, , fields] = run(99, 'v7', 'failure');
    expect((await recordOf([run(1, 'v6', 'success'), [commit, { test: null }, fields]])).green).toBe(1);
  });

  describe('where the steps show late', () => {
    const late = (lists) => ({ late: { test: times(lists, stepsFrom(['Run npm ci', 'running'], [TEST, 'waiting'])) } });
    it.each([1, 9])('for %i requests is still one in which the test ran', async (lists) => {
      expect((await recordOf([green(1), hollow(2), tested(99, 'failure', late(lists), 'running')])).green).toBe(1);
    });
  });

  describe('of a hunt in a job of its own', () => {
    const run = (commit, test, hunt, fields) => [
      commit,
      { test, docs: 'failure', hunt },
      {
        steps: {
          test: stepsFrom([TEST, test]),
          docs: stepsFrom(['Run make docs', 'failure']),
          hunt: hunt === 'skipped' ? [] : stepsFrom([HUNT.replace('v1', `v1.${commit}`), hunt ?? 'running']),
        },
        ...fields,
      },
    ];
    it.each([
      ['in time', []],
      ['late', [[]]],
      ['never', times(9, [])],
      ['only as far as "Set up job"', times(9, stepsFrom(['Set up job', 'running']))],
    ])("is the test job's, when its own steps show %s", async (_, lists) => {
      const runs = [run(1, 'success', 'skipped'), run(2, 'failure', 'success')];
      const tonight = run(99, 'failure', null, { late: { hunt: lists } });
      expect((await recordOf([...runs, tonight], { status: 'success', jobIndex: 2 })).green).toBe(1);
    });
  });

  describe('under continue-on-error', () => {
    const run = (commit, hunt, resolve, { test = 'success', ref = 'v1' } = {}) =>
      night(commit, [
        [TEST, test],
        [`Run OWNER/firstbad@${ref}`, hunt],
        [`Run OWNER/firstbad@${ref}`, resolve],
      ]);
    it.each([
      ['is one with nothing to hunt, though it resolved', [run(2, 'success', 'skipped')]],
      ['is not a red night before a bump of this action', [run(2, 'success', 'skipped', { ref: 'v0' })]],
      ['is not one that skipped the test', [run(2, 'skipped', 'skipped', { test: 'skipped' })]],
    ])('%s', async (_, since) => {
      const runs = [run(1, 'skipped', 'success'), ...since, run(99, 'running', 'waiting')];
      expect((await recordOf(runs, { status: 'success' })).green).toBe(1);
    });
  });
});

describe('the record of nights', () => {
  const installFailed = night(1, [
    ['Run npm ci', 'failure'],
    [TEST, 'skipped'],
  ]);
  const docsFailed = [1, { test: 'success', docs: 'failure' }, { steps: { test: stepsFrom([TEST, 'success']) } }];
  const repeated = [1, { test: 'success' }, { ...green(1)[2], before: [{ test: 'failure' }] }];

  it.each([
    ['begins at the last green one', [green(1), green(2), red(3), red(4)], '++'],
    ['has a gap where the test failed', [green(1), red(1), green(1), green(2)], '++-+'],
    ['has none where the install failed', [green(1), installFailed, green(2)], '++'],
    ['has none where another job failed', [docsFailed, green(2)], '++'],
    ['leaves out a quick success that skipped the test', [green(1), hollow(1, { minutes: 1 }), green(2)], '++'],
    ['looks into every success once a slow one was hollow', [hollow(1), green(1), green(2), hollow(3)], '++'],
    ['leaves out runs by hand', [red(1, { event: 'workflow_dispatch' }), green(2)], '+'],
  ])('%s', async (_, earlier, nights) => {
    expect((await recordOf([...earlier, RED_NOW])).nights).toBe(nights);
  });

  it('has a gap where the test passed only on a second attempt', async () => {
    const prepare = (github) => (github.jobs[100][0].steps = stepsFrom([TEST, 'failure']));
    expect((await recordOf([repeated, green(2), RED_NOW], { prepare })).nights).toBe('++-');
  });

  it("holds 30 green nights and the newest one's start, for five requests", async () => {
    expect(await recordOf([...times(45, green(1)), RED_NOW])).toEqual({
      green: 1,
      startedAt: '2026-01-07T00:00:00.000Z',
      nights: '+'.repeat(30),
      requests: 5,
    });
  });

  it('costs a bounded number of requests however long the test has been skipped', async () => {
    expect(await recordOf([green(1), ...times(90, hollow(2)), RED_NOW])).toMatchObject({ requests: 43 });
  });

  it('ends where the API fails, and keeps the green run', async () => {
    const prepare = (github) => {
      github.fail('actions/list-jobs-for-workflow-run', { times: 2, wait: () => {} });
      github.fail('actions/list-jobs-for-workflow-run', { status: 404 });
    };
    const record = await recordOf([green(1), red(1), green(1), green(2), RED_NOW], { prepare });
    expect(record).toMatchObject({ green: 2, nights: '++' });
  });
});
