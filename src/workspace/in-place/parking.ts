import { randomBytes } from 'node:crypto';
import { readdirSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, fileAbove, isEmptyFolder, move, statOf } from '../files.ts';
import { foldersOf } from '../path-set.ts';
import type { Journal, JournalState } from '../saving/journal.ts';
import type { RemovedFiles } from './removed-files.ts';

type Parked = JournalState['parked'][number];

/** Holds what has to be out of the checkout for a while. It is moved, never copied, so it stays the very same thing. */
export class Parking {
  readonly #root: string;
  readonly #folder: string;
  readonly #journal: Journal;
  #byPath: { of: readonly Parked[]; entries: Map<string, Parked[]> } | undefined;

  constructor(root: string, vault: string, journal: Journal) {
    this.#root = root;
    this.#folder = join(vault, 'aside');
    this.#journal = journal;
  }

  /**
   * Parks in the order given. A `shell` is an empty folder, which comes back only when it is needed. The tracked files
   * named by `but` stay, in new folders.
   */
  park(wanted: readonly Omit<Parked, 'slot'>[], { but = [] }: { but?: readonly string[] } = {}): void {
    const entries = wanted.map((entry) => ({ ...entry, slot: randomBytes(8).toString('hex') }));
    if (entries.length > 0) this.#journal.note({ parked: [...this.#journal.state.parked, ...entries] });
    const waiting = (index: number) => join(this.#folder, `tracked-${index}`);
    but.forEach((path, index) => move(join(this.#root, path), waiting(index)));
    for (const entry of entries) {
      const source = join(this.#root, entry.path);
      if (!entry.shell) move(source, this.#placeOf(entry));
      // Windows will not move a folder that a process stands in.
      else attempt(() => empty(source) && move(source, this.#placeOf(entry)));
    }
    but.forEach((path, index) => move(waiting(index), join(this.#root, path)));
  }

  /** Whether what stood at `path` is parked: a folder if `folder` is set, otherwise a file or link. */
  holds(path: string, { folder = false } = {}): boolean {
    const isInside = (entry: Parked) =>
      statOf(this.#placeOf(entry) + path.slice(entry.path.length))?.isDirectory() === folder;
    return [...foldersOf(path), path].some((top) => this.#entriesAt(top).some(isInside));
  }

  /** Brings back the shell of a folder that is about to be filled, and says whether there was one. */
  returnShell(path: string): boolean {
    const entry = this.#entriesAt(path).findLast((parked) => parked.shell && statOf(this.#placeOf(parked)));
    if (entry) move(this.#placeOf(entry), join(this.#root, path));
    return entry !== undefined;
  }

  /** Brings back all but the shells, as far as their places are free. */
  returnWhatFits(): void {
    const returned: string[] = [];
    for (const entry of this.#newestFirst()) {
      if (!entry.shell && fileAbove(this.#root, entry.path) === undefined) {
        for (const rest of fillIn(this.#placeOf(entry), join(this.#root, entry.path))) returned.push(entry.path + rest);
      }
    }
    this.#journal.note({ returned, parked: this.#newestFirst().reverse() });
  }

  /** What the user had takes its place back. Anything else does only if the place is free. */
  returnAll(isUsers: (path: string) => boolean, removed: RemovedFiles): void {
    for (const entry of this.#newestFirst()) {
      const [source, target] = [this.#placeOf(entry), join(this.#root, entry.path)];
      const blocker = fileAbove(this.#root, entry.path);
      if (entry.shell || isUsers(entry.path)) {
        if (blocker !== undefined) removed.take(join(this.#root, blocker), { generated: true });
        // A folder that stood in for the original is emptied into it.
        fillIn(target, source);
        removed.take(target, { generated: true });
        move(source, target);
      } else {
        if (blocker === undefined) fillIn(source, target);
        removed.take(source, { generated: true, path: target });
      }
    }
    this.#journal.note({ returned: [], parked: [] });
  }

  /** Moves what is still parked to another folder, each thing under its own path. */
  moveTo(folder: string): void {
    for (const entry of this.#newestFirst().reverse()) {
      const target = join(folder, entry.path);
      const isTaken = statOf(target) !== undefined || fileAbove(folder, entry.path) !== undefined;
      if (!isEmptyFolder(this.#placeOf(entry))) move(this.#placeOf(entry), isTaken ? join(folder, entry.slot) : target);
    }
  }

  #placeOf({ slot }: Parked): string {
    return join(this.#folder, slot);
  }

  #newestFirst(): Parked[] {
    return this.#journal.state.parked.filter((entry) => statOf(this.#placeOf(entry))).reverse();
  }

  #entriesAt(path: string): Parked[] {
    const { parked } = this.#journal.state;
    if (this.#byPath?.of !== parked) {
      const entries = new Map<string, Parked[]>();
      for (const entry of parked) entries.set(entry.path, [...(entries.get(entry.path) ?? []), entry]);
      this.#byPath = { of: parked, entries };
    }
    return this.#byPath.entries.get(path) ?? [];
  }
}

/**
 * Moves as much of `source` as there is room for, and gives what follows `target` in the path of each thing moved. A
 * folder whose place is taken stays, to come back at the end.
 */
function fillIn(source: string, target: string): string[] {
  const [from, to] = [statOf(source), statOf(target)];
  if (from && !to) move(source, target);
  if (!from?.isDirectory() || !to?.isDirectory()) return from && !to ? [''] : [];
  return readdirSync(source).flatMap((name) =>
    fillIn(join(source, name), join(target, name)).map((rest) => `/${name}${rest}`),
  );
}

/** Takes the empty folders out of a folder, and says whether that was all. */
function empty(folder: string): boolean {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory() && empty(join(folder, entry.name))) rmdirSync(join(folder, entry.name));
  }
  return isEmptyFolder(folder);
}
