import { readdirSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Change } from '../checkout/status.ts';
import { attempt, fileAbove, hasFile, isEmptyFolder, remove, statInside, statOf } from '../files.ts';
import { PathSet } from '../path-set.ts';
import type { Journal } from '../saving/journal.ts';
import type { Parking } from './parking.ts';

const PIN = '.firstbad-pin';

interface Ownership {
  /** Whether the user has anything untracked at, above or below the path. */
  isUsers: (path: string) => boolean;
  /** Whether the folder was there when the hunt began. */
  isOriginal: (folder: string) => boolean;
}

/**
 * Guards the checkout against two habits of git. It overwrites whatever is in its way, so that is parked first. And it
 * deletes each folder that it empties, though a shell may stand in it, so such folders are pinned with a file.
 */
export class Obstacles {
  readonly #root: string;
  readonly #journal: Journal;
  readonly #parking: Parking;
  readonly #owner: Ownership;
  readonly #created: Set<string>;

  constructor(root: string, journal: Journal, parking: Parking, owner: Ownership) {
    this.#root = root;
    this.#journal = journal;
    this.#parking = parking;
    this.#owner = owner;
    this.#created = new Set(journal.state.created);
  }

  /**
   * A patch makes only some of the changes, so without `certain` every tracked file is still there afterwards. Says
   * whether any was moved, which git would take for a change.
   */
  clearFor(changes: readonly Change[], { certain }: { certain: boolean }): boolean {
    const { parked, tracked } = this.#find(changes);
    // A tracked file that is in the way itself is git's to replace. One in a folder that is in the way has to go first.
    const moved = certain ? [] : tracked.filter((path) => parked.some((entry) => path.startsWith(`${entry.path}/`)));
    if (certain) for (const path of tracked) remove(join(this.#root, path));
    this.#parking.park(parked, { but: moved });
    // Only now, since a recovery deletes what it finds at these paths.
    const added = changes.filter(({ kind }) => kind === 'add').map(({ path }) => path);
    this.#pin(changes, [...new Set([...this.#journal.state.arriving, ...added])]);
    return moved.length > 0;
  }

  /** Has the next `unpin` look at these folders too. */
  suspectEmpty(folders: readonly string[]): void {
    if (folders.length > 0) this.#journal.note({ pinned: [...new Set([...this.#journal.state.pinned, ...folders])] });
  }

  /** Takes the pins out, and the folders that nothing else is in. */
  unpin(): void {
    const { pinned } = this.#journal.state;
    for (const folder of pinned) if (hasFile(this.#root, `${folder}/${PIN}`)) remove(join(this.#root, folder, PIN));
    const shells = [];
    for (const path of [...pinned].sort().reverse()) {
      if (this.#owner.isUsers(path) && !this.#created.has(path)) continue;
      if (this.#owner.isOriginal(path)) shells.push(path);
      else this.#removeIfEmpty(path);
    }
    const emptied = new Set<string>();
    const holdsOnlyShells = (path: string) =>
      statInside(this.#root, path)?.isDirectory() &&
      readdirSync(join(this.#root, path)).every((name) => emptied.has(`${path}/${name}`));
    for (const path of shells) if (holdsOnlyShells(path)) emptied.add(path);
    this.#parking.park([...emptied].map((path) => ({ path, shell: true })));
    this.#journal.note({ pinned: [] });
  }

  /** For the end: folders that a commit brought, and that the user did not have. */
  removeCreated(): void {
    for (const path of [...this.#created].sort().reverse()) this.#removeIfEmpty(path);
  }

  /** What must be parked, innermost first, and the tracked files among what is in the way. */
  #find(changes: readonly Change[]) {
    const root = this.#root;
    const leavingPaths = changes
      .filter(({ kind, isSubmodule }) => kind === 'delete' && !isSubmodule)
      .map(({ path }) => path);
    const [leaving, around] = [new Set(leavingPaths), new PathSet(leavingPaths)];
    // Where file names ignore case, the file that is renamed seems to be in its own way.
    const folded = new Map(leavingPaths.map((path) => [path.toLowerCase(), path]));
    const isLeaving = (path: string) =>
      leaving.has(path) ||
      (folded.has(path.toLowerCase()) &&
        statOf(join(root, folded.get(path.toLowerCase())!))?.ino === statOf(join(root, path))?.ino);
    const [found, tracked] = [new Map<string, boolean>(), new Set<string>()];
    const clear = (path: string): void => {
      const isFolder = statOf(join(root, path))?.isDirectory();
      if (path.endsWith(`/${PIN}`)) remove(join(root, path));
      else if (!isFolder && isLeaving(path)) tracked.add(path);
      else if (isFolder && (around.reachesInto(path) || isEmptyFolder(join(root, path)))) {
        for (const name of readdirSync(join(root, path))) clear(`${path}/${name}`);
        const isUsers = this.#owner.isUsers(path) && !this.#created.has(path);
        if (isUsers || this.#owner.isOriginal(path)) found.set(path, !isUsers);
      } else found.set(path, false);
    };

    for (const { path, kind, isSubmodule } of changes) {
      if (kind === 'delete') continue;
      const blocker = fileAbove(root, path);
      const stat = blocker === undefined ? statOf(join(root, path)) : undefined;
      if (blocker !== undefined) clear(blocker);
      else if (stat?.isDirectory() ? !isSubmodule : stat && kind === 'add') clear(path);
    }
    return { parked: [...found].map(([path, shell]) => ({ path, shell })), tracked: [...tracked] };
  }

  #pin(changes: readonly Change[], arriving: string[]): void {
    const touched = (kinds: Change['kind'][]) => {
      const some = changes.filter(({ kind }) => kinds.includes(kind));
      const submodules = some.filter(({ isSubmodule }) => isSubmodule).map(({ path }) => path);
      return new PathSet(
        some.map(({ path }) => path),
        submodules,
      ).folders;
    };
    const [filled, emptied] = [touched(['add', 'modify']), touched(['delete'])];
    const folders = new Set(filled);
    const files = new PathSet(arriving.filter((path) => !folders.has(path)));
    const pinned = [...new Set([...this.#journal.state.pinned, ...filled, ...emptied])];
    const isNew = (path: string) => !this.#owner.isOriginal(path) && !statInside(this.#root, path)?.isDirectory();
    const created = filled.filter((path) => isNew(path) && !this.#parking.holds(path, { folder: true }));
    for (const path of created) this.#created.add(path);
    this.#journal.note({ arriving, pinned, created: [...this.#created] });

    for (const path of filled) {
      if (!statOf(join(this.#root, path)) && fileAbove(this.#root, path) === undefined) this.#parking.returnShell(path);
    }
    for (const path of emptied) {
      if (files.covers(path) || this.#created.has(path) || !statInside(this.#root, path)?.isDirectory()) continue;
      attempt(() => writeFileSync(join(this.#root, path, PIN), '', { flag: 'wx' }));
    }
  }

  #removeIfEmpty(path: string): void {
    if (statInside(this.#root, path)?.isDirectory()) attempt(() => rmdirSync(join(this.#root, path)));
  }
}
