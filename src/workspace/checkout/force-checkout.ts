import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GitFailure, type Git } from '../../git/git.ts';
import { statOf } from '../files.ts';
import { CheckoutFailure } from './checkout.ts';
import type { Change } from './status.ts';

// An editor that shows git's status takes the lock for a moment whenever files change.
const LOCK_WAITS_MS = [50, 200, 750];
const LOCKED = /\b(index|HEAD)\.lock\b/;
const NO_ROOM = /No space left on device|Disk quota exceeded/;

/** Checks out `commit`, which makes `changes`. Trouble that is not the commit's own stays a `GitFailure`. */
export async function forceCheckout(git: Git, commit: string, changes: readonly Change[]): Promise<void> {
  const written = changes.filter(({ kind, isSubmodule }) => kind !== 'delete' && !isSubmodule).map(({ path }) => path);
  for (let attempt = 0; ; attempt++) {
    try {
      await git.run(['checkout', '--quiet', '--force', '--detach', commit, '--']);
      break;
    } catch (error) {
      if (!(error instanceof GitFailure) || error.exitCode === null || NO_ROOM.test(error.stderr)) throw error;
      if (!LOCKED.test(error.stderr)) throw new CheckoutFailure(error.message, pathNamedIn(error.stderr, written));
      if (attempt === LOCK_WAITS_MS.length) throw error;
      await sleep(LOCK_WAITS_MS[attempt]);
    }
  }

  // Git may leave out a file whose content it cannot get, and still end with 0. A sparse checkout does so by design.
  const absent = new Set(written.filter((path) => !path.includes('\ufffd') && !statOf(join(git.directory, path))));
  const missing = absent.size > 0 && (await git.fields(['ls-files', '--deleted', '-z'])).find((p) => absent.has(p));
  if (missing) throw new CheckoutFailure(`git checkout did not write ${missing}`, missing);
}

/** Git's sentences change with its version and language, but the path is somewhere in them. */
function pathNamedIn(said: string, paths: readonly string[]): string | undefined {
  const isNamed = (path: string) =>
    [` ${path}:`, ` ${path} (`, ` ${path}\n`, `'${path}'`].some((s) => said.includes(s));
  return paths.filter(isNamed).sort((one, other) => other.length - one.length)[0];
}
