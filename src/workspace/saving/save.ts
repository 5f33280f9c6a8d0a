import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, quoted, UserError } from '../../errors.ts';
import type { Git } from '../../git/git.ts';
import { findLfsObjects, inspectLfs } from '../checkout/lfs.ts';
import { listDifferences, readIndex, readStatus, type IndexEntry, type Status } from '../checkout/status.ts';
import { listModuleDirs } from '../checkout/submodules.ts';
import { copyEntry, hasFile, isEmptyFolder, PERMISSIONS, statInside, statOf, writeAtomically } from '../files.ts';
import { holdsBlob, usualMode } from '../in-place/tracked-files.ts';
import { PathSet } from '../path-set.ts';
import { backUp, type Stamps } from './backup.ts';
import { GIT_FILES, snapshotFile, submoduleVault, type Snapshot } from './snapshot.ts';
import { sortUntracked } from './sort-untracked.ts';

const UNFINISHED = {
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
  sequencer: 'cherry-pick or revert',
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
};

/** A snapshot with what is known only to the process that took it. */
export interface SavedCheckout {
  snapshot: Snapshot;
  stamps?: Map<Snapshot, Stamps>;
}

/** Changes nothing in the checkout. Until the snapshot file is written, there is nothing to recover. */
export async function saveCheckout(
  git: Git,
  gitDir: string,
  vault: string,
  leaveAlone: readonly string[],
): Promise<SavedCheckout> {
  const stamps = new Map<Snapshot, Stamps>();
  const save = async (git: Git, path: string, gitDir: string, vault: string): Promise<Snapshot> => {
    const own: Stamps = new Map();
    const { populated, ...saved } = await saveOne(git, gitDir, vault, { leaveAlone, stamps: own });
    const snapshot: Snapshot = { ...saved, path, submodules: [] };
    stamps.set(snapshot, own);
    for (const [index, innerPath] of populated.entries()) {
      const inner = git.at(join(git.directory, innerPath));
      const innerGitDir = (await inner.run(['rev-parse', '--absolute-git-dir'])).trim();
      snapshot.submodules.push(await save(inner, innerPath, innerGitDir, submoduleVault(vault, index)));
    }
    return snapshot;
  };
  try {
    const snapshot = await save(git, '', gitDir, vault);
    writeAtomically(snapshotFile(vault), JSON.stringify(snapshot));
    return { snapshot, stamps };
  } catch (error) {
    if (!['EACCES', 'EPERM', 'ENOSPC', 'ENOENT'].includes(String(codeOf(error)))) throw error;
    throw new UserError(`Your files could not be saved (${messageOf(error)}). Put that right, or set \`isolate\`.`);
  }
}

