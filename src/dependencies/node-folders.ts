import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Git } from '../git/git.ts';
import { attempt, statOf } from '../workspace/files.ts';
import { foldersOf } from '../workspace/path-set.ts';
import { isWithin } from './ecosystems.ts';

export const readText = (...path: string[]): string | undefined => attempt(() => readFileSync(join(...path), 'utf8'));

export const folderOf = (path: string): string => foldersOf(path).at(-1) ?? '';

/** The tracked files with one of these names, at any depth. */
export const trackedNamed = (git: Git, names: readonly string[]): Promise<string[]> =>
  git.fields(['ls-files', '-z', '--', ...names.map((name) => `:(glob)**/${name}`)]);

/**
 * Where an install in `folder` may write: its own node_modules, those of its known workspaces, and that of any other
 * package below it that has none yet. One that exists elsewhere belongs to another install, and is left alone.
 */
export async function moduleFolders(git: Git, folder: string, workspaces: readonly string[]): Promise<string[]> {
  const modulesOf = (owner: string) => posix.join(owner, 'node_modules');
  const tracked = await trackedNamed(git, ['package.json']);
  const vacant = tracked
    .filter((path) => isWithin(path, folder) && !path.includes('node_modules/'))
    .map((path) => modulesOf(folderOf(path)))
    .filter((path) => !statOf(join(git.directory, path)));
  const known = ['', ...workspaces].map((workspace) => modulesOf(posix.join(folder, workspace)));
  return [...new Set([...known, ...vacant])].filter((path) => !tracked.some((file) => isWithin(file, path)));
}
