import type { Git } from '../../git/git.ts';
import { listChanges, readIndex } from '../checkout/status.ts';
import { PathSet } from '../path-set.ts';

// These take the index over for the hunt. The saved index brings the user's staging and marks back.

const pathsOf = (entries: readonly { path: string }[]): string[] => entries.map(({ path }) => path);

async function updateIndex(git: Git, flag: string, paths: readonly string[]): Promise<void> {
  if (paths.length > 0) await git.run(['update-index', flag, '-z', '--stdin'], { input: `${paths.join('\0')}\0` });
}

/** Git will not overwrite a file that it was told not to look at. */
export async function watchAgain(git: Git, paths: readonly string[]): Promise<void> {
  if (paths.length === 0) return;
  const wanted = new Set(paths);
  const marked = pathsOf((await readIndex(git)).filter(({ path, unwatched }) => unwatched && wanted.has(path)));
  for (const flag of ['--no-assume-unchanged', '--no-skip-worktree']) await updateIndex(git, flag, marked);
}

/**
 * Makes the files that somebody staged on top of `commit` untracked again, since git would delete them when it moves
 * on. Gives the tracked paths with staged changes. `patched` are ours, and `returned` the user's whatever the commit says.
 */
export async function unstage(
  git: Git,
  commit: string,
  { patched, returned }: { patched: ReadonlySet<string>; returned: readonly string[] },
): Promise<string[]> {
  const users = new PathSet(returned);
  const foreign = (await listChanges(git, commit)).filter(({ path }) => !patched.has(path) && !users.covers(path));
  const theirs = returned.length > 0 ? (await readIndex(git)).filter(({ path }) => users.covers(path)) : [];
  await updateIndex(git, '--force-remove', pathsOf([...theirs, ...foreign.filter(({ kind }) => kind === 'delete')]));
  return pathsOf(foreign.filter(({ kind }) => kind === 'modify'));
}
