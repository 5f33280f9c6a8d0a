import { mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Git } from '../../git/git.ts';
import { CheckoutFailure } from '../checkout/checkout.ts';
import { FileTimes } from '../checkout/file-times.ts';
import { forceCheckout } from '../checkout/force-checkout.ts';
import { listChanges, listDifferences, refreshIndex, type Change } from '../checkout/status.ts';
import { attempt, fileAbove, hasFile, remove, stampOf, statInside, statOf } from '../files.ts';
import { PathSet } from '../path-set.ts';
import { Backup, type Stamps } from '../saving/backup.ts';
import { Journal } from '../saving/journal.ts';
import type { Snapshot } from '../saving/snapshot.ts';
import { unstage, watchAgain } from '../saving/staging.ts';
import { Obstacles } from './obstacles.ts';
import { Parking } from './parking.ts';
import type { RemovedFiles } from './removed-files.ts';
import { Tidier } from './tidier.ts';
import { setMode, TrackedFiles } from './tracked-files.ts';
import { UntrackedFiles } from './untracked-files.ts';

export interface WorkTreeSettings {
  root: string;
  snapshot: Snapshot;
  vault: string;
  stamps: Stamps;
  removed: RemovedFiles;
  /** For a recovery: when the hunt died. */
  since: number | undefined;
}

const isIgnoreFile = (path: string) => basename(path) === '.gitignore';

/** The files of the user's checkout, apart from its submodules, on their way through the commits and back. */
export class WorkTree {
  readonly journal: Journal;
  readonly backup: Backup;
  readonly parking: Parking;
  readonly untracked: UntrackedFiles;
  readonly tidier: Tidier;
  readonly obstacles: Obstacles;
  readonly #settings: WorkTreeSettings;
  readonly #times: FileTimes;
  /** The commit that we last checked out, and how the index looked then and when the last run began. */
  #last: { commit: string; index: string; indexAtRun?: string } | undefined;
  /** Tracked paths that a checkout or a patch may have written since that commit, and how they looked before. */
  readonly #ours = new Map<string, string>();

  constructor(settings: WorkTreeSettings) {
    const { root, snapshot, vault, stamps, removed, since } = settings;
    this.#settings = settings;
    this.#times = new FileTimes(root);
    this.journal = new Journal(vault);
    this.backup = new Backup(root, vault, snapshot.packed, stamps);
    this.parking = new Parking(root, vault, this.journal);
    this.untracked = new UntrackedFiles(root, snapshot, this.backup, this.parking);
    this.tidier = new Tidier({
      root,
      backup: this.backup,
      untracked: this.untracked,
      removed,
      times: this.#times,
      since,
    });
    this.obstacles = new Obstacles(root, this.journal, this.parking, {
      isUsers: (path) => this.untracked.occupies(path),
      isOriginal: (folder) => this.untracked.isOriginal(folder),
    });
  }

