import {
  chmodSync,
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  utimesSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { attempt, blobIdOf, clearWay, copyEntry, hasFile, stampFrom, stampOf, statInside, statOf } from '../files.ts';
import type { PackedFile } from './snapshot.ts';

// Making a file costs far more than appending to one, so beyond this many, small files share a pack.
const MOST_LOOSE_FILES = 200;
const LARGEST_PACKED_BYTES = 256 * 1024;
const PACK_BUFFER_BYTES = 4 * 1024 ** 2;

/** How each file looked when it was last known to be the user's own. Empty after a kill. */
export type Stamps = Map<string, string>;

/** Copies of the user's files, from before the hunt. */
export class Backup {
  readonly stamps: Stamps;
  readonly #root: string;
  readonly #vault: string;
  readonly #packed: Map<string, PackedFile>;

  constructor(root: string, vault: string, packed: readonly PackedFile[], stamps: Stamps) {
    this.stamps = stamps;
    this.#root = root;
    this.#vault = vault;
    this.#packed = new Map(packed.map((file) => [file[0], file]));
  }

  hasCopyOf(path: string): boolean {
    return this.#packed.has(path) || hasFile(copiesIn(this.#vault), path);
  }

  /** Whether the checkout has the file as it was saved. */
  isIntact(path: string): boolean {
    const stamp = stampOf(`${this.#root}/${path}`);
    if (stamp === this.stamps.get(path)) return true;
    const stat = statInside(this.#root, path);
    if (!stat || !attempt(() => this.#matches(path, stat))) return false;
    this.stamps.set(path, stamp);
    return true;
  }

  /** Writes the file with its mode and time, into the checkout or into another folder. */
  restore(path: string, root = this.#root): void {
    const packed = this.#packed.get(path);
    if (packed) {
      const [, , , mode, modified] = packed;
      const target = clearWay(root, path);
      writeFileSync(target, this.#unpack(packed), { mode });
      chmodSync(target, mode);
      utimesSync(target, modified / 1000, modified / 1000);
    } else copyEntry(copiesIn(this.#vault), root, path);
    if (root === this.#root) this.stamps.set(path, stampOf(join(root, path)));
  }

  #matches(path: string, stat: Stats): boolean {
    const [file, copy] = [join(this.#root, path), join(copiesIn(this.#vault), path)];
    const packed = this.#packed.get(path);
    if (packed)
      return stat.size === packed[2] && stat.mode === packed[3] && readFileSync(file).equals(this.#unpack(packed));
    const saved = statOf(copy);
    if (saved?.size !== stat.size || saved.mode !== stat.mode || stat.isDirectory()) return false;
    return blobIdOf(file, stat) === blobIdOf(copy, saved);
  }

  #unpack([, offset, size]: PackedFile): Buffer {
    const content = Buffer.alloc(size);
    const descriptor = openSync(packIn(this.#vault), 'r');
    try {
      readSync(descriptor, content, 0, size, offset);
    } finally {
      closeSync(descriptor);
    }
    return content;
  }
}

export const copiesIn = (vault: string): string => join(vault, 'files');
export const packIn = (vault: string): string => join(vault, 'files.pack');

/** Copies the files, and says which went into the pack. `loose` ones never do, so that a person can find them. */
export function backUp(
  root: string,
  vault: string,
  { loose, others }: { loose: readonly string[]; others: readonly string[] },
  stamps: Stamps,
): PackedFile[] {
  const files = [...loose, ...others].map((path) => ({ path, stat: lstatSync(`${root}/${path}`) }));
  if (files.length > LIMITS.savedFiles || files.reduce((sum, { stat }) => sum + stat.size, 0) > LIMITS.savedBytes) {
    throw new UserError(
      `The checkout has more edited and untracked files than can be saved (${LIMITS.savedFiles} files or 2 GiB). ` +
        'Add the large ones to .gitignore, or set `isolate`.',
    );
  }
  mkdirSync(copiesIn(vault), { recursive: true });
  const small: typeof files = [];
  files.forEach(({ path, stat }, index) => {
    stamps.set(path, stampFrom(stat));
    const mayPack = index >= loose.length && others.length > MOST_LOOSE_FILES;
    if (mayPack && stat.isFile() && stat.size <= LARGEST_PACKED_BYTES) small.push({ path, stat });
    else copyEntry(root, copiesIn(vault), path);
  });
  return small.length > 0 ? pack(root, packIn(vault), small) : [];
}

function pack(root: string, target: string, files: readonly { path: string; stat: Stats }[]): PackedFile[] {
  const buffer = Buffer.allocUnsafe(PACK_BUFFER_BYTES);
  let [flushed, filled] = [0, 0];
  const flush = () => {
    writeFileSync(target, buffer.subarray(0, filled), { flag: 'a', mode: 0o600 });
    [flushed, filled] = [flushed + filled, 0];
  };
  const packed = files.map(({ path, stat }): PackedFile => {
    if (filled + stat.size > buffer.length) flush();
    const descriptor = openSync(`${root}/${path}`, 'r');
    const offset = flushed + filled;
    try {
      filled += readSync(descriptor, buffer, filled, stat.size, 0);
    } finally {
      closeSync(descriptor);
    }
    return [path, offset, flushed + filled - offset, stat.mode, stat.mtimeMs];
  });
  flush();
  return packed;
}
