import { median } from '../../src/engine/statistics.ts';
import { JUNIT_HEADER, measureJunit } from '../junit.ts';
import { inWorker } from '../pool.ts';
import type { Measured } from '../real/hunts.ts';
import { measureReleases, RELEASES_HEADER } from '../releases.ts';
import { measureRunnerOutput, RUNNER_OUTPUT_HEADER } from '../runner-output.ts';
import { measureSteady, measureStretch, measureStretchOnBranches } from '../runs.ts';
import { measureScale } from '../scale.ts';
import { loadShapes } from '../shapes.ts';
import { measureChoice, measureFloods, measureJobs } from '../speed.ts';
import { measureUntracked, UNTRACKED_HEADER } from '../untracked.ts';
import { runsOf, type Row, type Section } from './table.ts';

// A real hunt takes seconds where a simulated one takes milliseconds.
const realTrials = (trials: number) => Math.ceil(trials / 125);
const each = (trials: number) => `Real repositories for each row: ${realTrials(trials)}.`;

export const steady: Section = async ({ trials }) => {
  const { git, plain, hinted, misled } = await measureSteady(realTrials(trials));
  const perRun = (hunts: Measured[]) => median(hunts.map(({ seconds, runs }) => (1000 * seconds) / runs));
  const [gitMs, ourMs] = [perRun(git), perRun(plain)];
  const simulated = await inWorker('measureLine', 1024, 10 * realTrials(trials));
  const rows = [
    ['runs, no hint', runsOf(git), runsOf(plain)],
    [`runs, no hint, in ${simulated.length} simulated hunts`, '', runsOf(simulated)],
    ['runs, true hint', runsOf(git), runsOf(hinted)],
    ['runs, false hint', runsOf(git), runsOf(misled)],
    ['time for each run', `${gitMs.toFixed(0)} ms`, `${ourMs.toFixed(0)} ms (${(ourMs / gitMs).toFixed(2)}×)`],
  ];
  return [{ header: ['1,024 commits', 'git bisect', 'firstbad'], rows, note: each(trials) }];
};

export const stretches: Section = async ({ trials }) => {
  const rows: Row[] = [];
  for (const length of [8, 40, 120, undefined]) {
    const count = realTrials(trials);
    const { git, ours } = await (length ? measureStretch(length, count) : measureStretchOnBranches(count));
    rows.push([
      length ? `${length} in a row` : 'a third of the mainline, with its branches',
      runsOf(git),
      runsOf(ours),
    ]);
  }
  return [{ header: ['Untestable, of 256 commits', 'git bisect', 'firstbad'], rows, note: each(trials) }];
};

export const choice: Section = async ({ graphs }) => {
  const { name, shape } = loadShapes(graphs).at(-1)!;
  const { git, whole, steps } = await measureChoice(shape);
  const seconds = (time: number) => `${time.toFixed(2)} s`;
  const rows = [
    ['git rev-list --count, which only reads the history', seconds(git.list)],
    ['git rev-list --bisect', seconds(git.choose)],
    ['git rev-list --bisect-all', seconds(git.scoreAll)],
    [
      'firstbad, from its start to its first choice, history all',
      `${seconds(whole.seconds)}, ${whole.megabytes.toFixed(0)} MB`,
    ],
    ['firstbad, slowest step, history all', seconds(steps.all)],
    ['firstbad, slowest step, history mainline', seconds(steps.mainline)],
  ];
  return [{ header: [`On ${name}`, 'Time'], rows }];
};

export const parallel: Section = async ({ trials }) => {
  // The real hunts mostly sleep, which leaves a core for the simulated ones.
  const [{ rounds, sooner, same }, { search, confirm, right }] = await Promise.all([
    measureJobs(Math.ceil(realTrials(trials) / 8)),
    inWorker('measureRounds', 4096, 15, realTrials(trials) * 5),
  ]);
  const verdict = `${sooner.toFixed(1)} times sooner than jobs 1, ${same ? 'same' : 'DIFFERENT'} commit`;
  const rows = [
    ['jobs 7, 256 commits, a test of 3 s', rounds, verdict],
    ['15 runners, 4,096 commits', `${search} to search, ${confirm} to confirm`, right ? 'always right' : 'WRONG'],
  ];
  return [{ header: ['Setting', 'Most rounds', 'Result'], rows }];
};

export const memory: Section = async () => {
  const rows = (await measureFloods()).map(({ kind, megabytes, seconds }) => [
    kind,
    `${megabytes.toFixed(0)} MB`,
    `${seconds.toFixed(0)} s`,
  ]);
  return [{ header: ['1 GB of', 'Peak memory', 'Time'], rows }];
};

export const releases: Section = async () => [{ header: RELEASES_HEADER, rows: await measureReleases() }];

export const junit: Section = () => [{ header: JUNIT_HEADER, rows: measureJunit() }];

export const untracked: Section = async ({ trials }) => {
  const count = Math.ceil(realTrials(trials) / 2);
  return [{ header: UNTRACKED_HEADER, rows: await measureUntracked(count), note: `${count} real repositories a row.` }];
};

export const output: Section = () => [{ header: RUNNER_OUTPUT_HEADER, rows: measureRunnerOutput() }];

export const scale: Section = async () => {
  const rows: Row[] = [];
  for (const [tests, culprits] of [
    [200, 3],
    [2000, 30],
  ] as const) {
    const { runs, named, msPerRun, megabytes } = await measureScale(tests, culprits);
    rows.push([tests, `${named} of ${culprits}`, runs, `${msPerRun.toFixed(0)} ms`, `${megabytes.toFixed(0)} MB`]);
  }
  return [{ header: ['Failing tests', 'Culprits named', 'Runs', 'Processor time for each', 'Peak memory'], rows }];
};
