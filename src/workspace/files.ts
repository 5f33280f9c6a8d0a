import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '../errors.ts';

export function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Changes whenever the file is written, replaced or removed. */
export function stampOf(path: string): string {
  const stat = statOf(path);
  return stat ? `${stat.ino}:${stat.size}:${stat.ctimeMs}` : 'absent';
}

export const isVacant = (folder: string): boolean =>
  !statOf(folder) || (statOf(folder)!.isDirectory() && readdirSync(folder).length === 0);

export function remove(path: string): void {
  if (statOf(path)) rmSync(path, { recursive: true, force: true });
}

/** For "a/b/c": "a", then "a/b". */
export function foldersOf(path: string): string[] {
  const parts = path.split('/').slice(0, -1);
  return parts.map((_, index) => parts.slice(0, index + 1).join('/'));
}

/** Makes `path` free to be written, without ever following a link out of `root`. */
export function clearWay(root: string, path: string): string {
  for (const folder of foldersOf(path)) {
    if (statOf(join(root, folder))?.isDirectory() === false) remove(join(root, folder));
  }
  const target = join(root, path);
  remove(target);
  mkdirSync(dirname(target), { recursive: true });
  return target;
}

/** Copies a file, link or folder with its mode and times, replacing what is there. */
export function copyEntry(fromRoot: string, toRoot: string, path: string): void {
  const source = join(fromRoot, path);
  const stat = lstatSync(source);
  const target = clearWay(toRoot, path);
  if (stat.isSymbolicLink()) return symlinkSync(readlinkSync(source), target);
  if (stat.isDirectory()) {
    mkdirSync(target);
    for (const name of readdirSync(source)) copyEntry(fromRoot, toRoot, `${path}/${name}`);
  } else if (stat.isFile()) copyFileSync(source, target, constants.COPYFILE_FICLONE);
  else return;
  chmodSync(target, stat.mode);
  utimesSync(target, stat.atimeMs / 1000, stat.mtimeMs / 1000);
}

/** Nobody ever sees half of the file, even after a kill. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, content);
  renameSync(partial, path);
}

/** Paths, and everything below them. */
export class PathSet {
  readonly #paths = new Set<string>();
  readonly #folders = new Set<string>();

  constructor(paths: Iterable<string>) {
    for (const path of paths) {
      this.#paths.add(path);
      for (const folder of foldersOf(path)) this.#folders.add(folder);
    }
  }

  covers(path: string): boolean {
    return this.#paths.has(path) || foldersOf(path).some((folder) => this.#paths.has(folder));
  }

  reachesInto(folder: string): boolean {
    return this.#folders.has(folder);
  }

  overlaps(path: string): boolean {
    return this.covers(path) || this.reachesInto(path);
  }
}

/** For looking at what may be gone, or not ours to look at. */
export function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
