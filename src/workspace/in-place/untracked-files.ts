import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../../git/git.ts';
import { readStatus } from '../checkout/status.ts';
import { attempt, fileAbove, statInside, statOf } from '../files.ts';
import { parentOf, PathSet } from '../path-set.ts';
import type { Backup } from '../saving/backup.ts';
import type { Snapshot } from '../saving/snapshot.ts';
import { FolderWatch } from './folder-watch.ts';
import type { Parking } from './parking.ts';

const MOST_PATHSPECS = 100;
// With fewer files, looking at each after every run costs next to nothing.
const FILES_WORTH_WATCHING = 500;

/** The untracked and ignored files that the user had when the hunt began, as against those that runs leave. */
export class UntrackedFiles {
  readonly #root: string;
  readonly #snapshot: Snapshot;
  readonly #backup: Backup;
  readonly #parking: Parking;
  readonly #kept: Set<string>;
  readonly #own: PathSet;
  readonly #folders: Set<string>;
  readonly #subfolders = new Map<string, string[]>();
  readonly #watch: FolderWatch | undefined;

  constructor(root: string, snapshot: Snapshot, backup: Backup, parking: Parking) {
    this.#root = root;
    this.#snapshot = snapshot;
    this.#backup = backup;
    this.#parking = parking;
    this.#kept = new Set(snapshot.kept);
    this.#folders = new Set(snapshot.folders);
    this.#own = new PathSet([...snapshot.ignored, ...snapshot.kept], snapshot.emptyFolders);
    if (snapshot.kept.length < FILES_WORTH_WATCHING || backup.stamps.size === 0) return;
    for (const folder of this.#own.folders) {
      const siblings = this.#subfolders.get(parentOf(folder)) ?? [];
      this.#subfolders.set(parentOf(folder), siblings);
      siblings.push(folder);
    }
    this.#watch = new FolderWatch(root, ['', ...new PathSet(snapshot.kept).folders]);
  }

  /** Whether the user has anything at, above or below `path`. */
  occupies(path: string): boolean {
    return this.#own.overlaps(path);
  }

  /** Whether the folder was there when the hunt began. */
  isOriginal(folder: string): boolean {
    return this.#folders.has(folder);
  }

  /** Of what git lists as untracked, the folders that held nothing but tracked files when the hunt began. */
  originalFoldersIn(listed: readonly string[]): string[] {
    const tops = foldersAmong(listed).filter((path) => this.isOriginal(path) && !this.occupies(path));
    const below = new PathSet(tops);
    return tops.length > 0 ? this.#snapshot.folders.filter((folder) => below.covers(folder)) : [];
  }

  /** From here on every file is looked at. A watch misses what is written through a link or a memory map. */
  stopWatching(): void {
    this.#watch?.end();
  }

  /** The user's files that were changed or deleted. */
  async disturbed(): Promise<string[]> {
    const suspects = (await this.#watch?.touched())?.filter((path) => this.#kept.has(path)) ?? this.#snapshot.kept;
    return suspects.filter((path) => !this.#backup.isIntact(path) && !this.#parking.holds(path));
  }

  restoreEmptyFolders(): void {
    for (const path of this.#snapshot.emptyFolders) {
      const isFree = !statOf(join(this.#root, path)) && fileAbove(this.#root, path) === undefined;
      if (isFree && !this.#parking.holds(path, { folder: true }))
        mkdirSync(join(this.#root, path), { recursive: true });
    }
  }

  /** Of what git lists as untracked, all that is neither ignored, nor the user's, nor in `spared`. */
  async findLeftovers(git: Git, listed: readonly string[], spared = new PathSet([])): Promise<string[]> {
    await this.#watch?.touched();
    const foreign = (path: string): string[] => {
      if (this.#own.covers(path) || spared.covers(path)) return [];
      const stat = statOf(`${this.#root}/${path}`);
      const isMixed =
        stat?.isDirectory() && (this.#own.reachesInto(path) || this.isOriginal(path) || spared.reachesInto(path));
      return isMixed ? this.#newEntriesOf(path).flatMap(foreign) : stat ? [path] : [];
    };
    const files = listed.filter((path) => !this.#kept.has(path) && !path.endsWith('/')).flatMap(foreign);
    // Git has not looked into these, so some of it may be ignored.
    const unchecked = foldersAmong(listed).flatMap(foreign);
    if (unchecked.length === 0) return files;
    const ignored = new PathSet((await readStatus(git, unchecked.length > MOST_PATHSPECS ? [] : unchecked)).ignored);
    const unignored = (path: string): string[] => {
      if (ignored.covers(path)) return [];
      return ignored.reachesInto(path) ? entriesOf(this.#root, path).flatMap(unignored) : [path];
    };
    return [...files, ...unchecked.flatMap(unignored)];
  }

  #newEntriesOf(folder: string): string[] {
    const touched = this.#watch?.touchedIn(folder);
    if (touched) return [...new Set([...touched, ...(this.#subfolders.get(folder) ?? [])])];
    return entriesOf(this.#root, folder);
  }
}

const foldersAmong = (listed: readonly string[]): string[] =>
  listed.filter((path) => path.endsWith('/')).map((path) => path.slice(0, -1));

const entriesOf = (root: string, folder: string): string[] =>
  (attempt(() => readdirSync(join(root, folder))) ?? []).map((name) => `${folder}/${name}`);

/** The files, links and repositories at and below `path`, and the folders. */
export function contentsOf(root: string, path: string, found = { files: [] as string[], folders: [] as string[] }) {
  if (statInside(root, path)?.isDirectory() && !statOf(join(root, path, '.git'))) {
    found.folders.push(path);
    for (const entry of entriesOf(root, path)) contentsOf(root, entry, found);
  } else found.files.push(path);
  return found;
}
