import { median } from '../src/engine/statistics.ts';
import { seeded } from './random.ts';
import { gitBisect, realHunt, type Measured } from './real/hunts.ts';
import { BUG, line, TEST } from './real/repository.ts';
import type { Row } from './sections/table.ts';

const COMMITS = 1024;
const FILES = 20_000;

const LAYOUTS: Record<string, ((index: number) => string) | undefined> = {
  none: undefined,
  '20,000 in 200 folders': (index) => `data/${index % 200}/${index}.txt`,
  '20,000 among tracked files': (index) => `work/${index % 64}/untracked-${index}.txt`,
};

export const UNTRACKED_HEADER = ['Untracked files', 'git bisect, for each run', 'firstbad, for each run', 'Ratio'];

/** The whole hunt, with saving and restoring the files, divided by its runs. The test itself takes no time. */
export async function measureUntracked(trials: number): Promise<Row[]> {
  const perRun = (hunts: Measured[]) => median(hunts.map(({ seconds, runs }) => (1000 * seconds) / runs));
  const rows: Row[] = [];
  for (const [layout, pathOf] of Object.entries(LAYOUTS)) {
    const random = seeded(11);
    const [gits, ours]: [Measured[], Measured[]] = [[], []];
    for (let trial = 0; trial < trials; trial++) {
      const culprit = 1 + random.below(COMMITS);
      const repository = line(COMMITS, { [culprit]: BUG });
      const paths = pathOf ? Array.from({ length: FILES }, (_, index) => pathOf(index)) : [];
      repository.write(Object.fromEntries(paths.map((path) => [path, `${path}\n`.repeat(50)])));
      gits.push(await gitBisect(repository, TEST));
      ours.push(await realHunt(repository, TEST));
      if (ours.at(-1)!.commit !== repository.ids[culprit])
        throw new Error(`The wrong commit was named with ${layout}.`);
    }
    const [git, firstbad] = [perRun(gits), perRun(ours)];
    rows.push([layout, `${git.toFixed(0)} ms`, `${firstbad.toFixed(0)} ms`, `${(firstbad / git).toFixed(2)}×`]);
  }
  return rows;
}
