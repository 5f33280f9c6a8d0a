import { describe, expect, it } from 'vitest';
import { fitTimeLimit, tokenAge } from '../../../src/action/night/time-limit.ts';
import { parseLogStart } from '../../../src/github/runs/job-log.ts';
import { runnerChanges, thisImage } from '../../../src/github/runs/runner-changes.ts';
import { readTonight } from '../../../src/github/runs/tonight.ts';
import { jobsIn, readWorkflows } from '../../../src/github/runs/workflow-file.ts';
import { jobLog, stepsFrom } from '../../support/workflow-runs.js';

const MINUTE = 60_000;

async function declare(files) {
  const read = async ({ path }) => files[path.split('/').at(-1)];
  return jobsIn(await readWorkflows({ repository: 'acme/shop', path: '.github/workflows/nightly.yml' }, read));
}

/** Steps are written "name" if they passed, "name ✗" if they failed and "name -" if they were skipped. */
function jobOf(name, steps, conclusion = null) {
  const state = (step) => ({ ' ✗': 'failure', ' -': 'skipped' })[step.slice(-2)] ?? 'success';
  return { name, conclusion, steps: stepsFrom(...steps.map((step) => [step.replace(/ [✗-]$/, ''), state(step)])) };
}

function whatFailed(jobs, own, run, declared = []) {
  const status = own?.steps.some(({ conclusion }) => conclusion === 'failure') ? 'failure' : 'success';
  const { commandFailed, otherStep } = readTonight({ jobs, own }, { status }, run, declared);
  return otherStep?.name ?? (commandFailed ? 'the command' : 'not known');
}

describe('what failed tonight', async () => {
  const NAMED = await declare({
    'nightly.yml': `
jobs:
  lint:
    steps: [{ name: Check, run: npm run lint }]
  test:
    steps:
      - { name: Get ready, run: ./prepare.sh }
      - { name: Check, run: "cd app\\nnpm test" }
      - { name: "Report on \${{ matrix.os }}", run: ./report.sh }
`,
  });

  it.each([
    ['npm test', ['Run npm ci', 'Run npm test ✗'], 'the command'],
    ['npm run test', ['Run npm test ✗'], 'the command'],
    ['npm test', ['Run npm ci ✗', 'Run npm test -'], 'Run npm ci'],
    ['npm test', ['Run npm run build ✗', 'Run npm test -'], 'Run npm run build'],
    ['npm test', ['Run npm run build ✗', 'Run npm test -- --coverage -'], 'Run npm run build'],
    ['make test', ['Run make ✗', 'Run make test -'], 'Run make'],
    ['node test.js', ['Run npm ci ✗', 'Run npm test -'], 'Run npm ci'],
    ['pytest', ["Run pip install -e '.[test]' ✗", 'Run tests -'], "Run pip install -e '.[test]'"],
    ['npm test', ['Run actions/setup-node@v6 ✗', 'Unit -'], 'Run actions/setup-node@v6'],
    ['npm test', ['Install dependencies ✗', 'Test -'], 'Install dependencies'],
    ['npm ci && npm test', ['Run npm ci ✗', 'Run npm test -'], 'not known'],
    ['npm ci', ['Run npm ci ✗', 'Run npm test -'], 'the command'],
    ['npm test', ['Run npm ci && npm test ✗'], 'not known'],
    ['pytest tests/a.py', ['Run pytest ✗', 'Upload -'], 'not known'],
    ['npm test', ['Run make check ✗', 'Upload -'], 'not known'],
    ['npm test', ['Run npm test', 'Upload ✗'], 'not known'],
    ['npm test', ['Run npm run lint ✗', 'Run npm test ✗'], 'the command'],
    ['npm test', ['Unit tests ✗', 'Upload -'], 'the command'],
    ['npm test', ['Build tests ✗', 'Run tests -'], 'not known'],
    ['npm test', ['Run npm test'], 'not known'],
    ['npm test', ['Get ready ✗', 'Check -', 'Report on linux -'], 'Get ready', NAMED],
    ['npm test', ['Get ready', 'Check ✗', 'Report on linux -'], 'the command', NAMED],
    ['./report.sh', ['Get ready', 'Check ✗', 'Report on linux -'], 'Check', NAMED],
    ['npm test', ['Get ready', 'Check ✗'], 'not known', await declare({ 'nightly.yml': 'jobs: [}' })],
  ])('with run %j and the steps %j is %s', (run, steps, expected, declared) => {
    const own = jobOf('test (linux)', steps);
    expect(whatFailed([own], own, run, declared)).toBe(expected);
  });

  const failing = jobOf('test (a)', ['Run npm test ✗'], 'failure');
  const blocked = jobOf('test (b)', ['Run npm ci ✗', 'Run npm test -'], 'failure');
  it.each([
    ['the test job', [failing, jobOf('docs', ['Run npm ci ✗', 'Run make -'], 'failure')], 'the command'],
    ['its install', [blocked, jobOf('docs', ['Run make ✗'], 'failure')], 'Run npm ci'],
    ['the install on one leg and the test on another', [blocked, failing], 'the command'],
    ['one leg of two', [failing, jobOf('test (b)', ['Run npm test'], 'success')], 'not known'],
  ])('is read from other jobs, where %s failed', (_, jobs, expected) => {
    const own = jobOf('hunt', []);
    expect(whatFailed([...jobs, own], own, 'npm test')).toBe(expected);
  });

  it('is read from a called workflow', async () => {
    const declared = await declare({
      'nightly.yml': 'jobs: { linux: { uses: ./.github/workflows/called.yml } }',
      'called.yml': 'jobs: { unit: { steps: [{ name: A, run: make }, { name: B, run: ./check }] } }',
    });
    const own = jobOf('linux / unit', ['A ✗', 'B -']);
    expect(whatFailed([own], own, './check', declared)).toBe('A');
  });

  it.each([
    ['steps: [{ run: npm test }]', false],
    ['steps: [{ run: npm test, if: env.CHANGED }]', true],
    ['steps: [{ run: npm test }], continue-on-error: true', true],
    ['steps: [{ run: npm test }], if: needs.changes.outputs.any', true],
  ])('with %s, a success may hide that the test did not pass: %s', async (job, expected) => {
    const own = jobOf('test', ['Run npm test ✗']);
    const declared = await declare({ 'nightly.yml': `jobs: { test: { ${job} } }` });
    expect(readTonight({ jobs: [own], own }, {}, 'npm test', declared).isOptional).toBe(expected);
  });
});

