import { existsSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { quoted } from '../../errors.ts';
import type { Repository } from '../../git/repository.ts';
import { readTrackedStatus } from '../checkout/status.ts';
import { copyEntry, isVacant, move, remove, statInside, statOf } from '../files.ts';
import { InPlaceCheckout } from '../in-place/in-place.ts';
import { RemovedFiles, removedFolder, timeName } from '../in-place/removed-files.ts';
import { Journal } from './journal.ts';
import { readSnapshot } from './snapshot.ts';

// A git that outlives the hunt goes on writing for a moment.
const ORPHANED_GIT_MS = 3000;
const KILLED = 'An earlier hunt was killed';

/** Written by the watchdog at the moment that the hunt dies. What is newer than this is the user's work. */
export const deathFile = (vault: string): string => join(vault, 'died');

/** Puts back a checkout that a killed hunt left behind, unless it was worked in since. Says what it did, if anything. */
export async function recoverCheckout(
  { git, root, gitDir }: Repository,
  vault: string,
  latestLife: number | undefined,
): Promise<string | undefined> {
  const snapshot = readSnapshot(vault);
  const journal = new Journal(vault);
  if (!snapshot || journal.visited.length === 0) return undefined;
  const since = timeOfDeath(vault, Math.max(latestLife ?? 0, journal.lastWritten));
  const removed = new RemovedFiles(root, gitDir);
  const checkout = new InPlaceCheckout(git.uncancellable(), {
    snapshot: { ...snapshot, gitDir },
    vault,
    removed,
    since,
  });

  if (await isAsLeft(checkout, since)) {
    await checkout.restore();
    removed.finish({ attended: true });
    const also = existsSync(removedFolder(gitDir)) ? ` What the hunt removed is in ${removedFolder(gitDir)}.` : '';
    return `${KILLED}. Your branch, edits and untracked files are back as they were.${also}`;
  }

  const rescue = join(gitDir, 'firstbad-rescued', timeName());
  giveBack(checkout, join(rescue, 'files'));
  copyEntry(vault, rescue, 'git');
  const { branch, head } = await readTrackedStatus(checkout.git);
  const origin = quoted(snapshot.branch?.replace('refs/heads/', '') ?? snapshot.head);
  const astray = branch === undefined && head !== snapshot.head && journal.visited.includes(head ?? '');
  return (
    `${KILLED}, and the checkout has been worked in since, so it is left as it is. ` +
    (astray ? `HEAD is still at a commit that the hunt tested; you had ${origin} checked out. ` : '') +
    (existsSync(join(rescue, 'files'))
      ? `What that hunt had saved is in ${join(rescue, 'files')}.`
      : `The index from before that hunt is in ${join(rescue, 'git')}.`)
  );
}

/** Without a watchdog's note, as after a power cut, an estimate is written down, to hold if this start is killed too. */
function timeOfDeath(vault: string, estimate: number): number {
  const file = deathFile(vault);
  if (!existsSync(file)) {
    const time = Math.min(estimate, Date.now()) / 1000;
    writeFileSync(file, '');
    utimesSync(file, time, time);
  }
  return statOf(file)!.mtimeMs;
}

/** New untracked files do not count, since they can simply stay. */
async function isAsLeft(checkout: InPlaceCheckout, died: number): Promise<boolean> {
  const { git, snapshot, files } = checkout;
  const { visited, state, lastWritten } = files.journal;
  if (visited.length === 0) return true;
  const quietFrom = state.phase === 'running' || !state.phase ? died : Math.max(died, lastWritten) + ORPHANED_GIT_MS;
  await clearGitLocks(snapshot.gitDir, Math.max(died, lastWritten) + ORPHANED_GIT_MS);

  const { head = '', branch, changed, added } = await readTrackedStatus(git);
  // On its way out and on its way back, the hunt is still or again where it began.
  const mayBeHome = state.phase === 'moving' ? new Set(visited).size === 1 : state.phase !== 'running';
  const isHome = head === snapshot.head && (branch === undefined || branch === snapshot.branch);
  if (!(branch === undefined && visited.includes(head)) && !(isHome && mayBeHome)) return false;
  if (snapshot.branch && (await git.ask(['rev-parse', '--verify', '--quiet', snapshot.branch])) !== snapshot.head) {
    return false;
  }

  const isNewWork = (path: string) => {
    const stat = statInside(git.directory, path);
    return stat && !stat.isDirectory() && stat.ctimeMs > quietFrom && !files.backup.isIntact(path);
  };
  if ([...changed, ...added].some(isNewWork)) return false;
  for (const submodule of checkout.submodules) {
    const isParked = existsSync(submodule.parkingPlace);
    // One that is checked out in the place of the parked one is the user's doing.
    const isSupplanted = isParked && (statOf(join(submodule.git.directory, '.git'))?.ctimeMs ?? 0) > died;
    if (isSupplanted || (!isParked && !(await isAsLeft(submodule, died)))) return false;
    if (isParked) await clearGitLocks(submodule.snapshot.gitDir, died + ORPHANED_GIT_MS);
  }
  return true;
}

/** Returns what was moved out to the places that are still free, and puts all else that the checkout lacks in `rescue`. */
function giveBack(checkout: InPlaceCheckout, rescue: string): void {
  const { files, snapshot, git } = checkout;
  files.obstacles.unpin();
  files.parking.returnWhatFits();
  files.parking.moveTo(rescue);
  for (const path of [...snapshot.edited, ...snapshot.converted, ...snapshot.kept]) {
    if (!files.backup.isIntact(path) && !statOf(join(rescue, path))) files.backup.restore(path, rescue);
  }
  for (const submodule of checkout.submodules) {
    const { path } = submodule.snapshot;
    if (isVacant(submodule.git.directory)) submodule.unpark(git.directory);
    if (existsSync(submodule.parkingPlace)) move(submodule.parkingPlace, join(rescue, `${path}.checkout`));
    giveBack(submodule, join(rescue, path));
  }
}

/** A git that died with the hunt has left its lock. A later lock is that of a git which the user started. */
async function clearGitLocks(gitDir: string, until: number): Promise<void> {
  const locks = () =>
    ['index.lock', 'HEAD.lock']
      .map((name) => join(gitDir, name))
      .filter((lock) => (statOf(lock)?.mtimeMs ?? Infinity) <= until);
  const deadline = Date.now() + ORPHANED_GIT_MS;
  while (locks().length > 0 && Date.now() < deadline) await sleep(50);
  locks().forEach(remove);
}
