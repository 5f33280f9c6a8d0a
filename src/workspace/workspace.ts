import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { messageOf, UserError } from '../errors.ts';
import { dropScratchRefs, type Repository } from '../git/repository.ts';
import type { Checkout } from './checkout/checkout.ts';
import { inspectLfs } from './checkout/lfs.ts';
import { readTrackedStatus } from './checkout/status.ts';
import { attempt, remove, writeAtomically } from './files.ts';
import { InPlaceCheckout } from './in-place/in-place.ts';
import { RemovedFiles } from './in-place/removed-files.ts';
import { packageFolders } from './isolated/editable-installs.ts';
import { forgetWorktrees, IsolatedCheckout } from './isolated/isolated.ts';
import { findReach } from './isolated/reach.ts';
import { redirectInstalls } from './isolated/stranded-installs.ts';
import { noteBorrowed, stillBorrowed, vaultOf } from './saving/borrowed.ts';
import { acquireLock, latestLifeOfOwner } from './saving/lock.ts';
import { deathFile, recoverCheckout } from './saving/recovery.ts';
import { saveCheckout } from './saving/save.ts';
import { snapshotFile } from './saving/snapshot.ts';

const SCRATCH_PREFIX = 'firstbad-scratch-';
const JOB_PREFIX = 'job-';

type Warn = (message: string) => void;

/** What is found out once, for all worktrees. */
interface Isolation {
  repository: Repository;
  packageFolders: string[];
}

export const temporaryFolder = (prefix: string): string =>
  realpathSync.native(mkdtempSync(join(process.env.RUNNER_TEMP || tmpdir(), prefix)));

/** The hunt's hold on a repository, from taking the lock until everything is as it was. */
export class Workspace {
  /** A folder outside the repository that lasts as long as the hunt. */
  readonly scratch: string;
  readonly deathFile: string;
  readonly #repository: Repository;
  readonly #vault: string;
  readonly #unlock: () => void;
  readonly #warn: Warn;
  readonly #attended: boolean;
  readonly #removed: RemovedFiles;
  #inPlace: InPlaceCheckout | undefined;
  #isolation: Isolation | undefined;
  #editedFiles: string[] = [];
  #worktrees = 0;

  private constructor(repository: Repository, vault: string, unlock: () => void, warn: Warn, attended: boolean) {
    this.#attended = attended;
    this.#repository = repository;
    this.#vault = vault;
    this.#unlock = unlock;
    this.#warn = warn;
    this.#removed = new RemovedFiles(repository.root, repository.gitDir);
    this.deathFile = deathFile(vault);
    this.scratch = temporaryFolder(SCRATCH_PREFIX);
    // Copies of files from private folders are in here.
    mkdirSync(vault, { mode: 0o700 });
    writeAtomically(join(vault, 'scratch'), this.scratch);
  }

  /** In CI nobody is at the keyboard, so whatever is written during the hunt is the scripts' doing. */
  static async claim(
    repository: Repository,
    warn: Warn,
    { attended = !process.env.CI && !process.env.GITHUB_ACTIONS } = {},
  ): Promise<Workspace> {
    const vault = vaultOf(repository);
    const folder = dirname(vault);
    const latestLife = latestLifeOfOwner(folder);
    const unlock = acquireLock(folder);
    try {
      if (existsSync(vault)) {
        const other = stillBorrowed(vault, repository);
        if (other) {
          const named: Warn = (message) => warn(`${other.root}: ${message}`);
          await (await Workspace.claim(other, named, { attended })).release();
          named('What was built or installed from it may be of another commit. Build it again.');
        }
        const recovery = await recoverCheckout(repository, vault, latestLife).catch((error: unknown) => {
          throw error instanceof UserError ? error : notPutBack(error, vault);
        });
        if (recovery) warn(recovery);
        await dropScratch(repository, vault, warn);
        emptyVault(vault);
      }
      return new Workspace(repository, vault, unlock, warn, attended);
    } catch (error) {
      unlock();
      throw error;
    }
  }