describe('the default time limit', () => {
  it.each([
    ['in a new job', [[360, 0]], 300],
    ['after a test of two hours', [[360, 120]], 180],
    ['with half an hour left', [[360, 330]], 3],
    ['in a job that has outlived six hours', [[360, 400]], 300],
    ['in a job that may last for days', [[6000, 400]], 300],
    [
      'with a token that ends first',
      [
        [360, 20],
        [60, 20],
      ],
      30,
    ],
  ])('%s', (_, deadlines, minutes) => {
    const inMilliseconds = deadlines.map(([lasts, elapsed]) => ({ lasts: lasts * MINUTE, elapsed: elapsed * MINUTE }));
    expect(fitTimeLimit(300 * MINUTE, inMilliseconds).limit).toBe(minutes * MINUTE);
  });

  it.each([
    ['the step that made it', { Test: 40, 'Run actions/create-github-app-token@v3': 2 }, 41, 2],
    ["the job's start, if no step is known for it", { 'Sign in': 39, Test: 38 }, 41, 41],
    ['the oldest step that can have made it', { Test: 120, 'Sign in': 5, Upload: 4 }, 121, 5],
  ])("takes an app token's age from %s", (_, ages, jobAge, expected) => {
    const now = Date.UTC(2026, 0, 1);
    const started = (age) => ({ started_at: new Date(now - age * MINUTE).toISOString() });
    const steps = stepsFrom(...Object.entries(ages).map(([name, age]) => [name, 'success', started(age)]));
    expect(tokenAge({ steps }, jobAge * MINUTE, now)).toBe(expected * MINUTE);
  });
});

describe("the runner's changes", () => {
  const logged = (image) => parseLogStart(jobLog(image), 'acme/shop');
  const here = (ImageOS, ImageVersion = '20261201.1.0') =>
    thisImage({ ImageOS, ImageVersion }, '/home/runner/actions-runner/cached/2.336.0/externals/node24/bin/node');

  it.each([
    [logged(), logged(), []],
    [logged(), here('ubuntu24'), []],
    [logged({ image: 'windows-2022' }), here('win22'), []],
    [logged({ image: 'macos-15-arm64' }), here('macos15'), []],
    [logged(), {}, []],
    [logged(), here('ubuntu26'), ['image: ubuntu-24.04, ubuntu26']],
    [logged(), logged({ image: 'ubuntu-24.04-arm' }), ['image: ubuntu-24.04, ubuntu-24.04-arm']],
    [logged(), here('ubuntu24', '20261208.2.0'), ['image version: 20261201.1.0, 20261208.2.0']],
    [logged({ runner: '2.335.1' }), here('ubuntu24'), ['runner version: 2.335.1, 2.336.0']],
    [{ labels: ['a', 'b'] }, { labels: ['b', 'a'] }, []],
    [{ labels: ['macos-14'] }, { labels: ['macos-15'] }, ['runs-on: macos-14, macos-15']],
  ])('from %j to %j', (before, after, expected) => {
    expect(runnerChanges(before, after).map(({ what, from, to }) => `${what}: ${from}, ${to}`)).toEqual(expected);
  });
});

it("a log names its checkout in older versions' quotes and with Windows line ends, unless it is cut there", () => {
  const commit = 'a'.repeat(64);
  const log = jobLog({ checkouts: [{ repository: 'Acme/Shop', branch: 'next', commit }] });
  const quoted = log.replace('%H', "'%H'").replace(commit, `'${commit}'`).replaceAll('\n', '\r\n');
  expect(parseLogStart(quoted, 'acme/shop').checkouts).toEqual([{ branch: 'next', commit }]);
  expect(parseLogStart(log.slice(0, -25), 'acme/shop').checkouts).toEqual([]);
});
