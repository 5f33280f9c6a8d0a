import { repeat } from './random.ts';
import { simulate } from './simulated/hunt.ts';
import type { Script } from './simulated/machine.ts';
import { line } from './simulated/repository.ts';

const HUNKS = 64;
// Closer changes would be one hunk.
const LINES_APART = 10;

/** The runs that `pinpoint` adds, with each of a commit's 64 hunks as the guilty one in turn. */
export function measurePinpoint(files: number) {
  const perFile = HUNKS / files;
  const pathOf = (hunk: number) => `src/part${Math.floor(hunk / perFile)}.js`;
  const filesWith = (textOf: (hunk: number) => string) => {
    const contents: Record<string, string> = {};
    for (let hunk = 0; hunk < HUNKS; hunk++)
      contents[pathOf(hunk)] = `${contents[pathOf(hunk)] ?? ''}${textOf(hunk)}${'\n'.repeat(LINES_APART)}`;
    return contents;
  };
  return repeat(HUNKS, async (guilty) => {
    const repository = line(8, {
      0: filesWith((hunk) => `old ${hunk}`),
      5: { bare: true, files: filesWith((hunk) => (hunk === guilty ? 'bug' : `new ${hunk}`)) },
    });
    const run: Script = ({ read }) => !read(pathOf(guilty)).includes('bug');
    const without = await simulate(repository, { run });
    const { report } = await simulate(repository, { run, inputs: { pinpoint: true } });
    const [only, ...others] = report.lines ?? [];
    const number = 1 + LINES_APART * (guilty % perFile);
    const right = others.length === 0 && only?.path === pathOf(guilty) && only.start === number && only.end === number;
    return { runs: report.runs - without.report.runs, right };
  });
}
