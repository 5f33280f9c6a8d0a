import { describe, expect, it } from 'vitest';
import { alignSteps } from '../../src/github/runs/step-outcomes.ts';
import { readTonight } from '../../src/github/runs/tonight.ts';
import { havePassed, stepKeys } from '../../src/job/passes.ts';
import { planJob } from '../../src/job/plan.ts';
import { readJob } from '../../src/job/read-job.ts';
import { replayOf } from '../../src/job/replay.ts';
import { NOTHING_KNOWN } from '../../src/job/scope.ts';
import { environmentAt, NO_TRACES } from '../../src/job/traces.ts';
import { stepsFrom } from '../support/workflow-runs.js';
import { filesOf, workflowOf } from './desk.js';

/** A job as it is read on the runner. Unless `results` says otherwise, its last step has failed. */
function tonight(steps, { results, scripts = [], job } = {}) {
  const workflow = workflowOf(steps, job);
  const outcomes = ['passed', ...(results ?? [...steps.slice(1).map(() => 'passed'), 'failed'])].map((result) => ({
    result,
  }));
  const traces = { ...NO_TRACES, scripts: scripts.map((text, time) => ({ text, time })) };
  const facts = {
    workflow,
    job: workflow.jobs.test,
    scope: NOTHING_KNOWN,
    environment: {},
    workspace: '/w',
    outcomes,
    traces,
  };
  return readJob(facts, { root: '/w', files: filesOf() });
}

function replay(steps, setting) {
  const job = tonight(steps, setting);
  return replayOf(job, planJob(job).tests[0], false);
}

describe('a step that is run again', () => {
  it.each([
    ['npm run build && npm test', 'npm run build && true'],
    ['mkdir out\ncd out && cmake ..', 'mkdir -p out\ncd out && cmake ..'],
    ['pip install dist/*.whl', 'pip install --force-reinstall dist/*.whl'],
  ])('before the test: %j', (script, again) => {
    expect(replay([script, 'pytest']).steps.setup[0].script).toBe(again);
  });

  it.each([
    ['pytest\ncodecov', 'pytest\ntrue'],
    ['redis-server --daemonize yes\npytest', 'true\npytest'],
    ['node app.js &\npytest\nkill $!', 'node app.js &\npytest\nkill $!'],
  ])('as the test: %j', (script, again) => {
    expect(replay([script]).steps.test.script).toBe(again);
  });

  it('builds without installing where the install is in place', () => {
    const [mixed, install] = replay(['npm ci\nnpm run build', 'bundle install', 'npm test']).steps.setup;
    expect([mixed.whenInstalled, install.whenInstalled]).toEqual(['true\nnpm run build', '']);
  });

  it("gets a value from the runner's script, and never shows it", () => {
    const { steps, run } = replay(['pytest --db ${{ needs.db.outputs.host }}'], { scripts: ['pytest --db private-7'] });
    expect([steps.test.script, run]).toEqual(['pytest --db private-7', 'pytest --db ${{ needs.db.outputs.host }}']);
    expect(steps.show('pytest --db private-7 -k one')).toBe(run);
  });

  it('gets no secret from there', () => {
    const job = tonight(['pytest --key ${{ secrets.KEY }}'], { scripts: ['pytest --key sesame'] });
    expect(planJob(job)).toMatchObject({
      huntable: false,
      mends: [expect.stringContaining('KEY: ${{ secrets.KEY }}')],
    });
  });

  it('has the environment of its own time', () => {
    const exports = [
      { time: 1, values: { A: 'early' } },
      { time: 3, values: { A: 'late', B: 'late', C: 'late' } },
    ];
    const paths = [
      { time: 1, folders: ['/node20'] },
      { time: 3, folders: ['/node24'] },
    ];
    const now = { path: '/node24:/node20:/bin', declared: (name) => ({ B: 'job' })[name] };
    expect(environmentAt({ exports, paths }, 2, now)).toStrictEqual({
      A: 'early',
      B: 'job',
      C: undefined,
      PATH: '/node20:/bin',
    });
  });
});

it('a step that only fails the job for one under continue-on-error stands for that one', () => {
  const steps = [
    { id: 'unit', run: 'npm test', 'continue-on-error': true },
    { run: 'exit 1', if: "steps.unit.outcome == 'failure'" },
  ];
  expect(planJob(tonight(steps)).tests.map(({ part }) => part.declared.id)).toEqual(['unit']);
});

it.each([
  ['its step passed', ['npm test'], ['passed'], 1, true],
  ['its step was skipped', ['npm test', 'pytest'], ['skipped', 'passed'], 1, false],
  [
    'its step has continue-on-error',
    [{ run: 'npm test', 'continue-on-error': true }, 'pytest'],
    ['passed', 'passed'],
    1,
    false,
  ],
  [
    'it names no step, and the tests passed',
    ['npm test', { run: 'codecov', 'continue-on-error': true }],
    ['passed', 'passed'],
    undefined,
    true,
  ],
  ['it names no step, and the tests were skipped', ['make', 'npm test'], ['passed', 'skipped'], undefined, false],
])('on a green night, an issue closes or not where %s', (_, steps, results, step, closes) => {
  const job = tonight(steps, { results });
  expect(havePassed(job, step && [stepKeys(job)[step]], { isGreen: true })).toBe(closes);
});

describe("the API's steps", () => {
  const listed = (...names) => ({ steps: names.map((name, number) => ({ name, number })) });

  it.each([
    [
      'after what the runner adds',
      ['make', 'make'],
      ['Set up job', 'Pre Harden', 'Initialize containers', 'Run actions/checkout@v7', 'Run make', 'Run make'],
      [3, 4, 5],
    ],
    [
      'by their place where the name tells nothing',
      [{ wait: 'a' }, { name: '${{ matrix.what }}', run: 'a' }],
      ['Set up job', 'Run actions/checkout@v7', 'Awaiting', 'Unit', 'Post'],
      [1, 2, 3],
    ],
    [
      'around a step that stands for a parallel group',
      [{ parallel: [{ run: 'a' }, { run: 'b' }] }, 'c'],
      ['Run actions/checkout@v7', 'Run a', 'Run b', 'Join', 'Run c'],
      [0, 1, 2, 4],
    ],
    ['as far as a late list goes', ['a', 'b'], ['Set up job', 'Run actions/checkout@v7', 'Run a'], [1, 2, undefined]],
  ])('are found %s', (_, steps, names, numbers) => {
    expect(alignSteps(workflowOf(steps).jobs.test.steps, listed(...names)).map((step) => step?.number)).toEqual(
      numbers,
    );
  });

  it('with run given, show the test in a parallel group, and no failure in the wait', () => {
    const steps = [
      {
        parallel: [
          { name: 'A', run: 'make lint' },
          { name: 'B', run: './check' },
        ],
      },
      { name: 'Join', wait: 'all' },
    ];
    const declared = [{ ...workflowOf(steps).jobs.test, key: 'test' }];
    const read = (run, ...pairs) => {
      const own = { name: 'test', steps: stepsFrom(...pairs, ['Join', 'failure']) };
      return readTonight({ jobs: [own], own }, { status: 'failure' }, run, declared);
    };
    expect(read('./check', ['A', 'success'], ['B', 'failure']).commandFailed).toBe(true);
    const earlier = [{ name: 'test', steps: stepsFrom(['A', 'failure'], ['B', 'success'], ['Join', 'failure']) }];
    expect(read('other', ['A', 'success'], ['B', 'failure']).outcomeIn(earlier)).toBe('passed');
  });
});
