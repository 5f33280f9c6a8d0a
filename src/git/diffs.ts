import type { CommitChanges, FileChange } from './changes.ts';
import type { Git } from './git.ts';

const MOST_FILES_A_COMMIT = 100;
const MOST_FILES = 20_000;
// These are sizes of the files compared, which are known beforehand. A diff is seldom a hundredth of that.
const BYTES = { file: 1024 ** 2, batch: 16 * 1024 ** 2, all: 256 * 1024 ** 2 };
// Keeps the command line short enough for Windows.
const MOST_EXCLUDED = 40;
const KEPT_CHARACTERS = { commit: 16_000, all: 8_000_000 };
const PATCHES = ['--no-walk=unsorted', '--stdin', '--format=%x00%H', '--patch', '--unified=0', '--no-renames'];
const AS_STORED = ['--no-ext-diff', '--no-textconv', '--no-notes', '--ignore-submodules', '--diff-algorithm=myers'];

interface Batch {
  commits: string[];
  bytes: number;
  excluded: Set<string>;
}

/**
 * The lines that each commit added and removed, with the heading of each hunk. Sweeping commits and large files are left
 * out, and so are the last commits where there is too much to read. It gives what it has when git fails.
 */
export async function readDiffs(git: Git, changes: readonly CommitChanges[]): Promise<Map<string, string>> {
  const diffs = new Map<string, string>();
  let kept = 0;
  try {
    for (const { commits, excluded } of await planBatches(git, changes)) {
      const pathspecs = [...excluded].map((path) => `:(exclude,literal)${path}`);
      const input = `${commits.join('\n')}\n`;
      const output = await git.run(['log', ...PATCHES, ...AS_STORED, '--', ...pathspecs], { input });
      for (const patch of output.split('\0').slice(1)) {
        const id = commits.find((commit) => patch.startsWith(commit));
        if (id === undefined) continue;
        const lines = patch.match(/^(?!\+\+\+ |--- )[-+@].*/gm) ?? [];
        // A copy, since a piece of a string keeps all of it alive.
        const text = Buffer.from(lines.join('\n').slice(0, KEPT_CHARACTERS.commit)).toString();
        diffs.set(id, text);
        kept += text.length;
      }
      if (kept > KEPT_CHARACTERS.all) break;
    }
  } catch {
    // Hints are worth no more than the order of the runs.
  }
  return diffs;
}

async function planBatches(git: Git, changes: readonly CommitChanges[]): Promise<Batch[]> {
  let files = 0;
  const modest = changes.filter(
    ({ files: { length } }) => length > 0 && length <= MOST_FILES_A_COMMIT && (files += length) <= MOST_FILES,
  );
  const sizes = await sizesOf(git, new Set(modest.flatMap(({ files }) => files.flatMap(({ from, to }) => [from, to]))));
  const bytesOf = ({ from, to }: FileChange) => (sizes.get(from) ?? 0) + (sizes.get(to) ?? 0);

  const batches: Batch[] = [];
  let total = 0;
  for (const { id, files } of modest) {
    const large = files.filter((file) => bytesOf(file) > BYTES.file).map(({ path }) => path);
    const bytes = files.map(bytesOf).reduce((sum, size) => sum + (size > BYTES.file ? 0 : size), 0);
    if (bytes > BYTES.batch || large.length > MOST_EXCLUDED) continue;
    if ((total += bytes) > BYTES.all) break;
    const last = batches.at(-1);
    const fits = last && last.bytes + bytes <= BYTES.batch && last.excluded.size + large.length <= MOST_EXCLUDED;
    if (!fits) batches.push({ commits: [], bytes: 0, excluded: new Set() });
    const batch = batches.at(-1)!;
    batch.commits.push(id);
    batch.bytes += bytes;
    for (const path of large) batch.excluded.add(path);
  }
  return batches;
}

async function sizesOf(git: Git, blobs: ReadonlySet<string>): Promise<Map<string, number>> {
  if (blobs.size === 0) return new Map();
  const input = `${[...blobs].join('\n')}\n`;
  const listed = await git.run(['cat-file', '--batch-check', '--buffer'], { input });
  return new Map([...listed.matchAll(/^(\w+) blob (\d+)$/gm)].map(([, id, size]) => [id!, Number(size)]));
}
