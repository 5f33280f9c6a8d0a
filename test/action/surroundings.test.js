// @module-tag slow
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { newFolder, writeFiles } from '../support/folders.js';
import { GitHub } from '../support/github.js';
import { BUG, line, repositoryOf, TEST } from '../support/repository.js';
import { checkOut, redNightly, runAction, runQuickly } from '../support/runner.js';
import { jobLog, minutesAgo, stepsFrom } from '../support/workflow-runs.js';

const SHORT = { good: 'HEAD~6', bad: 'HEAD~5' };

describe('when npm ci is what failed', () => {
  async function installFailed(inputs) {
    const github = await redNightly();
    const test = stepsFrom(
      ['Run npm ci', 'failure'],
      ['Run npm test', 'skipped'],
      ['Run OWNER/firstbad@v1', 'running'],
    );
    const runId = github.addRun(12, { test: null }, { steps: { test } });
    return { github, ...(await runQuickly(github, inputs, { runId })) };
  }

  it('nothing is hunted, and the summary names that step', async () => {
    const { github, ...result } = await installFailed({});
    expect(result).toMatchObject({
      code: 0,
      calls: [],
      outputs: { status: 'not-reproduced', findings: '[]' },
      summary: expect.stringContaining('The step `Run npm ci` failed, and the test did not run.'),
    });
    expect([github.issues, github.pings]).toEqual([[], []]);
  });

  it('and setup works, nobody hears of a test that did not run', async () => {
    const { github, summary } = await installFailed({ setup: 'true' });
    expect(summary).toContain('`Run npm ci` failed');
    expect([github.issues, github.pings]).toEqual([[], []]);
  });

  it('and setup fails too, its culprit is told', async () => {
    const { github, culprit } = await installFailed({ setup: TEST, run: 'true' });
    expect([culprit, github.pings.length]).toEqual(['7', 1]);
  });
});

it('one suspect after 30 green nights is checked in full', async () => {
  const github = await GitHub.start(line(3, { 3: BUG }));
  const run = 'test ! -e bug';
  const steps = (state) => ({ steps: { test: stepsFrom([`Run ${run}`, state]) } });
  const logs = { test: jobLog({ version: '20261201.1.0' }) };
  for (let night = 0; night < 30; night++) github.addRun(2, { test: 'success' }, { ...steps('success'), logs });
  const runId = github.addRun(3, { test: null }, steps('failure'));
  const { culprit, report } = await runAction(github, { run, 'dry-run': true }, { runId, uncounted: true });
  expect([culprit, report.range.origin]).toEqual(['3', 'last-green']);
  expect(report.runs).toBeGreaterThanOrEqual(7);
});

