import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../../git/git.ts';
import { obtainCommit } from '../../git/remote.ts';
import { CheckoutFailure, type Checkout } from '../checkout/checkout.ts';
import type { IndexEntry } from '../checkout/status.ts';
import { BorrowedSubmodules, listModuleDirs, listSubmodules } from '../checkout/submodules.ts';
import { clearWay, fileAbove, isVacant, move, remove, statInside, writeAtomically } from '../files.ts';
import type { SavedCheckout } from '../saving/save.ts';
import { GIT_FILES, submoduleVault, type Snapshot } from '../saving/snapshot.ts';
import type { RemovedFiles } from './removed-files.ts';
import { WorkTree } from './work-tree.ts';

interface Custody extends SavedCheckout {
  vault: string;
  removed: RemovedFiles;
  /** For a recovery: when the hunt died. */
  since?: number;
}

/** The user's own checkout, lent to the hunt. Each submodule that they have is one of these too. */
export class InPlaceCheckout implements Checkout {
  readonly git: Git;
  readonly snapshot: Snapshot;
  readonly vault: string;
  readonly files: WorkTree;
  readonly submodules: InPlaceCheckout[];
  readonly #removed: RemovedFiles;
  readonly #borrowed: BorrowedSubmodules;

  constructor(git: Git, custody: Custody) {
    const { snapshot, vault, removed, since } = custody;
    const stamps = custody.stamps?.get(snapshot) ?? new Map<string, string>();
    this.git = git.with({ config: snapshot.lfsConfig });
    this.snapshot = snapshot;
    this.vault = vault;
    this.files = new WorkTree({ root: git.directory, snapshot, vault, stamps, removed, since });
    this.submodules = snapshot.submodules.map((inner, index) => {
      const innerCustody = { ...custody, snapshot: inner, vault: submoduleVault(vault, index) };
      return new InPlaceCheckout(git.at(join(git.directory, inner.path)), innerCustody);
    });
    this.#removed = removed;
    this.#borrowed = new BorrowedSubmodules(snapshot.uninitialisedSubmodules);
  }

  async moveTo(commit: string): Promise<void> {
    // First of all, since without this note a recovery takes the checkout to be untouched.
    this.files.journal.visit(commit);
    this.#clearSubmodules();
    await this.files.switchTo(this.git, commit);
  }

  makeRoomFor(commit: string): Promise<void> {
    return this.files.makeRoomFor(this.git, commit);
  }

  async settle(): Promise<string | undefined> {
    const missing = await this.#settle();
    if (missing === undefined) this.#removed.startRun({ afterCheckout: true });
    return missing;
  }

  ownSubmodule(path: string): InPlaceCheckout | undefined {
    return this.submodules.find((submodule) => submodule.snapshot.path === path);
  }

  async bookmark(): Promise<() => Promise<boolean>> {
    const rewind = await this.files.tidier.bookmark(this.git);
    return async () => {
      if (!(await rewind())) return false;
      await this.files.separateTimes(this.git);
      this.#removed.startRun({ afterCheckout: false });
      return true;
    };
  }

  /** Safe to run again from the start, however far an earlier try got. */
  async restore(): Promise<void> {
    const git = this.git.uncancellable();
    const { gitDir, head, branch, uninitialisedSubmodules, moduleDirs } = this.snapshot;
    if (this.files.journal.visited.length > 0) {
      this.#clearSubmodules();
      for (const path of uninitialisedSubmodules) {
        if (statInside(git.directory, `${path}/.git`) && !this.files.untracked.occupies(path))
          remove(join(git.directory, path));
      }
      await this.files.switchTo(git, head, 'restoring');
      this.files.untracked.stopWatching();
      await this.files.finish(git, () => GIT_FILES.forEach((name) => this.#restoreGitFile(name)));
      if (branch) await git.run(['symbolic-ref', 'HEAD', branch]);
      for (const folder of listModuleDirs(gitDir)) if (!moduleDirs.includes(folder)) remove(join(gitDir, folder));
      if (moduleDirs.length === 0) remove(join(gitDir, 'modules'));
    }
    this.files.untracked.stopWatching();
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
    const { path } = this.snapshot;
    this.#removed.take(join(outerRoot, fileAbove(outerRoot, path) ?? path), { generated: true });
    move(this.parkingPlace, clearWay(outerRoot, path));
    // Where an old commit has this submodule at another path, git has pointed its config there.
    this.#restoreGitFile('config');
  }

  async #settle(): Promise<string | undefined> {
    await this.files.settle(this.git);
    if (this.submodules.length === 0 && !existsSync(join(this.git.directory, '.gitmodules'))) return undefined;
    const pinned = await listSubmodules(this.git);
    for (const { path, id } of pinned) {
      const own = this.ownSubmodule(path);
      if (!own) continue;
      own.unpark(this.git.directory);
      if (!(await obtainCommit(own.git, id))) return path;
      try {
        await own.moveTo(id);
      } catch (error) {
        if (!(error instanceof CheckoutFailure)) throw error;
        return path;
      }
      const missing = await own.#settle();
      if (missing) return `${path}/${missing}`;
    }
    const others = pinned.filter(({ path }) => !this.ownSubmodule(path));
    const isTaken = ({ path }: IndexEntry) =>
      this.files.untracked.occupies(path) && !isVacant(join(this.git.directory, path));
    // Files that the user put in a submodule's place stand for it. A repository of theirs there is at the wrong commit.
    const blocked = others.find((entry) => isTaken(entry) && existsSync(join(this.git.directory, entry.path, '.git')));
    const free = others.filter((entry) => !isTaken(entry));
    return blocked?.path ?? this.#borrowed.populate(this.git, free);
  }

  /** The user's submodules wait in the vault, since the next commit may lack them or have plain files in their place. */
  #clearSubmodules(): void {
    this.#borrowed.clear(this.git.directory);
    for (const { git, parkingPlace } of this.submodules) {
      if (!existsSync(parkingPlace) && existsSync(git.directory)) move(git.directory, parkingPlace);
    }
  }

  #restoreGitFile(name: string): void {
    const saved = join(this.vault, 'git', name);
    if (existsSync(saved)) writeAtomically(join(this.snapshot.gitDir, name), readFileSync(saved));
    else remove(join(this.snapshot.gitDir, name));
  }
}