async function saveOne(
  git: Git,
  gitDir: string,
  vault: string,
  { leaveAlone, stamps }: { leaveAlone: readonly string[]; stamps: Stamps },
) {
  const root = git.directory;
  // With reftable, some markers are refs and no files.
  const hasRef = async (name: string) =>
    name.endsWith('_HEAD') &&
    existsSync(join(gitDir, 'reftable')) &&
    git.succeeds(['rev-parse', '--quiet', '--verify', name]);
  for (const [marker, operation] of Object.entries(UNFINISHED)) {
    if (existsSync(join(gitDir, marker)) || (await hasRef(marker))) {
      throw new UserError(`A ${operation} is under way in ${quoted(root)}. Finish or abort it, or set \`isolate\`.`);
    }
  }
  const [status, index, { untracked: tops }, lfs] = await Promise.all([
    readStatus(git),
    readIndex(git),
    listDifferences(git),
    inspectLfs(git),
  ]);
  if (status.head === undefined) throw new UserError('No commit is checked out. Check one out, or set `isolate`.');

  const submodules = index.filter((entry) => entry.isSubmodule).map((entry) => entry.path);
  const populated = submodules.filter((path) => statInside(root, `${path}/.git`));
  const uninitialised = submodules.filter((path) => !populated.includes(path));
  const files = index.filter((entry) => !entry.isSubmodule);
  const tracked = await sortTracked(git, gitDir, { status, files, inLfs: lfs.fetched, stamps });
  const { kept, ignored, emptyFolders } = sortUntracked(root, {
    status,
    tops,
    uninitialised,
    leaveAlone,
    index,
    deleted: tracked.deleted,
  });
  const unreadable = [...kept, ...tracked.deleted].find((path) => path.includes('\ufffd') && !hasFile(root, path));
  if (unreadable) {
    throw new UserError(
      `${quoted(unreadable)} cannot be saved, as its name is not UTF-8. Rename it, or set \`isolate\`.`,
    );
  }

  const packed = backUp(root, vault, { loose: tracked.edited, others: [...tracked.converted, ...kept] }, stamps);
  for (const name of [...GIT_FILES, 'config']) {
    if (existsSync(join(gitDir, name))) copyEntry(gitDir, join(vault, 'git'), name);
  }
  const everything = [...index.map(({ path }) => path), ...tracked.deleted, ...tracked.edited, ...kept, ...ignored];
  const bareFolders = [...emptyFolders, ...uninitialised, ...ignored.filter((path) => isEmptyFolder(join(root, path)))];
  const folders = new PathSet(everything, bareFolders).folders.filter((path) => statInside(root, path)?.isDirectory());
  return {
    version: 2 as const,
    gitDir,
    head: status.head,
    branch: status.branch,
    ...tracked,
    lfsConfig: lfs.config,
    kept,
    packed,
    folders,
    emptyFolders,
    modes: unusualModes(root, [...files, ...folders.map((path) => ({ path, isExecutable: true }))]),
    ignored,
    uninitialisedSubmodules: uninitialised,
    moduleDirs: listModuleDirs(gitDir),
    populated,
  };
}

/** Goes by the bytes, since `git status` shows neither what a filter hides nor what git was told not to look at. */
async function sortTracked(
  git: Git,
  gitDir: string,
  { status, files, inLfs, stamps }: { status: Status; files: IndexEntry[]; inLfs: Set<string>; stamps: Stamps },
) {
  const root = git.directory;
  const shown = new Set([...status.changed, ...status.added]);
  const unshown = files.filter(({ path }) => !shown.has(path));
  const lfsObjects = await findLfsObjects(
    git,
    unshown.filter(({ path, unwatched }) => inLfs.has(path) && !unwatched),
  );
  const stored = new Set(lfsObjects.map(([path]) => path));
  const differing = unshown.filter((entry) => !stored.has(entry.path) && !holdsBlob(root, entry, stamps));
  const hidden = differing.filter(({ unwatched }) => unwatched).map(({ path }) => path);
  const isSparse =
    hidden.length > 0 &&
    existsSync(join(gitDir, 'info', 'sparse-checkout')) &&
    (await git.ask(['config', '--bool', 'core.sparseCheckout'])) === 'true';
  const sparse = new Set(isSparse ? hidden.filter((path) => !hasFile(root, path)) : []);
  const added = status.added.filter((path) => !hasFile(root, path));
  const changed = [...new Set([...status.changed, ...hidden, ...added])].filter((path) => !sparse.has(path));
  return {
    edited: changed.filter((path) => hasFile(root, path)),
    deleted: changed.filter((path) => !hasFile(root, path)),
    unwatched: files.filter(({ path, unwatched }) => unwatched && !sparse.has(path)).map(({ path }) => path),
    converted: differing.filter(({ path, unwatched }) => !unwatched && hasFile(root, path)).map(({ path }) => path),
    lfsObjects,
    sparse: [...sparse],
  };
}

function unusualModes(root: string, entries: readonly { path: string; isExecutable: boolean }[]): [string, number][] {
  if (process.platform === 'win32') return [];
  const usual = [usualMode(false), usualMode(true)];
  return entries.flatMap(({ path, isExecutable }): [string, number][] => {
    const stat = statOf(`${root}/${path}`);
    const mode = stat && !stat.isSymbolicLink() ? stat.mode & PERMISSIONS : undefined;
    return mode === undefined || mode === usual[Number(isExecutable)] ? [] : [[path, mode]];
  });
}
