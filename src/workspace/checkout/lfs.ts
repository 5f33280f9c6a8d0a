import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../../git/git.ts';
import { statOf } from '../files.ts';
import { foldersOf, PathSet } from '../path-set.ts';
import { readBlobs } from '../saving/blobs.ts';
import type { IndexEntry } from './status.ts';

const LARGEST_POINTER_BYTES = 1024;
const POINTER = /^version https:\/\/\S+\r?\n(?:.*\r?\n)*?oid sha256:([0-9a-f]{64})\r?\n/;
// The patterns travel in an environment variable, and Windows allows 32,767 characters for all of them.
const LONGEST_PATTERNS = 16_000;

export interface LfsFiles {
  /** The files whose content was fetched. */
  fetched: Set<string>;
  /** Git settings under which what is a pointer here stays one. */
  config: [string, string][];
}

export async function inspectLfs(git: Git): Promise<LfsFiles> {
  const [pointers, fetched]: [string[], string[]] = [[], []];
  for (const path of await git.fields(['ls-files', '-z', '--', ':(attr:filter=lfs)'])) {
    const file = join(git.directory, path);
    const stat = statOf(file);
    if (!stat?.isFile() || stat.size === 0) continue;
    const isPointer = stat.size <= LARGEST_POINTER_BYTES && POINTER.test(readFileSync(file, 'utf8'));
    (isPointer ? pointers : fetched).push(path);
  }
  return { fetched: new Set(fetched), config: await keepingPointers(git, pointers, fetched) };
}

async function keepingPointers(git: Git, pointers: string[], fetched: string[]): Promise<LfsFiles['config']> {
  if (pointers.length === 0) return [];
  if (fetched.length === 0) return [['lfs.fetchexclude', '*']];
  const excluded = patternsFor(pointers, fetched);
  if (excluded.length <= LONGEST_PATTERNS) {
    const own = await git.ask(['config', '--get', 'lfs.fetchexclude']);
    return [['lfs.fetchexclude', own ? `${own},${excluded}` : excluded]];
  }
  const included = patternsFor(fetched, pointers);
  return included.length <= LONGEST_PATTERNS ? [['lfs.fetchinclude', included]] : [];
}

/** Matches `paths` and none of `others`, by whole folders where it can, as old commits have other files in them. */
function patternsFor(paths: string[], others: string[]): string {
  const mixed = new PathSet(others);
  const tops = paths.map((path) => foldersOf(path).find((folder) => !mixed.reachesInto(folder)) ?? path);
  return [...new Set(tops)].map((path) => `/${path.replace(/[,*[\]\\\s]/g, '?')}`).join(',');
}

/** Each file with the object in the repository's LFS store that holds its bytes. One whose object is gone is left out. */
export async function findLfsObjects(git: Git, entries: readonly IndexEntry[]): Promise<[string, string][]> {
  if (entries.length === 0) return [];
  const commonDir = (await git.run(['rev-parse', '--path-format=absolute', '--git-common-dir'])).trim();
  const found: [string, string][] = [];
  for await (const [{ path }, pointer] of readBlobs(git, entries)) {
    const id = POINTER.exec(pointer.toString('utf8', 0, LARGEST_POINTER_BYTES))?.[1];
    const object = id && join(commonDir, 'lfs', 'objects', id.slice(0, 2), id.slice(2, 4), id);
    if (object && statOf(object)?.size === statOf(join(git.directory, path))?.size) found.push([path, object]);
  }
  return found;
}