  async switchTo(git: Git, commit: string, phase: 'moving' | 'restoring' = 'moving'): Promise<void> {
    const { root, snapshot } = this.#settings;
    this.obstacles.unpin();
    if (this.journal.state.phase !== 'running') this.#dropHalfDoneWork();
    const isIndexOurs = [this.#last?.index, this.#last?.indexAtRun].includes(this.#indexStamp());
    const { arriving, returned } = this.journal.state;
    if (!this.#last) await watchAgain(git, snapshot.unwatched);
    const patched = new Set([...this.#ours.keys(), ...arriving]);
    const staged = isIndexOurs ? [] : await unstage(git, this.#last?.commit ?? 'HEAD', { patched, returned });
    this.#ours.clear();
    this.journal.note({ phase, returned: [] });

    const isRepeat = this.#last?.commit === commit && this.#last.index === this.#indexStamp();
    const [differences, committed] = await Promise.all([
      listDifferences(git),
      isRepeat ? [] : listChanges(git, commit),
    ]);
    const modified = [...new Set([...differences.modified, ...staged])];
    const undone = await this.tidier.tidy(git, { ...differences, modified });
    this.obstacles.suspectEmpty(this.untracked.originalFoldersIn(differences.untracked));
    const known = new Set(committed.map(({ path }) => path));
    const changes = [...committed, ...undone.filter(({ path }) => !known.has(path))];
    const head = attempt(() => readFileSync(join(snapshot.gitDir, 'HEAD'), 'utf8').trim());
    if (isRepeat && changes.length === 0 && head === commit) {
      this.journal.note({ arriving: [] });
      return this.obstacles.unpin();
    }

    this.#times.expect(committed);
    await this.#clearFor(git, changes, { certain: true });
    // Git would write again each file that was only touched, and what was built from it would look out of date.
    if (phase === 'restoring' && committed.length === 0) await refreshIndex(git);
    try {
      await forceCheckout(git, commit, changes);
    } catch (error) {
      if (phase !== 'restoring' || !(error instanceof CheckoutFailure) || snapshot.version === 1) throw error;
      // The user's bytes do not depend on the filter that failed. `finish` writes whatever is missing.
      for (const { path } of changes) if (hasFile(root, path)) remove(join(root, path));
      await git.run(['read-tree', commit]);
      await git.run(['update-ref', '--no-deref', 'HEAD', commit]);
    }
    this.#last = { commit, index: this.#indexStamp() };
    this.#ours.clear();
    this.journal.note({ arriving: [] });
    this.obstacles.unpin();
    if (changes.some(({ path }) => isIgnoreFile(path))) {
      await this.tidier.sweep(git, (await listDifferences(git)).untracked, { generated: true });
    }
  }

  async makeRoomFor(git: Git, commit: string): Promise<void> {
    const changes = await listChanges(git, commit);
    this.#times.expect(changes.map((change) => ({ ...change, to: undefined })));
    await this.#clearFor(git, changes, { certain: false });
  }

  async settle(git: Git): Promise<void> {
    this.obstacles.unpin();
    await this.separateTimes(git);
    const arriving = this.journal.state.arriving.filter((path) => statInside(this.#settings.root, path));
    this.journal.note({ arriving, phase: 'running' });
    this.parking.returnWhatFits();
    if (this.#last) this.#last.indexAtRun = this.#indexStamp();
  }

  /** What is built at the user's own commit stays, and must not look older than its sources. */
  async separateTimes(git: Git): Promise<void> {
    const neverAhead = this.#last?.commit === this.#settings.snapshot.head;
    if (await this.#times.separate({ neverAhead })) await refreshIndex(git);
  }

  /** Turns a clean checkout of the original commit into what the user had. */
  async finish(git: Git, restoreIndex: () => void): Promise<void> {
    const { root, snapshot, removed } = this.#settings;
    const tracked = new TrackedFiles(root, snapshot, this.backup, this.#times);
    tracked.removeUnwanted();
    this.obstacles.removeCreated();
    this.parking.returnAll((path) => this.untracked.occupies(path), removed);
    this.obstacles.removeCreated();
    await this.tidier.putBack();
    restoreIndex();
    await tracked.restore(git);
    if ([...snapshot.edited, ...snapshot.deleted].some(isIgnoreFile)) {
      const spared = new PathSet(
        [...snapshot.edited, ...snapshot.submodules.map(({ path }) => path)],
        snapshot.folders,
      );
      await this.tidier.sweep(git, (await listDifferences(git)).untracked, { spared, generated: true });
    }
    const modes = new Map(snapshot.modes);
    for (const path of snapshot.folders) {
      if (!statOf(join(root, path)) && !fileAbove(root, path)) mkdirSync(join(root, path), { recursive: true });
      if (!modes.has(path)) setMode(root, path, 0o777 & ~process.umask());
    }
    for (const [path, mode] of modes) setMode(root, path, mode);
    await this.#times.separate({ neverAhead: true });
    await refreshIndex(git);
  }

  async #clearFor(git: Git, changes: readonly Change[], how: { certain: boolean }): Promise<void> {
    if (this.obstacles.clearFor(changes, how)) await refreshIndex(git);
    for (const { path, kind } of changes) {
      if (kind !== 'add' && !this.#ours.has(path)) this.#ours.set(path, stampOf(join(this.#settings.root, path)));
    }
  }

  /** What a checkout or a patch wrote before it failed or was killed. No run has seen it. */
  #dropHalfDoneWork(): void {
    const { root } = this.#settings;
    for (const path of this.journal.state.arriving) {
      if (hasFile(root, path) && !this.tidier.isLater(path)) remove(join(root, path));
    }
    for (const [path, stamp] of this.#ours) {
      if (stampOf(join(root, path)) !== stamp && hasFile(root, path)) remove(join(root, path));
    }
  }

  #indexStamp(): string {
    return stampOf(join(this.#settings.snapshot.gitDir, 'index'));
  }
}
