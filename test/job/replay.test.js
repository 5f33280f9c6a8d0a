import { describe, expect, it } from 'vitest';
import { recognise } from '../../src/dependencies/ecosystems.ts';
import { alignSteps } from '../../src/github/runs/step-outcomes.ts';
import { readTonight } from '../../src/github/runs/tonight.ts';
import { secretsOf } from '../../src/job/credentials.ts';
import { havePassed, stepKeys } from '../../src/job/passes.ts';
import { planJob } from '../../src/job/plan.ts';
import { readJob } from '../../src/job/read-job.ts';
import { replayOf } from '../../src/job/replay.ts';
import { NOTHING_KNOWN } from '../../src/job/scope.ts';
import { environmentAt, NO_TRACES } from '../../src/job/traces.ts';
import { stepsFrom } from '../support/workflow-runs.js';
import { filesOf, workflowOf } from './desk.js';

/** A job as it is read on the runner. Unless `results` says otherwise, its last step has failed. */
function tonight(steps, { results, scripts = [], job, files, traces: more, ...known } = {}) {
  const workflow = workflowOf(steps, job);
  const outcomes = ['passed', ...(results ?? [...steps.slice(1).map(() => 'passed'), 'failed'])].map((result) => ({
    result,
  }));
  const traces = { ...NO_TRACES, scripts: scripts.map((text, time) => ({ text, time })), ...more };
  const facts = {
    workflow,
    job: workflow.jobs.test,
    scope: NOTHING_KNOWN,
    environment: {},
    workspace: '/w',
    outcomes,
    traces,
    ...known,
  };
  return readJob(facts, { root: '/w', files: filesOf(files) });
}

function replay(steps, setting) {
  const job = tonight(steps, setting);
  return replayOf(job, planJob(job).tests[0], false);
}

describe('a step that is run again', () => {
  it.each([
    ['npm run build && npm test', 'npm run build && true'],
    ['mkdir out\ncd out && cmake ..', 'mkdir -p out\ncd out && cmake ..'],
    ['pipx install .', 'pipx install --force .'],
    ['uv sync --no-editable', 'uv sync --reinstall --no-editable'],
    ['uv sync', 'uv sync'],
    ['pip install dist/*.whl', 'pip install --force-reinstall dist/*.whl'],
  ])('before the test: %j', (script, again) => {
    expect(replay([script, 'pytest']).steps.setup[0].script).toBe(again);
  });

  it.each([
    ['pytest\ncodecov', 'pytest\ntrue'],
    ['redis-server --daemonize yes\npytest', 'true\npytest'],
    ['./start-db.sh\npytest', 'true\npytest'],
    ['npm run mock && npx wait-on tcp:80 && pytest', 'true && npx wait-on tcp:80 && pytest'],
    ['npm run lint && start-server-and-test a b', 'npm run lint && start-server-and-test a b'],
    ['node app.js &\npytest\nkill $!', 'node app.js &\npytest\nkill $!'],
  ])('as the test: %j', (script, again) => {
    expect(replay([script]).steps.test.script).toBe(again);
  });

  it.each([
    ['/opt/shop/main.c', 'cp -r src/. /opt/shop'],
    ['/opt/shop/src/main.c', 'cp -r src /opt/shop'],
  ])('copies a folder to where it went tonight: %s', (copy, again) => {
    expect(replay(['cp -r src /opt/shop', 'pytest'], { files: { [copy]: '' } }).steps.setup[0].script).toBe(again);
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

  it.each([
    ['through an input', [{ uses: './ci', with: { login: '${{ secrets.KEY }}' } }]],
    [
      'that a step has fetched',
      [{ id: 'get', uses: 'hashicorp/vault-action@v3' }, 'pytest ${{ steps.get.outputs.db }}'],
    ],
  ])('nor one %s', (_, steps) => {
    const files = { 'ci/action.yml': "runs: { using: composite, steps: [{ run: 'pytest ${{ inputs.login }}' }] }" };
    const traces = { outputs: [{ time: 0, values: { db: 'sesame' } }] };
    expect(planJob(tonight(steps, { scripts: ['pytest sesame'], files, traces })).huntable).toBe(false);
  });

  it('knows a secret that an earlier step masked and exported', () => {
    const run = 'echo "::add-mask::$V"; echo "DB=$V" >> $GITHUB_ENV';
    const traces = { exports: [{ time: 0, values: { DB: 'sesame', KIND: 'nightly' } }] };
    expect(secretsOf(tonight([run, 'pytest'], { traces }))).toEqual(['sesame']);
  });

  it('has a secret only if it had it tonight', () => {
    const env = { LOGIN: 'me:${{ secrets.KEY }}' };
    const steps = ['make', { run: 'pytest', env }, { uses: 'OWNER/firstbad@v1', env }];
    const setting = { results: ['passed', 'failed', 'running'], ownStep: 3, environment: { LOGIN: 'me:sesame' } };
    const { steps: again, run } = replay(steps, setting);
    expect([again.setup[0].env, again.test.env, run]).toStrictEqual([
      { LOGIN: undefined },
      { LOGIN: 'me:sesame' },
      'pytest',
    ]);
  });

  it.each([
    ['make deps', true],
    ['npm i -g typescript && tsc', false],
  ])('tells whether it installs the dependencies: %s', (script, installs) => {
    const { commands } = replay([script, 'mocha'], { files: { Makefile: 'deps:\n\tnpm ci\n' } }).steps;
    expect(recognise('package-lock.json').kind.installedBy.test(commands)).toBe(installs);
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

it('a step that ran only because another failed is neither hunted nor repeated', () => {
  const logs = { run: 'tar czf logs.tgz src', if: 'failure()' };
  const steps = ['npm test', logs, { run: 'cat missing.log', if: 'failure()' }, { run: 'pytest', if: 'always()' }];
  const { tests } = planJob(tonight(steps, { results: ['failed', 'passed', 'failed', 'failed'] }));
  expect(tests.map(({ part, setup }) => [part.name, setup])).toEqual([
    ['Run npm test', []],
    ['Run pytest', []],
  ]);
});

it.each([
  [{ uses: 'acme/wasm@v1' }, {}, 'unsure'],
  [{ uses: 'actions/cache@v5' }, {}, 'once'],
  ['frobnicate', {}, 'setup'],
  ['frobnicate', { env: { HOOK: '${{ secrets.HOOK }}' } }, 'unsure'],
  ['createdb shop && frobnicate', {}, 'unsure'],
])('%j, which wrote in the workspace of a job with %j, is %s', (step, job, role) => {
  const outcomes = ['passed', 'passed', 'failed'].map((result, at) => ({
    result,
    started: at * 5000,
    ended: at * 5000 + 3000,
  }));
  const traces = { written: [{ path: 'out/shop', time: 6000 }] };
  expect(planJob(tonight([step, 'npm test'], { job, outcomes, traces })).steps[1].role).toBe(role);
});

it.each(['exit 1', 'npm test -- --onlyFailures'])(
  '%j for a failure under continue-on-error stands for that step',
  (run) => {
    const steps = [
      { id: 'unit', run: 'npm test', 'continue-on-error': true },
      { run, if: "steps.unit.outcome == 'failure'" },
    ];
    expect(planJob(tonight(steps)).tests.map(({ part }) => part.declared.id)).toEqual(['unit']);
  },
);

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
