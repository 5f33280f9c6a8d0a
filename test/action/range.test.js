// @module-tag slow
import { describe, expect, it } from 'vitest';
import { GitHub } from '../support/github.js';
import { BUG, line, TEST } from '../support/repository.js';
import { checkOut, redNightly, runQuickly } from '../support/runner.js';

/** Stops as soon as the range is known. */
async function rangeOf(github, setting, inputs) {
  const result = await runQuickly(
    github,
    { 'dry-run': true, 'max-runs': 1, ...inputs },
    { workspace: checkOut(github), ...setting },
  );
  const { goods, origin, bad } = result.report.range;
  return { ...result, good: goods.map((id) => github.origin.nameOf(id))[0], bad: github.origin.nameOf(bad), origin };
}
const bare = () => GitHub.start(line(12, { 7: BUG }));

describe('the last green commit', () => {
  it(
    "is this matrix leg's, though a sibling failed and other branches, pull requests and forks passed later",
    { tags: ['tour'] },
    async () => {
      const github = await bare();
      const legs = (linux, mac) => ({ 'test (linux, 24)': linux, 'test (mac, 24)': mac });
      github.addRun(1, legs('success', 'success'));
      github.addRun(3, legs('failure', 'success'));
      github.addRun(4, legs('success', 'failure'));
      github.addRun(5, legs('success', 'success'), { head_branch: 'other' });
      github.addRun(5, legs('success', 'success'), { event: 'pull_request' });
      github.addRun(5, legs('success', 'success'), { head_repository: { id: 2 } });
      const runId = github.addRun(12, legs(null, null));
      const setting = { runId, jobIndex: 1, matrix: { os: 'mac', node: 24 } };
      expect(await rangeOf(github, setting)).toMatchObject({
        good: '3',
        origin: 'last-green',
        report: { name: 'Nightly / test (mac, 24)' },
      });
      expect((await rangeOf(github, setting, { 'job-check-run-id': '' })).good).toBe('3');
    },
  );

  it('is not one that a force-push removed', async () => {
    const github = await redNightly();
    github.origin.add([{ name: 'dropped', parents: [4], branch: 'dropped' }]).git('branch', '-D', 'dropped');
    github.addRun('dropped', { test: 'success' });
    github.addRun('f'.repeat(40), { test: 'success' });
    expect((await rangeOf(github)).good).toBe('2');
  });

  it('gives way to a walk back without actions: read, with a warning', async () => {
    const github = await redNightly();
    github.permissions = github.permissions.filter((permission) => permission !== 'actions: read');
    expect(await rangeOf(github, {}, { 'max-runs': 50 })).toMatchObject({
      culprit: '7',
      origin: 'walk',
      warnings: [expect.stringContaining('actions: read')],
    });
  });

  it('gives way to a walk back when it fails a carried test', async () => {
    const github = await GitHub.start(line(12, { 7: BUG, 12: { 'check.sh': TEST } }));
    github.addRun(11, { test: 'success' });
    expect(await rangeOf(github, {}, { 'max-runs': 50, run: 'sh check.sh', carry: 'check.sh' })).toMatchObject({
      culprit: '7',
      origin: 'walk',
    });
  });
});

describe('under workflow_run', () => {
  const event = (github, fields) => ({
    event: 'workflow_run',
    job: 'hunt',
    payload: {
      repository: { id: 1, fork: false },
      workflow_run: {
        id: github.addRun(10, { test: 'failure' }),
        workflow_id: 7,
        name: 'Tests',
        head_sha: github.origin.ids[10],
        head_branch: 'main',
        head_repository: { id: 1 },
        ...fields,
      },
    },
  });

  it("the bad commit is that run's, not the branch's tip", async () => {
    const github = await redNightly();
    expect(await rangeOf(github, event(github), { 'max-runs': 50 })).toMatchObject({
      bad: '10',
      good: '2',
      culprit: '7',
      report: { name: 'Tests' },
    });
  });

  it("a fork's code is never run, nor under pull_request_target", async () => {
    const github = await redNightly();
    const pullRequest = {
      event: 'pull_request_target',
      payload: { repository: { id: 1 }, pull_request: { head: { repo: { id: 2 } } } },
    };
    for (const setting of [
      event(github, { head_repository: { id: 2 } }),
      event(github, { head_repository: null }),
      pullRequest,
    ]) {
      expect(await runQuickly(github, {}, setting)).toMatchObject({
        code: 1,
        calls: [],
        errors: [expect.stringContaining('from a fork')],
      });
    }
  });
});
