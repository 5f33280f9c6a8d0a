import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import * as z from 'zod';
import { quoted, UserError } from '../errors.ts';
import type { Git } from '../git/git.ts';
import { LIMITS } from '../limits.ts';
import { copyEntry, isVacant, PathSet, statOf, writeAtomically } from './files.ts';
import { beingWritten } from './open-files.ts';
import { listUntracked, readIndex, readStatus } from './status.ts';

const paths = z.array(z.string());

const snapshotSchema = z.object({
  version: z.literal(1),
  /** From the checkout that holds this one; empty at the top. */
  path: z.string(),
  gitDir: z.string(),
  head: z.string(),
  branch: z.string().optional(),
  /** Tracked files with local edits, and those deleted locally. They come back at the end. */
  edited: paths,
  deleted: paths,
  unwatched: paths,
  /** The user's own files, which every run sees as they were. */
  kept: paths,
  emptyFolders: paths,
  /** Permissions that git would not bring back by itself. */
  modes: z.array(z.tuple([z.string(), z.number()])),
  /** Never removed, whatever another commit's .gitignore says. */
  ignored: paths,
  uninitialisedSubmodules: paths,
  moduleDirs: paths,
  get submodules() {
    return z.array(snapshotSchema);
  },
});

/** How a checkout was when the hunt began. The files that it names are copied to a folder beside it. */
export type Snapshot = z.infer<typeof snapshotSchema>;

/** Files of the git directory that checking out and merging change. */
export const GIT_FILES = ['index', 'ORIG_HEAD', 'SQUASH_MSG', 'MERGE_MSG'];
const UNFINISHED = {
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
  sequencer: 'cherry-pick or revert',
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
};

export const snapshotFile = (vault: string): string => join(vault, 'snapshot.json');
export const submoduleVault = (vault: string, index: number): string => join(vault, `submodule-${index}`);

export function readSnapshot(vault: string): Snapshot | undefined {
  if (!existsSync(snapshotFile(vault))) return undefined;
  try {
    return snapshotSchema.parse(JSON.parse(readFileSync(snapshotFile(vault), 'utf8')));
  } catch {
    throw new UserError(
      `An earlier hunt left your files in ${quoted(vault)}, in a form that this version cannot read. ` +
        'Copy back what you need from its "files" folder, then delete it.',
    );
  }
}

/** Changes nothing in the checkout. Until the snapshot file is written, there is nothing to recover. */
export async function saveCheckout(git: Git, gitDir: string, vault: string, leaveAlone: readonly string[]) {
  const snapshot = await save(git, { path: '', gitDir }, vault, leaveAlone);
  writeAtomically(snapshotFile(vault), JSON.stringify(snapshot));
  return snapshot;
}