  /** A hold on another repository, one at a time. After a kill, the next claim of ours puts that one back too. */
  borrow(other: Repository): Promise<Workspace> {
    noteBorrowed(this.#vault, other);
    return Workspace.claim(other, this.#warn, { attended: this.#attended });
  }

  async inPlace(leaveAlone: readonly string[]): Promise<Checkout> {
    if (!this.#inPlace) {
      const { git, gitDir } = this.#repository;
      const saved = await saveCheckout(git, gitDir, this.#vault, leaveAlone);
      this.#inPlace = new InPlaceCheckout(git, { ...saved, vault: this.#vault, removed: this.#removed });
      this.#editedFiles = [...saved.snapshot.edited, ...saved.snapshot.deleted];
    }
    return this.#inPlace;
  }

  /** The tracked files with local changes, which no run saw. Known once there is a checkout to test in. */
  get editedFiles(): string[] {
    return this.#editedFiles;
  }

  async isolated(commit: string): Promise<Checkout> {
    this.#isolation ??= await this.#prepareIsolation();
    const folder = join(this.scratch, `${JOB_PREFIX}${++this.#worktrees}`);
    return IsolatedCheckout.create(this.#isolation.repository, folder, commit);
  }

  async release(): Promise<void> {
    try {
      await this.#inPlace?.restore();
      await dropScratch(this.#repository, this.#vault, this.#warn, this.#isolation?.packageFolders);
      emptyVault(this.#vault);
      const news = attempt(() => this.#removed.finish({ attended: this.#attended }));
      if (news) this.#warn(news);
    } catch (error) {
      attempt(() => writeAtomically(this.deathFile, ''));
      throw notPutBack(error, this.#vault);
    } finally {
      this.#unlock();
    }
  }

  async #prepareIsolation(): Promise<Isolation> {
    const { git, root } = this.#repository;
    const snapshot = this.#inPlace?.snapshot;
    const [folders, config, status] = await Promise.all([
      packageFolders(this.#repository),
      snapshot?.lfsConfig ?? inspectLfs(git).then((lfs) => lfs.config),
      snapshot ? undefined : readTrackedStatus(git),
    ]);
    if (status) this.#editedFiles = status.changed;
    const reach = findReach(root, folders);
    if (reach) {
      this.#warn(
        `${reach} points into your checkout, so runs in a worktree may read its code in place of the commit's. ` +
          'Use a relative path, or install the project in `setup`.',
      );
    }
    return { repository: { ...this.#repository, git: git.with({ config }) }, packageFolders: folders };
  }
}

const notPutBack = (error: unknown, vault: string): UserError =>
  new UserError(
    `The checkout could not be put back (${messageOf(error)}). Your files are safe in ${vault}. ` +
      'Fix the cause and start firstbad again, which finishes the job.',
  );

function emptyVault(vault: string): void {
  // First, so that a half-deleted vault is never recovered from.
  remove(snapshotFile(vault));
  remove(vault);
}

async function dropScratch(repository: Repository, vault: string, warn: Warn, knownFolders?: string[]): Promise<void> {
  await dropScratchRefs(repository);
  const note = join(vault, 'scratch');
  const scratch = existsSync(note) ? readFileSync(note, 'utf8') : '';
  if (!basename(scratch).startsWith(SCRATCH_PREFIX)) return;
  const jobs = (attempt(() => readdirSync(scratch)) ?? []).filter((name) => name.startsWith(JOB_PREFIX));
  if (jobs.length > 0) {
    const worktrees = jobs.map((name) => join(scratch, name, basename(repository.root)));
    const news = redirectInstalls(repository.root, worktrees, knownFolders ?? (await packageFolders(repository)));
    if (news) warn(news);
  }
  forgetWorktrees(repository.commonDir, scratch);
  // A script may have left files that are not ours to delete. They are in the temporary folder, and harm nobody.
  attempt(() => remove(scratch));
}
