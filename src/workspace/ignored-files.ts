import { mkdirSync, readdirSync, utimesSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../git/git.ts';
import { readStatus } from './checkout/status.ts';
import { attempt, clearWay, copyEntry, remove, stampFrom, statOf } from './files.ts';
import { beingWritten } from './in-place/open-files.ts';
import { temporaryFolder } from './workspace.ts';

const MOST_FILES = 100_000;
const MOST_BYTES = 2 * 1024 ** 3;
// The job's own install step brings these back, and they are most of what is ignored.
const INSTALLED = /(?:^|\/)(?:node_modules|\.?venv|\.tox|\.nox|\.pixi|vendor|\.git)$/;

/** All that is at and below a path, with folders before their content. Gives nothing if that is too much. */
function listBelow(root: string, top: string, most = Infinity): Map<string, Stats> | undefined {
  const found = new Map<string, Stats>();
  const paths = [top];
  for (const path of paths) {
    const stat = INSTALLED.test(path) ? undefined : attempt(() => statOf(join(root, path)));
    if (stat?.isFile() || stat?.isSymbolicLink() || stat?.isDirectory()) found.set(path, stat);
    if (found.size > most) return undefined;
    if (stat?.isDirectory())
      for (const name of attempt(() => readdirSync(join(root, path))) ?? []) paths.push(`${path}/${name}`);
  }
  return found;
}

const bytesOf = (entries: Map<string, Stats>) => [...entries.values()].reduce((sum, { size }) => sum + size, 0);

/** A job's later steps upload reports and builds, which git ignores and every run of a hunt overwrites. */
export class IgnoredFiles {
  readonly #git: Git;
  readonly #copies = temporaryFolder('firstbad-ignored-');
  readonly #saved = new Map<string, Stats>();
  /** Ignored paths that are left to the scripts. */
  readonly #unsaved: string[] = [];
  /** Those of them that were too large, or could not be read. */
  readonly tooLarge: string[] = [];

  private constructor(git: Git) {
    this.#git = git.uncancellable();
  }

  /** `leaveAlone` are paths from the root that the hunt itself writes to. */
  static async save(git: Git, leaveAlone: readonly string[] = []): Promise<IgnoredFiles> {
    const files = new IgnoredFiles(git);
    files.#unsaved.push(...leaveAlone);
    files.#copy((await readStatus(git)).ignored);
    return files;
  }

  async restore(): Promise<void> {
    const root = this.#git.directory;
    const tops = (await readStatus(this.#git)).ignored.filter((top) => !this.#isLeft(top));
    const now = new Map(tops.flatMap((top) => [...listBelow(root, top)!]));
    const isChanged = (path: string) => {
      const [before, after] = [this.#saved.get(path), now.get(path)];
      return !(before?.isDirectory() && after?.isDirectory()) && stampFrom(before) !== stampFrom(after);
    };
    const changed = [...new Set([...this.#saved.keys(), ...now.keys()])].filter(isChanged);
    // A server of the job's still has these open, and an older copy would corrupt its data.
    const open = [...beingWritten(root, changed)];
    const spared = [...open, ...this.#unsaved];
    for (const path of changed) {
      if (this.#isLeft(path) || spared.some((other) => `${other}/`.startsWith(`${path}/`))) continue;
      const before = this.#saved.get(path);
      const place = clearWay(root, path);
      if (!before) continue;
      if (before.isDirectory()) mkdirSync(place, { recursive: true });
      else copyEntry(this.#copies, root, path);
      if (before.isFile()) utimesSync(place, before.atime, before.mtime);
      this.#saved.set(path, statOf(place)!);
    }
  }

  drop(): void {
    remove(this.#copies);
  }

  #isLeft(path: string): boolean {
    return this.#unsaved.some((top) => `${path}/`.startsWith(`${top}/`));
  }

  #copy(tops: readonly string[]): void {
    const root = this.#git.directory;
    const listed = tops.map((top) => {
      const entries = listBelow(root, top, MOST_FILES);
      return { top, entries, bytes: entries ? bytesOf(entries) : Infinity };
    });
    let room = MOST_BYTES;
    for (const { top, entries, bytes } of listed.sort((a, b) => a.bytes - b.bytes || 0)) {
      const fits = entries && bytes <= room && this.#saved.size + entries.size <= MOST_FILES;
      const copy = () =>
        [...entries!].every(([path, stat]) => stat.isDirectory() || (copyEntry(root, this.#copies, path), true));
      if (fits && attempt(copy)) {
        room -= bytes;
        for (const [path, stat] of entries) this.#saved.set(path, stat);
      } else {
        this.#unsaved.push(top);
        this.tooLarge.push(top);
      }
    }
  }
}