async function save(
  git: Git,
  place: { path: string; gitDir: string },
  vault: string,
  leaveAlone: readonly string[],
): Promise<Snapshot> {
  const root = git.directory;
  for (const [marker, operation] of Object.entries(UNFINISHED)) {
    if (existsSync(join(place.gitDir, marker))) {
      throw new UserError(`A ${operation} is under way in ${quoted(root)}. Finish or abort it, or set isolate.`);
    }
  }
  const [status, index, untrackedTops] = await Promise.all([readStatus(git), readIndex(git), listUntracked(git)]);
  if (status.head === undefined) throw new UserError('No commit is checked out. Check one out, or set isolate.');

  const isFile = (path: string) => statOf(join(root, path))?.isDirectory() === false;
  const submodulePaths = index.filter((entry) => entry.isSubmodule).map((entry) => entry.path);
  const populated = submodulePaths.filter((path) => existsSync(join(root, path, '.git')));
  const unwatched = index.filter((entry) => entry.unwatched && isFile(entry.path)).map((entry) => entry.path);
  const tracked = new Set([...status.changed, ...unwatched]);
  const within = leaveAlone
    .map((path) => relative(root, path).replaceAll(sep, '/'))
    .filter((path) => path && !path.startsWith('../'));
  const uninitialised = submodulePaths.filter((path) => !populated.includes(path));
  // Git shows neither what lies in a submodule that is not checked out, nor pipes and sockets.
  const filledByHand = uninitialised.filter((path) => !isVacant(join(root, path)));
  const notOurs = new PathSet([...status.ignored, ...within]);
  const unseen = untrackedTops.flatMap((path) => unseenByGit(root, path, notOurs));
  const emptyFolders = unseen.filter((path) => !isFile(path));
  const ignored = [
    ...status.ignored,
    ...within,
    ...filledByHand,
    ...unseen.filter(isFile),
    ...beingWritten(root, status.untracked),
  ];
  const untouchable = new PathSet(ignored);
  const own = [...status.untracked, ...status.added].filter((path) => !tracked.has(path) && !untouchable.covers(path));
  const unreadable = [...own, ...tracked].find((path) => path.includes('\ufffd') && !isFile(path));
  if (unreadable) {
    throw new UserError(`${quoted(unreadable)} cannot be saved, as its name is not UTF-8. Rename it, or set isolate.`);
  }

  const edited = [...tracked].filter(isFile);
  const kept = own.filter(isFile);
  copyToVault(root, vault, [...edited, ...kept]);
  for (const name of [...GIT_FILES, 'config']) {
    if (existsSync(join(place.gitDir, name))) copyEntry(place.gitDir, join(vault, 'git'), name);
  }

  const submodules: Snapshot[] = [];
  for (const path of populated) {
    const inner = git.at(join(root, path));
    const gitDir = (await inner.run(['rev-parse', '--absolute-git-dir'])).trim();
    submodules.push(await save(inner, { path, gitDir }, submoduleVault(vault, submodules.length), leaveAlone));
  }
  return {
    version: 1,
    ...place,
    head: status.head,
    branch: status.branch,
    edited,
    deleted: [...tracked].filter((path) => !isFile(path)),
    unwatched,
    kept,
    emptyFolders,
    modes: unusualModes(root, [
      ...index.filter(({ isSubmodule }) => !isSubmodule),
      ...emptyFolders.map((path) => ({ path, isExecutable: true })),
    ]),
    ignored,
    uninitialisedSubmodules: uninitialised,
    moduleDirs: listModuleDirs(place.gitDir),
    submodules,
  };
}

function copyToVault(root: string, vault: string, files: readonly string[]): void {
  const bytes = files.reduce((sum, path) => sum + (statOf(join(root, path))?.size ?? 0), 0);
  if (files.length > LIMITS.savedFiles || bytes > LIMITS.savedBytes) {
    throw new UserError(
      `The checkout has more edited and untracked files than can be saved (${LIMITS.savedFiles} files or 2 GiB). ` +
        'Add the large ones to .gitignore, or set isolate.',
    );
  }
  mkdirSync(join(vault, 'files'), { recursive: true });
  for (const path of files) copyEntry(root, join(vault, 'files'), path);
}

/** Empty folders, and whatever is neither a file, a link nor a folder. */
function unseenByGit(root: string, path: string, ignored: PathSet): string[] {
  const stat = statOf(join(root, path));
  if (ignored.covers(path) || !stat || stat.isFile() || stat.isSymbolicLink()) return [];
  const names = stat.isDirectory() ? readdirSync(join(root, path)) : [];
  return names.length === 0 ? [path] : names.flatMap((name) => unseenByGit(root, `${path}/${name}`, ignored));
}

function unusualModes(root: string, entries: readonly { path: string; isExecutable: boolean }[]): [string, number][] {
  if (process.platform === 'win32') return [];
  const allowed = ~process.umask();
  return entries.flatMap(({ path, isExecutable }): [string, number][] => {
    const stat = statOf(join(root, path));
    const usual = (isExecutable ? 0o777 : 0o666) & allowed;
    return stat && !stat.isSymbolicLink() && (stat.mode & 0o777) !== usual ? [[path, stat.mode & 0o777]] : [];
  });
}

/** The git directories of submodules, which are named after them and so may lie several folders deep. */
export function listModuleDirs(gitDir: string, folder = 'modules'): string[] {
  if (!statOf(join(gitDir, folder))?.isDirectory()) return [];
  if (existsSync(join(gitDir, folder, 'HEAD'))) return [folder];
  return readdirSync(join(gitDir, folder)).flatMap((name) => listModuleDirs(gitDir, `${folder}/${name}`));
}
