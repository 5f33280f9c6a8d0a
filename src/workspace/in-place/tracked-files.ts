import { chmodSync, constants, copyFileSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../../git/git.ts';
import type { FileTimes } from '../checkout/file-times.ts';
import { readIndex, type IndexEntry } from '../checkout/status.ts';
import { blobIdOf, clearWay, hasFile, PERMISSIONS, remove, stampFrom, statInside, statOf } from '../files.ts';
import type { Backup, Stamps } from '../saving/backup.ts';
import { readBlobs } from '../saving/blobs.ts';
import type { Snapshot } from '../saving/snapshot.ts';

const LARGEST_TEXT_BYTES = 8 * 1024 ** 2;

/** Whether the bytes on disk are the blob's. Notes how the file looks, so that an untouched one is never read again. */
export function holdsBlob(root: string, { path, id }: IndexEntry, stamps: Stamps): boolean {
  const stat = statOf(`${root}/${path}`);
  stamps.set(path, stampFrom(stat));
  if (!stat?.isFile() && !stat?.isSymbolicLink()) return false;
  return blobIdOf(`${root}/${path}`, stat, id.length === 64 ? 'sha256' : 'sha1') === id;
}

export const usualMode = (isExecutable: boolean): number => (isExecutable ? 0o777 : 0o666) & ~process.umask();

/** Brings the tracked files back byte for byte, which a checkout does not: it applies filters and line endings anew. */
export class TrackedFiles {
  readonly #root: string;
  readonly #snapshot: Snapshot;
  readonly #backup: Backup;
  readonly #times: FileTimes;

  constructor(root: string, snapshot: Snapshot, backup: Backup, times: FileTimes) {
    this.#root = root;
    this.#snapshot = snapshot;
    this.#backup = backup;
    this.#times = times;
  }

  /** Takes out of a clean checkout of the original commit what the user did not have. */
  removeUnwanted(): void {
    const { deleted, edited, sparse } = this.#snapshot;
    this.#times.expect(edited.map((path) => ({ path, kind: 'modify' })));
    for (const path of [...deleted, ...edited, ...sparse])
      if (hasFile(this.#root, path)) remove(join(this.#root, path));
  }

  /** Comes once the user's index is back. */
  async restore(git: Git): Promise<void> {
    const { version, edited, deleted, sparse, kept, converted, lfsObjects } = this.#snapshot;
    for (const path of edited) this.#replace(path, () => this.#backup.restore(path));
    if (version === 1) return;
    for (const path of converted)
      if (!this.#backup.isIntact(path)) this.#replace(path, () => this.#backup.restore(path));
    for (const [path, object] of lfsObjects) {
      if (statInside(this.#root, path)?.size === statOf(object)?.size) continue;
      this.#replace(path, () => copyFileSync(object, clearWay(this.#root, path), constants.COPYFILE_FICLONE));
    }

    const done = new Set([...edited, ...deleted, ...sparse, ...kept, ...converted]);
    const inLfs = new Set(lfsObjects.map(([path]) => path));
    const { stamps } = this.#backup;
    const touched = (await readIndex(git)).filter(
      ({ path, isSubmodule }) =>
        !isSubmodule &&
        !done.has(path) &&
        !path.includes('\ufffd') &&
        stampFrom(statOf(`${this.#root}/${path}`)) !== stamps.get(path),
    );
    const wrong = touched.filter((entry) => !inLfs.has(entry.path) && !holdsBlob(this.#root, entry, stamps));
    for await (const [{ path, isLink }, content] of readBlobs(git, wrong)) {
      this.#replace(path, () => {
        const target = clearWay(this.#root, path);
        if (isLink) symlinkSync(content, target);
        else writeFileSync(target, content);
      });
    }
    for (const { path, isExecutable } of touched) setMode(this.#root, path, usualMode(isExecutable));
  }

  /** With its old time, a build tool would take what another commit built from this file to be current. */
  #replace(path: string, write: () => void): void {
    const file = join(this.#root, path);
    const before = statInside(this.#root, path);
    const textBefore = this.#textOf(path);
    this.#times.expect([{ path, kind: 'modify' }]);
    write();
    const after = statOf(file);
    if (!after?.isFile()) return;
    // Other line endings are no reason to build again.
    const sameText =
      before && before.size !== after.size && textBefore !== undefined && textBefore === this.#textOf(path);
    const time = sameText ? before.mtime : new Date();
    utimesSync(file, time, time);
  }

  #textOf(path: string): string | undefined {
    const stat = statInside(this.#root, path);
    if (!stat?.isFile() || stat.size > LARGEST_TEXT_BYTES) return undefined;
    return readFileSync(join(this.#root, path), 'latin1').replaceAll('\r\n', '\n');
  }
}

export function setMode(root: string, path: string, mode: number): void {
  const stat = process.platform === 'win32' ? undefined : statOf(join(root, path));
  if (!stat || stat.isSymbolicLink() || (stat.mode & PERMISSIONS) === mode) return;
  if (statInside(root, path)) chmodSync(join(root, path), mode);
}
