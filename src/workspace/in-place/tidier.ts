import { join } from 'node:path';
import { literal, type Git } from '../../git/git.ts';
import type { FileTimes } from '../checkout/file-times.ts';
import { listDifferences, readTrackedStatus, type Change, type Differences } from '../checkout/status.ts';
import { listSubmodules } from '../checkout/submodules.ts';
import { fileAbove, hasFile, remove, stampOf, statInside, statOf } from '../files.ts';
import { PathSet } from '../path-set.ts';
import type { Backup } from '../saving/backup.ts';
import type { RemovedFiles } from './removed-files.ts';
import { contentsOf, type UntrackedFiles } from './untracked-files.ts';

interface Parts {
  root: string;
  backup: Backup;
  untracked: UntrackedFiles;
  removed: RemovedFiles;
  times: FileTimes;
  /** After a kill: untracked files that were written since then are the user's, and stay as they are. */
  since: number | undefined;
}

/** Undoes what a run did to the checkout. Nothing is destroyed: it all goes to `RemovedFiles`. */
export class Tidier {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Leaves the modified tracked files missing, and gives them as changes for the next checkout to make. */
  async tidy(git: Git, { modified, untracked: listed }: Differences): Promise<Change[]> {
    const { root, times } = this.#parts;
    const folders = modified.filter((path) => statInside(root, path)?.isDirectory());
    const submodules = new Set(folders.length > 0 ? (await listSubmodules(git)).map(({ path }) => path) : []);
    const changes = modified.map((path): Change => ({ path, kind: 'modify', isSubmodule: submodules.has(path) }));
    times.expect(changes);
    for (const path of modified) if (hasFile(root, path)) this.discard(path);
    await this.sweep(git, [...listed, ...folders.filter((path) => !submodules.has(path)).map((path) => `${path}/`)]);
    await this.putBack();
    return changes;
  }

  async sweep(git: Git, listed: readonly string[], { spared = new PathSet([]), generated = false } = {}) {
    const { root, untracked, since } = this.#parts;
    for (const leftover of await untracked.findLeftovers(git, listed, spared)) {
      const { files } = since === undefined ? { files: [] } : contentsOf(root, leftover);
      const older = files.filter((path) => !this.isLater(path));
      for (const path of older.length < files.length ? older : [leftover]) this.discard(path, generated);
    }
  }

  /** Makes the user's untracked files what they were. */
  async putBack(except = new PathSet([])): Promise<void> {
    const { root, backup, untracked } = this.#parts;
    for (const path of await untracked.disturbed()) {
      if (except.covers(path) || this.isLater(path)) continue;
      this.#parts.removed.take(join(root, fileAbove(root, path) ?? path));
      backup.restore(path);
    }
    untracked.restoreEmptyFolders();
  }

  discard(path: string, generated = false): void {
    const { root, backup, removed } = this.#parts;
    if (backup.hasCopyOf(path) && backup.isIntact(path)) remove(join(root, path));
    else removed.take(join(root, path), { generated });
  }

  isLater(path: string): boolean {
    const { root, since } = this.#parts;
    return since !== undefined && (statInside(root, path)?.ctimeMs ?? 0) > since;
  }

  /** Notes what `setup` made. The function returned undoes all that came after, unless that touched any of it. */
  async bookmark(git: Git): Promise<() => Promise<boolean>> {
    const { root, untracked, times } = this.#parts;
    const look = () => Promise.all([readTrackedStatus(git), listDifferences(git)]);
    const [marked, { untracked: listed }] = await look();
    const made = { files: [...marked.changed, ...marked.added, ...(await untracked.disturbed())], folders: [] };
    for (const leftover of await untracked.findLeftovers(git, listed)) contentsOf(root, leftover, made);
    const stampAt = (path: string) => (statOf(join(root, path))?.isDirectory() ? 'folder' : stampOf(join(root, path)));
    const stamps = new Map(made.files.map((path) => [path, stampAt(path)]));
    const spared = new PathSet(made.files, made.folders);

    return async () => {
      const [now, differences] = await look();
      const changed = [...now.changed, ...now.added].filter((path) => !stamps.has(path));
      const isLost =
        [...stamps].some(([path, stamp]) => stampAt(path) !== stamp) ||
        made.folders.some((path) => stampAt(path) !== 'folder');
      const isTangled = changed.some((path) => stampAt(path) === 'folder' || fileAbove(root, path) !== undefined);
      const staged = now.added.some((path) => !stamps.has(path));
      if (isLost || isTangled || staged || now.head !== marked.head || now.changedSubmodules.length > 0) return false;

      times.expect(changed.map((path) => ({ path, kind: 'modify' })));
      for (const path of changed) this.discard(path);
      const input = changed.map(literal).join('\0');
      if (input)
        await git.run(['checkout', '--quiet', 'HEAD', '--pathspec-from-file=-', '--pathspec-file-nul'], { input });
      await this.sweep(git, differences.untracked, { spared });
      await this.putBack(spared);
      return true;
    };
  }
}
