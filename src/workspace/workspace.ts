import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { messageOf, UserError } from '../errors.ts';
import { dropScratchRefs, type Repository } from '../git/repository.ts';
import type { Checkout } from './checkout.ts';
import { remove, writeAtomically } from './files.ts';
import { InPlaceCheckout } from './in-place.ts';
import { forgetWorktrees, IsolatedCheckout } from './isolated.ts';
import { acquireLock } from './lock.ts';
import { deathFile, recoverCheckout } from './recovery.ts';
import { saveCheckout, snapshotFile } from './snapshot.ts';

const SCRATCH_PREFIX = 'firstbad-scratch-';

export const temporaryFolder = (prefix: string): string =>
  realpathSync(mkdtempSync(join(process.env.RUNNER_TEMP || tmpdir(), prefix)));

/** The hunt's hold on a repository, from taking the lock until everything is as it was. */
export class Workspace {
  /** A folder outside the repository that lasts as long as the hunt. */
  readonly scratch: string;
  readonly deathFile: string;
  readonly #repository: Repository;
  readonly #vault: string;
  readonly #unlock: () => void;
  #inPlace: InPlaceCheckout | undefined;
  #worktrees = 0;

  private constructor(repository: Repository, vault: string, unlock: () => void) {
    this.#repository = repository;
    this.#vault = vault;
    this.#unlock = unlock;
    this.deathFile = deathFile(vault);
    this.scratch = temporaryFolder(SCRATCH_PREFIX);
    mkdirSync(vault);
    writeAtomically(join(vault, 'scratch'), this.scratch);
  }

  static async claim(repository: Repository, warn: (message: string) => void): Promise<Workspace> {
    const folder = join(repository.gitDir, 'firstbad');
    const vault = join(folder, 'saved');
    const unlock = acquireLock(folder);
    try {
      if (existsSync(vault)) {
        await dropScratch(repository, vault);
        const recovery = await recoverCheckout(repository, vault);
        if (recovery) warn(recovery);
        emptyVault(vault);
      }
      return new Workspace(repository, vault, unlock);
    } catch (error) {
      unlock();
      throw error;
    }
  }

  async inPlace(leaveAlone: readonly string[]): Promise<Checkout> {
    const { git, gitDir } = this.#repository;
    this.#inPlace ??= new InPlaceCheckout(git, await saveCheckout(git, gitDir, this.#vault, leaveAlone), this.#vault);
    return this.#inPlace;
  }

  /** The tracked files with local changes, which no run saw. Known once there is a checkout to test in. */
  get editedFiles(): string[] {
    const { edited = [], deleted = [] } = this.#inPlace?.snapshot ?? {};
    return [...edited, ...deleted];
  }

  get editsSetAside(): number {
    return this.editedFiles.length;
  }

  isolated(commit: string): Promise<Checkout> {
    return IsolatedCheckout.create(this.#repository, join(this.scratch, `job-${++this.#worktrees}`), commit);
  }

  async release(): Promise<void> {
    try {
      await Promise.all([this.#inPlace?.restore(), dropScratch(this.#repository, this.#vault)]);
      emptyVault(this.#vault);
    } catch (error) {
      throw new UserError(
        `The checkout could not be put back (${messageOf(error)}). Your files are safe in ${this.#vault}. ` +
          'Mend the cause and start firstbad again, which finishes the job.',
      );
    } finally {
      this.#unlock();
    }
  }
}

function emptyVault(vault: string): void {
  // First, so that a half-deleted vault is never recovered from.
  remove(snapshotFile(vault));
  remove(vault);
}

async function dropScratch(repository: Repository, vault: string): Promise<void> {
  await dropScratchRefs(repository);
  const note = join(vault, 'scratch');
  const scratch = existsSync(note) ? readFileSync(note, 'utf8') : '';
  if (!basename(scratch).startsWith(SCRATCH_PREFIX)) return;
  forgetWorktrees(repository.commonDir, scratch);
  try {
    remove(scratch);
  } catch {
    // A script may have left files that are not ours to delete. They are in the temporary folder, and harm nobody.
  }
}
