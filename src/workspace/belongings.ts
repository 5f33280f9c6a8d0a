import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { literal, type Git } from '../git/git.ts';
import { clearWay, copyEntry, foldersOf, PathSet, remove, stampOf, statOf, writeAtomically } from './files.ts';
import type { Snapshot } from './snapshot.ts';
import { listUntracked } from './status.ts';

const PATHS_PER_COMMAND = 100;
const ADDED_PATHS = ['--name-only', '-z', '--no-renames', '--ignore-submodules', '--diff-filter=A'];

/** The user's untracked and ignored files in one checkout: kept safe from the commits and scripts that pass through. */
export class Belongings {
  readonly #snapshot: Snapshot;
  readonly #root: string;
  readonly #copies: string;
  readonly #displacedFile: string;
  readonly #ignored: PathSet;
  readonly #spared: PathSet;
  /** Ignored files that were saved because some commit tracks their path. */
  readonly #displaced: string[];
  readonly #examined = new Set<string>();
  /** How each kept file looked when it was last known to be the user's own. */
  readonly #stamps = new Map<string, string>();

  constructor(root: string, snapshot: Snapshot, vault: string) {
    this.#snapshot = snapshot;
    this.#root = root;
    this.#copies = join(vault, 'files');
    this.#displacedFile = join(vault, 'displaced.json');
    this.#ignored = new PathSet(snapshot.ignored);
    this.#spared = new PathSet([...snapshot.ignored, ...snapshot.kept]);
    this.#displaced = existsSync(this.#displacedFile)
      ? z.array(z.string()).parse(JSON.parse(readFileSync(this.#displacedFile, 'utf8')))
      : [];
  }

  get kept(): string[] {
    return [...this.#snapshot.kept, ...this.#displaced];
  }

  /** To be called while the files are as they were saved, so that untouched ones are never rewritten. */
  noteIntact(): void {
    for (const path of this.kept) this.#stamps.set(path, stampOf(join(this.#root, path)));
  }

  /** Whether the user has anything at or below `path`. */
  occupies(path: string): boolean {
    return this.#spared.overlaps(path);
  }

  isIntact(path: string): boolean {
    return this.#stamps.get(path) === stampOf(join(this.#root, path));
  }

  /** Git overwrites an ignored file without a word, so those in the way of `commit` are saved first. */
  async makeRoomFor(git: Git, commit: string): Promise<void> {
    if (this.#snapshot.ignored.length + this.#snapshot.kept.length === 0) return;
    const arriving = await git.fields(['diff-tree', '-r', ...ADDED_PATHS, this.#snapshot.head, commit]);
    for (const path of arriving.filter((candidate) => !this.#examined.has(candidate))) {
      if (this.#ignored.overlaps(path)) {
        const obstacle = foldersOf(path).find((folder) => this.#isFile(folder)) ?? path;
        // What stands at a path that was examined before came from a commit, not from the user.
        if (this.#ignored.overlaps(obstacle) && !this.#examined.has(obstacle)) this.#saveIgnored(obstacle);
      }
      this.#examined.add(path);
    }
    const wanted = new PathSet(arriving);
    for (const path of this.kept) if (wanted.overlaps(path) && this.isIntact(path)) remove(join(this.#root, path));
  }

  /** Removes untracked files that are neither ignored, nor the user's, nor in `alsoSpared`. */
  async sweep(git: Git, alsoSpared = new PathSet([])): Promise<void> {
    const spared = [this.#spared, alsoSpared];
    const strays = (path: string): string[] => {
      if (spared.some((set) => set.covers(path))) return [];
      const holdsSpared = spared.some((set) => set.reachesInto(path)) && statOf(join(this.#root, path))?.isDirectory();
      return holdsSpared ? readdirSync(join(this.#root, path)).flatMap((name) => strays(`${path}/${name}`)) : [path];
    };
    const paths = (await listUntracked(git)).flatMap(strays);
    for (let start = 0; start < paths.length; start += PATHS_PER_COMMAND) {
      await git.run(['clean', '-ffdq', '--', ...paths.slice(start, start + PATHS_PER_COMMAND).map(literal)]);
    }
  }

  /** Brings back what a script or a commit changed, except where the index now tracks something. */
  async putBack(git: Git, except = new PathSet([])): Promise<void> {
    const disturbed = this.kept.filter((path) => !this.isIntact(path) && !except.covers(path));
    const missingFolders = this.#snapshot.emptyFolders.filter((path) => !statOf(join(this.#root, path)));
    if (disturbed.length + missingFolders.length === 0) return;
    const tracked = new PathSet(await git.fields(['diff-index', '--cached', ...ADDED_PATHS, this.#snapshot.head]));
    const isFree = (path: string) => !tracked.overlaps(path) && !this.#underDeletedFile(path);
    for (const path of disturbed.filter(isFree)) this.#restoreFile(path);
    for (const path of missingFolders.filter(isFree)) mkdirSync(clearWay(this.#root, path));
  }

  /** Turns a clean checkout of the original commit into what the user had. */
  restoreAll(): void {
    const { deleted, edited, emptyFolders, modes } = this.#snapshot;
    for (const path of deleted) if (this.#isFile(path)) remove(join(this.#root, path));
    for (const path of edited) {
      this.#restoreFile(path);
      // With its old time, a build tool would take what another commit built from this file to be current.
      if (statOf(join(this.#root, path))?.isFile()) utimesSync(join(this.#root, path), new Date(), new Date());
    }
    for (const path of this.kept) if (!this.isIntact(path)) this.#restoreFile(path);
    for (const path of emptyFolders) if (!statOf(join(this.#root, path))) mkdirSync(clearWay(this.#root, path));
    for (const [path, mode] of modes) {
      const stat = statOf(join(this.#root, path));
      if (stat && !stat.isSymbolicLink() && (stat.mode & 0o777) !== mode) chmodSync(join(this.#root, path), mode);
    }
  }

  #saveIgnored(path: string): void {
    const stat = statOf(join(this.#root, path));
    if (!stat || this.#displaced.includes(path)) return;
    const files = stat.isDirectory() ? this.#ignoredFilesUnder(path) : [path];
    for (const file of files) {
      copyEntry(this.#root, this.#copies, file);
      this.#stamps.set(file, stampOf(join(this.#root, file)));
      this.#displaced.push(file);
    }
    writeAtomically(this.#displacedFile, JSON.stringify(this.#displaced));
  }

  #ignoredFilesUnder(folder: string): string[] {
    return readdirSync(join(this.#root, folder))
      .map((name) => `${folder}/${name}`)
      .filter((path) => this.#ignored.overlaps(path) && !this.#examined.has(path))
      .flatMap((path) => (this.#isFile(path) ? [path] : this.#ignoredFilesUnder(path)));
  }

  #restoreFile(path: string): void {
    copyEntry(this.#copies, this.#root, path);
    this.#stamps.set(path, stampOf(join(this.#root, path)));
  }

  #isFile(path: string): boolean {
    return statOf(join(this.#root, path))?.isDirectory() === false;
  }

  /** The user has put a folder where a tracked file was, or the reverse. During the runs the tracked one wins. */
  #underDeletedFile(path: string): boolean {
    return this.#snapshot.deleted.some((deleted) => path.startsWith(`${deleted}/`) || deleted.startsWith(`${path}/`));
  }
}
