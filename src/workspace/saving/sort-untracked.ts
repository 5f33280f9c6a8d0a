import { readdirSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import type { IndexEntry, Status } from '../checkout/status.ts';
import { attempt, hasFile, isVacant, statInside } from '../files.ts';
import { beingWritten } from '../in-place/open-files.ts';
import { PathSet } from '../path-set.ts';

const entriesOf = (folder: string) => attempt(() => readdirSync(folder, { withFileTypes: true }));

interface UntrackedListing {
  status: Status;
  index: readonly IndexEntry[];
  /** The topmost untracked folders, with a slash at the end. */
  tops: readonly string[];
  uninitialised: readonly string[];
  leaveAlone: readonly string[];
  deleted: readonly string[];
}

/** Tells the untracked files that get a copy from all that is only left alone. */
export function sortUntracked(
  root: string,
  { status, index, tops, uninitialised, leaveAlone, deleted }: UntrackedListing,
) {
  const within = leaveAlone
    .map((path) => relative(root, path).replaceAll(sep, '/'))
    .filter((path) => path && !path.startsWith('../'));
  const ignored = [...status.ignored, ...status.repositories, ...within, ...beingWritten(root, status.untracked)];
  // Git shows neither what lies in a submodule that is not checked out, nor empty folders, pipes, sockets and .git.
  ignored.push(...uninitialised.filter((path) => !isVacant(join(root, path))));
  for (const folder of new PathSet(index.map(({ path }) => path)).folders) {
    const entries = statInside(root, folder)?.isDirectory() ? entriesOf(join(root, folder)) : [];
    const unseen = entries?.filter((entry) => entry.name === '.git' || entry.isFIFO() || entry.isSocket()) ?? [];
    ignored.push(...unseen.map(({ name }) => `${folder}/${name}`));
  }
  const skipped = new PathSet(ignored);
  const emptyFolders: string[] = [];
  const listed = new Set([...status.untracked, ...status.added, ...status.changed, ...ignored]);
  const search = (folder: string): void => {
    if (skipped.covers(folder)) return;
    const entries = entriesOf(join(root, folder));
    if (!entries) return void ignored.push(folder);
    if (entries.length === 0) emptyFolders.push(folder);
    for (const entry of entries) {
      if (entry.isDirectory() && entry.name !== '.git') search(`${folder}/${entry.name}`);
      else if (!listed.has(`${folder}/${entry.name}`)) ignored.push(`${folder}/${entry.name}`);
    }
  };
  for (const top of tops) if (top.endsWith('/')) search(top.slice(0, -1));
  // Nor does it show a folder that stands where it expects a file.
  for (const path of deleted) if (statInside(root, path)?.isDirectory()) search(path);

  const changed = new Set(status.changed);
  const untouchable = new PathSet(ignored);
  const kept = status.untracked.filter((path) => !changed.has(path) && !untouchable.covers(path));
  return { kept: [...kept, ...status.added.filter((path) => hasFile(root, path))], ignored, emptyFolders };
}
