import { appendFileSync, existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { literal, type Git } from '../git/git.ts';
import { obtainCommit } from '../git/remote.ts';
import { Belongings } from './belongings.ts';
import { forceCheckout, type Checkout } from './checkout.ts';
import { clearWay, isVacant, PathSet, remove, stampOf, writeAtomically } from './files.ts';
import { GIT_FILES, listModuleDirs, submoduleVault, type Snapshot } from './snapshot.ts';
import { readStatus, type IndexEntry, type Status } from './status.ts';
import { BorrowedSubmodules, listSubmodules } from './submodules.ts';

export const visitedFile = (vault: string): string => join(vault, 'visited');

/** The user's own checkout, lent to the hunt. Each submodule that they have is one of these too. */
export class InPlaceCheckout implements Checkout {
  readonly git: Git;
  readonly snapshot: Snapshot;
  readonly vault: string;
  readonly belongings: Belongings;
  readonly submodules: InPlaceCheckout[];
  readonly #borrowed: BorrowedSubmodules;
  #moved = false;

  constructor(git: Git, snapshot: Snapshot, vault: string) {
    this.git = git;
    this.snapshot = snapshot;
    this.vault = vault;
    this.belongings = new Belongings(git.directory, snapshot, vault);
    this.submodules = snapshot.submodules.map(
      (inner, index) =>
        new InPlaceCheckout(git.at(join(git.directory, inner.path)), inner, submoduleVault(vault, index)),
    );
    this.#borrowed = new BorrowedSubmodules(snapshot.uninitialisedSubmodules);
  }

  async moveTo(commit: string): Promise<void> {
    // First of all, since without this note a recovery takes the checkout to be untouched.
    appendFileSync(visitedFile(this.vault), `${commit}\n`);
    if (!this.#moved) {
      this.#moved = true;
      this.belongings.noteIntact();
      await this.#watchUnwatched(this.git);
    }
    this.#clearSubmodules();
    await this.makeRoomFor(commit);
    await forceCheckout(this.git, commit);
    await this.belongings.sweep(this.git);
  }

  makeRoomFor(commit: string): Promise<void> {
    return this.belongings.makeRoomFor(this.git, commit);
  }

  async settle(): Promise<string | undefined> {
    await this.belongings.putBack(this.git);
    if (this.submodules.length === 0 && !existsSync(join(this.git.directory, '.gitmodules'))) return undefined;
    const pinned = await listSubmodules(this.git);
    const ownAt = (path: string) => this.submodules.find((submodule) => submodule.snapshot.path === path);
    for (const { path, id } of pinned) {
      const own = ownAt(path);
      if (!own) continue;
      own.unpark(this.git.directory);
      if (!(await obtainCommit(own.git, id))) return path;
      await own.moveTo(id);
      const missing = await own.settle();
      if (missing) return `${path}/${missing}`;
    }
    const others = pinned.filter(({ path }) => !ownAt(path));
    const isTaken = ({ path }: IndexEntry) =>
      this.belongings.occupies(path) && !isVacant(join(this.git.directory, path));
    // Files that the user put in a submodule's place stand for it. A repository of theirs there is at the wrong commit.
    const blocked = others.find((entry) => isTaken(entry) && existsSync(join(this.git.directory, entry.path, '.git')));
    return (
      blocked?.path ??
      this.#borrowed.populate(
        this.git,
        others.filter((entry) => !isTaken(entry)),
      )
    );
  }

  async bookmark(): Promise<() => Promise<boolean>> {
    const stamp = (path: string) => stampOf(join(this.git.directory, path));
    const modified = (status: Status) => [...status.changed, ...status.added];
    const marked = await readStatus(this.git);
    const made = [...modified(marked), ...marked.untracked].filter((path) => !this.belongings.isIntact(path));
    const stamps = new Map(made.map((path) => [path, stamp(path)]));
    return async () => {
      const now = await readStatus(this.git);
      const lost = [...stamps].some(([path, before]) => stamp(path) !== before);
      if (
        lost ||
        now.head !== marked.head ||
        now.changedSubmodules.length > 0 ||
        now.added.length > marked.added.length
      )
        return false;
      const input = modified(now)
        .filter((path) => !stamps.has(path))
        .map(literal)
        .join('\0');
      if (input)
        await this.git.run(['checkout', '--quiet', 'HEAD', '--pathspec-from-file=-', '--pathspec-file-nul'], { input });
      await this.belongings.sweep(this.git, new PathSet([...made, ...marked.ignored]));
      await this.belongings.putBack(this.git, new PathSet(made));
      return true;
    };
  }

  /** Safe to run again from the start, however far an earlier try got. `spared` are untracked paths to leave. */
  async restore(spared: readonly string[] = []): Promise<void> {
    const git = this.git.uncancellable();
    const { gitDir, head, branch, uninitialisedSubmodules, moduleDirs } = this.snapshot;
    if (existsSync(visitedFile(this.vault))) {
      this.#clearSubmodules();
      for (const path of uninitialisedSubmodules)
        if (existsSync(join(git.directory, path, '.git'))) remove(join(git.directory, path));
      await this.#watchUnwatched(git);
      await forceCheckout(git, head);
      await this.belongings.sweep(git, new PathSet(spared));
      this.belongings.restoreAll();
      for (const name of GIT_FILES) this.#restoreGitFile(name);
      if (branch) await git.run(['symbolic-ref', 'HEAD', branch]);
      // The files have new times, and git's plumbing would take that for changes.
      await git.succeeds(['update-index', '-q', '--ignore-submodules', '--unmerged', '--refresh']);
      for (const folder of listModuleDirs(gitDir)) if (!moduleDirs.includes(folder)) remove(join(gitDir, folder));
      if (moduleDirs.length === 0) remove(join(gitDir, 'modules'));
    }
    for (const submodule of this.submodules) {
      submodule.unpark(git.directory);
      await submodule.restore();
    }
  }

  get parkingPlace(): string {
    return join(this.vault, 'parked');
  }

  unpark(outerRoot: string): void {
    if (!existsSync(this.parkingPlace)) return;
    renameSync(this.parkingPlace, clearWay(outerRoot, this.snapshot.path));
    // Where an old commit has this submodule at another path, git has pointed its config there.
    this.#restoreGitFile('config');
  }

  /** The user's submodules wait in the vault, since the next commit may lack them or have plain files in their place. */
  #clearSubmodules(): void {
    this.#borrowed.clear(this.git.directory);
    for (const { git, parkingPlace } of this.submodules) {
      if (!existsSync(parkingPlace) && existsSync(git.directory)) renameSync(git.directory, parkingPlace);
    }
  }

  /** Git will not overwrite a file that it was told not to look at. The saved index brings the marks back. */
  async #watchUnwatched(git: Git): Promise<void> {
    for (const path of this.snapshot.unwatched) {
      for (const flag of ['--no-assume-unchanged', '--no-skip-worktree'])
        await git.succeeds(['update-index', flag, '--', path]);
    }
  }

  #restoreGitFile(name: string): void {
    const saved = join(this.vault, 'git', name);
    if (existsSync(saved)) writeAtomically(join(this.snapshot.gitDir, name), readFileSync(saved));
    else remove(join(this.snapshot.gitDir, name));
  }
}
