import { existsSync, readdirSync, readFileSync, rmdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Git } from '../../git/git.ts';
import type { Repository } from '../../git/repository.ts';
import type { Checkout } from '../checkout/checkout.ts';
import { FileTimes } from '../checkout/file-times.ts';
import { forceCheckout } from '../checkout/force-checkout.ts';
import { listChanges, refreshIndex } from '../checkout/status.ts';
import { BorrowedSubmodules, listSubmodules } from '../checkout/submodules.ts';
import { remove } from '../files.ts';

/** A worktree of our own, in which nothing outlives a run. */
export class IsolatedCheckout implements Checkout {
  readonly git: Git;
  readonly #submodules: BorrowedSubmodules;
  /** Caches outside the worktree outlive a run too. */
  readonly #times: FileTimes;

  private constructor(git: Git, optionalSubmodules: string[]) {
    this.git = git;
    this.#submodules = new BorrowedSubmodules(optionalSubmodules);
    this.#times = new FileTimes(git.directory);
  }

  /** `folder` keeps the name of the user's own, since some tools go by it. */
  static async create({ git, root }: Repository, folder: string, commit: string): Promise<IsolatedCheckout> {
    const path = join(folder, basename(root));
    await git.run(['worktree', 'add', '--quiet', '--detach', '--no-checkout', path, commit]);
    const submodules = existsSync(join(root, '.gitmodules')) ? await listSubmodules(git) : [];
    const uninitialised = submodules
      .map((entry) => entry.path)
      .filter((inner) => !existsSync(join(root, inner, '.git')));
    return new IsolatedCheckout(git.at(path), uninitialised);
  }

  async moveTo(commit: string): Promise<void> {
    this.#submodules.clear(this.git.directory);
    const changes = await listChanges(this.git, commit, { fromFiles: true });
    this.#times.expect(changes);
    await forceCheckout(this.git, commit, changes);
    await this.git.run(['clean', '-ffdxq']);
  }

  async makeRoomFor(commit: string): Promise<void> {
    this.#times.expect((await listChanges(this.git, commit)).map((change) => ({ ...change, to: undefined })));
  }

  async settle(): Promise<string | undefined> {
    if (await this.#times.separate()) await refreshIndex(this.git);
    if (!existsSync(join(this.git.directory, '.gitmodules'))) return undefined;
    return this.#submodules.populate(this.git, await listSubmodules(this.git));
  }

  bookmark(): Promise<() => Promise<boolean>> {
    return Promise.resolve(() => Promise.resolve(false));
  }
}

/** Makes git forget the worktrees below `folder`. `git worktree prune` would take the user's absent ones too. */
export function forgetWorktrees(commonDir: string, folder: string): void {
  const records = join(commonDir, 'worktrees');
  if (!existsSync(records)) return;
  for (const name of readdirSync(records)) {
    const link = join(records, name, 'gitdir');
    if (existsSync(link) && resolve(records, name, readFileSync(link, 'utf8').trim()).startsWith(folder))
      remove(join(records, name));
  }
  if (readdirSync(records).length === 0) rmdirSync(records);
}
