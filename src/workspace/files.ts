import { createHash } from 'node:crypto';
import {
  chmodSync,
  closeSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readlinkSync,
  readSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '../errors.ts';
import { foldersOf } from './path-set.ts';

export const PERMISSIONS = 0o7777;

export function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR' || codeOf(error) === 'ELOOP') return undefined;
    throw error;
  }
}

/** The file or link that stands where `path` needs a folder. */
export const fileAbove = (root: string, path: string): string | undefined =>
  foldersOf(path).find((folder) => statOf(join(root, folder))?.isDirectory() === false);

/** As git sees it: what lies behind a link is not there. */
export function statInside(root: string, path: string): Stats | undefined {
  const stat = statOf(join(root, path));
  return stat && fileAbove(root, path) === undefined ? stat : undefined;
}

/** Whether a file or link is at `path`. */
export const hasFile = (root: string, path: string): boolean => statInside(root, path)?.isDirectory() === false;

/** Changes whenever the file is written, replaced or removed. */
export const stampFrom = (stat: Stats | undefined): string =>
  stat ? `${stat.ino}:${stat.size}:${stat.mtimeMs}:${stat.ctimeMs}` : 'absent';
export const stampOf = (path: string): string => stampFrom(statOf(path));

export const isEmptyFolder = (path: string): boolean =>
  statOf(path)?.isDirectory() === true && attempt(() => readdirSync(path))?.length === 0;
export const isVacant = (path: string): boolean => !statOf(path) || isEmptyFolder(path);

export function remove(path: string): void {
  if (statOf(path)) rmSync(path, { recursive: true, force: true });
}

/** Makes `path` free to be written, without ever following a link out of `root`. */
export function clearWay(root: string, path: string): string {
  const target = join(root, path);
  remove(join(root, fileAbove(root, path) ?? path));
  mkdirSync(dirname(target), { recursive: true });
  return target;
}

/** Copies a file, link or folder with its mode and times, replacing what is there. */
export function copyEntry(fromRoot: string, toRoot: string, path: string): void {
  copy(join(fromRoot, path), clearWay(toRoot, path));
}

function copy(source: string, target: string): void {
  const stat = lstatSync(source);
  if (stat.isSymbolicLink()) return symlinkSync(readlinkSync(source), target);
  if (stat.isDirectory()) {
    mkdirSync(target);
    for (const name of readdirSync(source)) copy(join(source, name), join(target, name));
  } else if (stat.isFile()) copyFileSync(source, target, constants.COPYFILE_FICLONE);
  else return;
  chmodSync(target, stat.mode);
  utimesSync(target, stat.atimeMs / 1000, stat.mtimeMs / 1000);
}

/** A rename, also to another file system. After a kill, one of the two places has all of it. */
export function move(source: string, target: string): void {
  mkdirSync(dirname(target), { recursive: true });
  try {
    renameSync(source, target);
  } catch (error) {
    if (codeOf(error) !== 'EXDEV') throw error;
    const partial = `${target}.partial-copy`;
    remove(partial);
    copy(source, partial);
    if (statOf(partial)) renameSync(partial, target);
    remove(source);
  }
}

/** Nobody ever sees half of the file, even after a kill. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, content);
  renameSync(partial, path);
}

const chunk = Buffer.allocUnsafeSlow(256 * 1024);

/** The id that git would give the bytes of this file or link, were no filter applied. */
export function blobIdOf(path: string, stat: Stats, algorithm = 'sha1'): string {
  const hash = createHash(algorithm);
  if (stat.isSymbolicLink()) {
    const target = readlinkSync(path, 'buffer');
    return hash.update(`blob ${target.length}\0`).update(target).digest('hex');
  }
  hash.update(`blob ${stat.size}\0`);
  const descriptor = openSync(path, 'r');
  try {
    for (let left = stat.size, read = 1; left > 0 && read > 0; left -= read) {
      read = readSync(descriptor, chunk);
      hash.update(chunk.subarray(0, read));
    }
  } finally {
    closeSync(descriptor);
  }
  return hash.digest('hex');
}

/** For looking at what may be gone, or not ours to look at. */
export function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
