// Prints the tables of docs/figures.md.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { hints } from './sections/hints.ts';
import { jobs } from './sections/jobs.ts';
import { projects } from './sections/projects.ts';
import * as real from './sections/real.ts';
import { regressions } from './sections/regressions.ts';
import * as simulated from './sections/simulated.ts';
import { markdownOf, type BenchOptions, type Section } from './sections/table.ts';

const USUAL: Record<string, Section> = { ...simulated, hints, ...real };
const SECTIONS: Record<string, Section> = { ...USUAL, projects, regressions, jobs };

const atLeast = (least: number) => (text: string) => {
  if (!/^\d+$/.test(text) || Number(text) < least) throw new InvalidArgumentError(`Give a whole number from ${least}.`);
  return Number(text);
};

const command = new Command('npm run bench --')
  .argument('[section...]', `${Object.keys(SECTIONS).join(', ')} (default: all but projects, regressions and jobs)`)
  .option('--trials <n>', 'hunts for each row of flaky; the other samples scale with it', atLeast(1), 1000)
  .option('--graphs <folder>', 'commit graphs for graphs and choice')
  .option(
    '--clones <folder>',
    'clones of projects to plant slips in, for hints and projects, or whose jobs are planned, for jobs',
  )
  .option('--regressions <file>', 'bugs in those clones that a later test showed, for regressions')
  .option('--projects <file>', 'the range and the test command of each clone, for projects')
  .option('--labels <file>', 'model-labelled jobs, for jobs', join(import.meta.dirname, 'jobs.json'))
  .parse();
const unknown = command.args.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) command.error(`No section "${unknown}". There are: ${Object.keys(SECTIONS).join(', ')}.`);

const folder = (process.env.FIRSTBAD_TESTS = realpathSync(mkdtempSync(join(tmpdir(), 'firstbad-bench-'))));
console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model}\n`);
try {
  for (const name of command.args.length > 0 ? command.args : Object.keys(USUAL)) {
    const began = performance.now();
    const tables = await SECTIONS[name]!(command.opts<BenchOptions>());
    console.log(`## ${name} (${((performance.now() - began) / 1000).toFixed(0)} s)\n`);
    for (const table of tables) console.log(markdownOf(table));
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
