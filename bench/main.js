// npm run bench -- [section…] [--graphs folder] [--trials n]. Prints the tables of docs/figures.md.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { median } from '../src/engine/statistics.ts';
import { FLAKY_ROWS, measureCalibration, measureFlakyRow, measureShift } from './accuracy.js';
import { loadShapes, measureEveryCulprit, measureGraph, measureRounds } from './graphs.js';
import { measureOwnHistory } from './own-history.js';
import { measureSteady, measureStretch, measureStretchOnBranches, summarise } from './runs.js';
import { mean } from './simulation.js';
import { measureChoice, measureFloods, measureJobs } from './speed.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { graphs: { type: 'string' }, trials: { type: 'string', default: '4000' } },
});
const trials = Number(values.trials);
// A real hunt takes seconds where a simulated one takes milliseconds.
const realTrials = Math.ceil(trials / 100);

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const runsOf = (hunts) => {
  const { mean, most, right, of } = summarise(hunts);
  return `${mean.toFixed(2)} (most ${most}${right < of ? `, right in ${right} of ${of}` : ''})`;
};
const table = (header, rows) =>
  console.log([header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n'), '\n');

const SECTIONS = {
  flaky() {
    const rows = FLAKY_ROWS.map((rates) => ({
      ...rates,
      ...measureFlakyRow(rates, trials),
      blocked: measureFlakyRow({ ...rates, conflicts: true }, trials),
    }));
    table(
      [
        'After / before',
        'Wrong commit',
        'Right outcome',
        'Runs of the search',
        'Target',
        'Runs with the revert check',
        'Wrong if the revert conflicts',
        'Wrong before the revert check',
      ],
      rows.map((row) => [
        `${row.after} / ${row.before}`,
        percent(row.wrong),
        percent(row.right),
        row.searchRuns.toFixed(1),
        row.mostRuns,
        row.runs.toFixed(1),
        percent(row.blocked.wrong),
        percent(row.wrongUnchecked),
      ]),
    );
    console.log(`Wrong over all rows: ${percent(mean(rows.map(({ wrong }) => wrong)))}\n`);
  },
  calibration() {
    const rows = measureCalibration(trials).map(({ test, history, named, claimed, right }) => [
      test,
      history,
      ...[named, claimed, right].map(percent),
    ]);
    table(['Failure rates', 'History', 'A commit is named', 'Mean confidence printed', 'Share right'], rows);
  },
  numbers() {
    const rows = [0.1, 0].map((shift) => [shift, measureShift(shift, trials)]);
    table(
      ['Shift', 'Right outcome', 'Wrong commit', 'Runs'],
      rows.map(([shift, { right, wrong, runs }]) => [percent(shift), percent(right), percent(wrong), runs.toFixed(1)]),
    );
  },
  steady() {
    const { git, plain, hinted, misled } = measureSteady(realTrials);
    const perRun = (hunts) => median(hunts.map(({ seconds, runs }) => (1000 * seconds) / runs));
    table(
      ['1,024 commits', 'git bisect', 'firstbad'],
      [
        ['runs, no hint', runsOf(git), runsOf(plain)],
        ['runs, no hint, simulated for every culprit', '', runsOf(measureEveryCulprit(1024))],
        ['runs, true hint', runsOf(git), runsOf(hinted)],
        ['runs, false hint', runsOf(git), runsOf(misled)],
        [
          'time for each run',
          `${perRun(git).toFixed(0)} ms`,
          `${perRun(plain).toFixed(0)} ms (${(perRun(plain) / perRun(git)).toFixed(2)}×)`,
        ],
      ],
    );
  },
  hints() {
    const { commits, hinted, silent } = measureOwnHistory();
    table(
      ['Suspects', 'Defects planted', 'Runs with the output', 'Runs with it silenced'],
      [[commits, hinted.length, runsOf(hinted), runsOf(silent)]],
    );
  },
  stretches() {
    const rows = [8, 40, 120].map((length) => [`${length} in a row`, measureStretch(length, realTrials)]);
    rows.push(['a third of the mainline, with its branches', measureStretchOnBranches(realTrials)]);
    table(
      ['Untestable, of 256 commits', 'git bisect', 'firstbad'],
      rows.map(([kind, { git, ours }]) => [kind, runsOf(git), runsOf(ours)]),
    );
  },
  graphs() {
    const count = realTrials * 2;
    const rows = loadShapes(values.graphs).map(({ name, shape }) => ({ name, ...measureGraph(shape, count) }));
    table(
      ['Graph', 'Runs with mainline', 'Runs on a line of that size', 'Exact commit named'],
      rows.map(({ name, runs, lineRuns, right }) => [
        name,
        runs.toFixed(1),
        lineRuns.toFixed(1),
        `${right} of ${count}`,
      ]),
    );
  },
  choice() {
    const { name, shape } = loadShapes(values.graphs).at(-1);
    const { git, whole, steps } = measureChoice(shape);
    const seconds = (time) => `${time.toFixed(2)} s`;
    table(
      [`On ${name}`, 'Time'],
      [
        ['git rev-list --count, which only reads the history', seconds(git.list)],
        ['git rev-list --bisect', seconds(git.choose)],
        ['git rev-list --bisect-all', seconds(git.scoreAll)],
        [
          'firstbad, from its start to its first choice, history all',
          `${seconds(whole.seconds)}, ${whole.megabytes.toFixed(0)} MB`,
        ],
        ['firstbad, slowest step, history all', seconds(steps.all)],
        ['firstbad, slowest step, history mainline', seconds(steps.mainline)],
      ],
    );
  },
  parallel() {
    const { rounds, sooner, same } = measureJobs(Math.ceil(realTrials / 10));
    const { search, confirm, right } = measureRounds(4096, 15, realTrials * 5);
    table(
      ['Setting', 'Most rounds', 'Result'],
      [
        [
          'jobs 7, 256 commits, a test of 3 s',
          rounds,
          `${sooner.toFixed(1)} times sooner than jobs 1, ${same ? 'same' : 'DIFFERENT'} commit`,
        ],
        ['15 runners, 4,096 commits', `${search} to search, ${confirm} to confirm`, right ? 'always right' : 'WRONG'],
      ],
    );
  },
  memory() {
    table(
      ['1 GB of', 'Peak memory', 'Time'],
      measureFloods().map(({ kind, megabytes, seconds }) => [
        kind,
        `${megabytes.toFixed(0)} MB`,
        `${seconds.toFixed(0)} s`,
      ]),
    );
  },
};

const unknown = positionals.find((name) => !(name in SECTIONS));
if (unknown) throw new Error(`No section "${unknown}". There are: ${Object.keys(SECTIONS).join(', ')}.`);
process.env.FIRSTBAD_TESTS = realpathSync(mkdtempSync(join(tmpdir(), 'firstbad-bench-')));
console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
    console.log(`## ${name}\n`);
    SECTIONS[name]();
  }
} finally {
  rmSync(process.env.FIRSTBAD_TESTS, { recursive: true, force: true });
}
