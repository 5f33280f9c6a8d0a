import { expect, it } from 'vitest';
import { planJob } from '../../src/job/plan.ts';
import { readJob } from '../../src/job/read-job.ts';
import { NOTHING_KNOWN } from '../../src/job/scope.ts';
import { secondCheckouts } from '../../src/job/second-checkouts.ts';
import { NO_TRACES } from '../../src/job/traces.ts';
import { filesOf, workflowOf } from './desk.js';

const URL = 'https://example.com/acme/lib.git';
const CHECKOUT = { uses: 'actions/checkout@v7', with: { repository: 'acme/lib', path: 'lib' } };

/** For a job whose last step has failed. */
function secondsOf(steps, wishes = {}) {
  const workflow = workflowOf(steps);
  const outcomes = [...steps.map(() => 'passed'), 'failed'].map((result) => ({ result }));
  const environment = { HOME: '/home/runner', RUNNER_TEMP: '/temp' };
  const facts = { workflow, job: workflow.jobs.test, scope: NOTHING_KNOWN, workspace: '/work/shop', traces: NO_TRACES };
  const job = readJob({ ...facts, environment, outcomes }, { root: '/work/shop', files: filesOf() });
  return secondCheckouts(job, planJob(job, wishes).tests[0], wishes);
}
const repeated = (steps, wishes) =>
  secondsOf([...steps, 'npm test'], wishes)[0].steps.map(({ instead }) => instead?.whenInstalled ?? 'as usual');

it.each([
  [CHECKOUT, 'lib'],
  [`git clone ${URL}`, 'lib'],
  [`git clone --depth 1 -b next --filter=blob:none ${URL} ../other`, '../other'],
  [`mkdir deps; cd deps; git clone ${URL}`, 'deps/lib'],
  [{ run: `git clone ${URL}`, 'working-directory': 'deps' }, 'deps/lib'],
  [`git clone ${URL} "$RUNNER_TEMP/lib"`, '/temp/lib'],
  [`git clone ${URL} ~/lib`, '/home/runner/lib'],
  ['gh repo clone acme/lib -- --depth 1', 'lib'],
])('%j puts a repository at %s', (step, path) => {
  expect(secondsOf([step, 'npm test']).map((second) => second.path)).toContain(path);
});

it("a test's own clone counts, unless the test makes it anew each time", () => {
  expect(secondsOf([`git clone ${URL}; cd lib; npm test`])).toMatchObject([{ path: 'lib' }]);
  expect(secondsOf([`rm -rf lib; git clone ${URL}; cd lib; npm test`])).toEqual([]);
});

it('its installs always run, and ours only as usual', () => {
  const install = { run: 'npm ci', 'working-directory': 'lib' };
  expect(repeated(['npm ci', CHECKOUT, install])).toEqual(['as usual', 'npm ci']);
});

it('a step that clones and builds is repeated without what fetches', () => {
  const script = `rm -rf lib; git clone ${URL}; cd lib; git checkout next; make`;
  expect(repeated([script])).toEqual(['true; true; cd lib; true; make']);
  expect(repeated([script], { setupSteps: ['none'] })).toEqual([]);
});

it("the job's edits to it are made again", () => {
  const edit = 'sed -i s/1.0/next/ lib/Cargo.toml';
  expect(repeated([`git clone ${URL}`, edit])).toEqual([edit]);
});

it('what also publishes or starts a server is still not repeated', () => {
  const steps = [`git clone ${URL}; cd lib; make; npm publish`, 'make -C lib; lib/server &'];
  expect(repeated(steps)).toEqual([]);
});
