import { inWorker } from '../pool.ts';
import { repeat, seeded } from '../random.ts';
import { RUNNERS, type Runner } from '../real/projects.ts';
import { setupsWithGit, withGit, withRunAlone, withSetupPaths, withTonightsReport, type SuiteHunt } from '../suites.ts';
import { rowsFor, type Section, type Table } from './table.ts';

const SIZES = [64, 1024];
const STEADY = { after: 1, before: 0 };

const marked = (text: string | number, { right }: SuiteHunt) => `${text}${right ? '' : ', WRONG'}`;

async function testsAndTime(names: readonly string[], suiteSeconds: number): Promise<Table[]> {
  const random = seeded(11);
  const culprits = SIZES.map((size) => 1 + random.below(size));
  const trials = names.flatMap((name) =>
    SIZES.map((size, index) => ({ name, size, suiteSeconds, runner: RUNNERS[name]!, culprit: culprits[index]! })),
  );
  // Git's hunts mostly sleep, so they go side by side. Ours start many short runs, which would slow each other down.
  const [gits, ours] = await Promise.all([
    Promise.all(trials.map(withGit)),
    repeat(trials.length, async (index) => [
      await withRunAlone(trials[index]!),
      await withTonightsReport(trials[index]!),
    ]),
  ]);
  const table = (title: string, cell: (hunt: SuiteHunt, git: SuiteHunt) => string): Table => ({
    header: [title, 'git bisect', 'firstbad, only run given', "With tonight's junit report"],
    rows: trials.map(({ name, size }, index) => [
      `${name}, ${size.toLocaleString('en')} commits`,
      ...[gits[index]!, ...ours[index]!].map((hunt) => marked(cell(hunt, gits[index]!), hunt)),
    ]),
  });
  return [
    table('Tests executed, in suites', ({ suites, runs }) => `${suites.toFixed(2)} (${runs} runs)`),
    table(
      `Wall time, tests that sleep for ${suiteSeconds} s in all`,
      ({ seconds }, git) => `${seconds.toFixed(0)} s (${(seconds / git.seconds).toFixed(2)}×)`,
    ),
  ];
}

async function setups(runner: Runner): Promise<Table> {
  const places = { 'before it': 11, 'that commit': 27, 'after it': 50 };
  const rows = await rowsFor(Object.entries(places), async ([place, culprit]) => {
    const trial = { runner, culprit, size: 64, lockChange: places['that commit'], suiteSeconds: 0 };
    const hunts = [await setupsWithGit(trial), await withSetupPaths(trial)];
    return [`The culprit is ${place}`, ...hunts.map((hunt) => marked(hunt.setups, hunt))];
  });
  return { header: ['Runs of setup, where 1 of 64 commits changes setup-paths', 'git bisect', 'firstbad'], rows };
}

async function greenNights(trials: number): Promise<Table> {
  const rows = await rowsFor([1, 8], async (size) => {
    const hunts = await Promise.all(
      ([undefined, 'all green'] as const).map((record) =>
        inWorker('measureFlakyRow', STEADY, trials, { size, record }),
      ),
    );
    return [size, Math.log2(size), ...hunts.map(({ runs, mostRuns }) => `${runs.toFixed(1)} (most ${mostRuns})`)];
  });
  const header = ['Commits', 'Runs of plain halving', 'firstbad, no record', 'After 30 green nights'];
  return { header, rows, note: 'Simulated, for a command that cannot be narrowed.' };
}

export const suites: Section = async ({ runners = Object.keys(RUNNERS), suiteSeconds, trials }) => {
  const unknown = runners.find((name) => !Object.hasOwn(RUNNERS, name));
  if (unknown) throw new Error(`No runner "${unknown}". There are: ${Object.keys(RUNNERS).join(', ')}.`);
  return [
    ...(await testsAndTime(runners, suiteSeconds)),
    await setups(RUNNERS[runners[0]!]!),
    await greenNights(Math.ceil(trials / 5)),
  ];
};
