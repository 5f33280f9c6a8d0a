import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Repository } from '../git/repository.ts';
import { copyEntry, isVacant, remove, statOf } from './files.ts';
import { InPlaceCheckout, visitedFile } from './in-place.ts';
import { readSnapshot } from './snapshot.ts';
import { readStatus } from './status.ts';

const ORPHANED_GIT_PATIENCE_MS = 3000;

/** Written by the watchdog at the moment that the hunt dies. What is newer than this is the user's work. */
export const deathFile = (vault: string): string => join(vault, 'died');

/** Puts back a checkout that a killed hunt left behind. Says what it did, if anything. */
export async function recoverCheckout({ git, gitDir }: Repository, vault: string): Promise<string | undefined> {
  const snapshot = readSnapshot(vault);
  if (!snapshot || !existsSync(visitedFile(vault))) return undefined;
  const checkout = new InPlaceCheckout(git.uncancellable(), { ...snapshot, gitDir }, vault);
  const rescue = join(gitDir, 'firstbad-rescued', new Date().toISOString().replaceAll(':', '-'));
  await clearGitLocks(checkout);

  const { head, branch } = await readStatus(checkout.git);
  const visited = readFileSync(visitedFile(vault), 'utf8').split('\n');
  const whereItWasLeft = branch === undefined && visited.includes(head ?? '');
  const whereItBegan = head === snapshot.head && (branch === undefined || branch === snapshot.branch);
  if (!whereItWasLeft && !whereItBegan) {
    for (const submodule of checkout.submodules) {
      if (isVacant(submodule.git.directory)) submodule.unpark(git.directory);
    }
    mkdirSync(dirname(rescue), { recursive: true });
    renameSync(vault, rescue);
    return `An earlier hunt was killed, and the checkout has moved on since. What that hunt had saved is in ${join(rescue, 'files')}.`;
  }

  const newFiles = await rescueLaterWork(checkout, statOf(deathFile(vault))?.mtimeMs, rescue);
  await checkout.restore(newFiles);
  const also = existsSync(rescue) ? ` Files that were changed in the meantime are in ${rescue}.` : '';
  return `An earlier hunt was killed. Your branch, edits and untracked files are back as they were.${also}`;
}

/** Copies what restoring would overwrite or remove, and gives the new untracked files, which can simply stay. */
async function rescueLaterWork(checkout: InPlaceCheckout, died: number | undefined, rescue: string): Promise<string[]> {
  const root = checkout.git.directory;
  const status = await readStatus(checkout.git);
  const isLater = (path: string) => (statOf(join(root, path))?.ctimeMs ?? -1) >= (died ?? 0);
  const saved = new Set([...checkout.belongings.kept, ...checkout.snapshot.edited]);
  // Without a time of death, a new file cannot be told from a script's leftovers.
  const staying = new Set(
    died === undefined ? [] : status.untracked.filter((path) => isLater(path) && !saved.has(path)),
  );
  for (const path of new Set([...status.changed, ...status.added, ...status.untracked, ...saved])) {
    if (isLater(path) && !staying.has(path) && !isSameFile(join(root, path), join(checkout.vault, 'files', path)))
      copyEntry(root, rescue, path);
  }

  for (const submodule of checkout.submodules) {
    const { path } = submodule.snapshot;
    if (isVacant(submodule.git.directory)) continue;
    if (existsSync(submodule.parkingPlace)) copyEntry(root, rescue, path);
    else await rescueLaterWork(submodule, undefined, join(rescue, path));
  }
  return [...staying, ...status.ignored];
}

function isSameFile(one: string, other: string): boolean {
  const sizes = [one, other].map((path) => (statOf(path)?.isFile() ? statOf(path)?.size : NaN));
  return sizes[0] === sizes[1] && readFileSync(one).equals(readFileSync(other));
}

/** A git that outlived the hunt gets a moment to finish. One that died with it has left its lock. */
async function clearGitLocks(checkout: InPlaceCheckout): Promise<void> {
  const locks = ['index.lock', 'HEAD.lock'].map((name) => join(checkout.snapshot.gitDir, name));
  const deadline = Date.now() + ORPHANED_GIT_PATIENCE_MS;
  while (locks.some((lock) => existsSync(lock)) && Date.now() < deadline) await sleep(50);
  locks.forEach(remove);
  for (const submodule of checkout.submodules) await clearGitLocks(submodule);
}