describe('the time limit', () => {
  async function huntAfter(minutes, inputs, { env, files, prepare } = {}) {
    const github = await redNightly({ 1: files, 7: BUG });
    prepare?.(github);
    const runId = github.addRun(12, { test: null });
    // As of the request, however long the action takes to start.
    Object.defineProperty(github.jobs[runId][0], 'started_at', { get: () => minutesAgo(minutes) });
    return { github, ...(await runQuickly(github, inputs, { runId, env })) };
  }
  const ONE_RUN = { ...SHORT, 'max-runs': 1, 'dry-run': true };

  it('ends a hunt that began late in its job, and the issue is filed', async () => {
    const { github, outputs } = await huntAfter(359.5, { run: `[ $CALL -lt 3 ] || sleep 500; ${TEST}` });
    expect([outputs.status, github.issues.length]).toEqual(['incomplete', 1]);
  });

  it('counts from the step where the user gives it', async () => {
    const { stdout } = await huntAfter(240, { ...ONE_RUN, 'time-limit': '5h' });
    expect(stdout).not.toContain('The hunt has');
  });

  it("heeds the job's timeout-minutes", async () => {
    const files = { '.github/workflows/nightly.yml': 'jobs: { test: { timeout-minutes: 60, steps: [{ run: a }] } }' };
    expect((await huntAfter(20, ONE_RUN, { files })).stdout).toMatch(/The hunt has (30|2\d) min, .* the job times out/);
  });

  it("heeds the life of an app's token", async () => {
    const { stdout } = await huntAfter(0, { ...ONE_RUN, token: 'ghs_0123456789' });
    expect(stdout).toMatch(/The hunt has (50|4\d) min, .* the app's token expires/);
  });

  it("goes by the runner's own files without actions: read", async () => {
    const [temp, script] = [newFolder(), '0f8fad5b-d9cb-469f-a165-70867728950e.sh'];
    writeFiles(temp, { [script]: 'npm test' });
    utimesSync(join(temp, script), new Date(minutesAgo(120)), new Date(minutesAgo(120)));
    const prepare = (github) => (github.permissions = ['contents: read']);
    const { stdout } = await huntAfter(0, ONE_RUN, { env: { RUNNER_TEMP: temp }, prepare });
    expect(stdout).toMatch(/The hunt has (180|17\d) min/);
  });
});

it('two callers of a reusable workflow have their own issues, and continue one under the name they shared', async () => {
  const github = await redNightly();
  const step = (inputs, jobs, jobIndex) => runQuickly(github, inputs, { runId: github.addRun(12, jobs), jobIndex });
  const states = () => github.issues.map(({ state }) => state);
  const resolveMac = () => step({ mode: 'resolve' }, { 'linux / test': 'failure', 'mac / test': null }, 1);

  await step({ ...SHORT, name: 'Nightly / test' }, { test: null }, 0);
  await resolveMac();
  expect(states()).toEqual(['open']);
  const { report } = await step(SHORT, { 'linux / test': null, 'mac / test': 'success' }, 0);
  await resolveMac();
  expect([report.name, states(), github.pings.length]).toEqual(['Nightly / linux / test', ['open'], 1]);
  await step({ mode: 'resolve' }, { 'linux / test': null, 'mac / test': 'failure' }, 0);
  expect(states()).toEqual(['closed']);
});

it('a schedule that checks out another branch hunts, files and resolves on that branch', async () => {
  const github = await GitHub.start(line(2));
  const onNext = (name, files) => ({ name, files, branch: 'next' });
  github.origin.add([onNext('a'), onNext('b', BUG), onNext('c')]);
  const checkouts = [{ branch: 'next', commit: github.origin.ids.a }];
  github.addRun(2, { test: 'success' }, { logs: { test: jobLog({ checkouts }) } });
  const onBranch = () => ({ workspace: checkOut(github, { flags: ['--depth=1', '--branch=next'] }) });

  const { report, culprit } = await runQuickly(github, {}, onBranch());
  expect([culprit, report.range.goods]).toEqual(['b', [github.origin.ids.a]]);
  expect(github.issues).toMatchObject([{ state: 'open', body: expect.stringContaining('`next`') }]);
  github.origin.add([onNext('d', { bug: null })]);
  await runQuickly(github, { mode: 'resolve' }, onBranch());
  expect(github.issues).toMatchObject([{ state: 'closed' }]);
});

it("when the good commit fails too, the issue says when it passed and how the runner's image has changed", async () => {
  const github = await GitHub.start(line(3));
  github.addRun(2, { test: 'success' }, { logs: { test: jobLog({ version: '20261201.1.0' }) + 'x\n'.repeat(2e6) } });
  await runQuickly(github, { run: 'false' }, { env: { ImageOS: 'ubuntu24', ImageVersion: '20261215.3.0' } });
  const [{ body }] = github.issues;
  for (const part of ['20261201.1.0', '20261215.3.0', '/actions/runs/100', '2026-01-05']) expect(body).toContain(part);
});

it('a submodule with an SSH address is fetched over HTTPS in our worktrees', async () => {
  const origin = repositoryOf([
    { name: 'old', branch: 'lib' },
    { name: 'new', branch: 'lib', files: BUG },
  ]);
  const gitmodules = '[submodule "lib"]\npath = lib\nurl = git@127.0.0.1:acme/shop\n';
  origin.add([
    { name: 0, parents: [], files: { '.gitmodules': gitmodules, lib: { submodule: origin.ids.old } } },
    { name: 1, files: { lib: { submodule: origin.ids.new } } },
  ]);
  const inputs = { run: `cd lib; ${TEST}`, good: 'HEAD~1', isolate: true, 'dry-run': true };
  expect((await runQuickly(await GitHub.start(origin), inputs)).culprit).toBe('1');
});
