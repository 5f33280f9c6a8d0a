import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../errors.ts';
import { GitFailure, type Git } from './git.ts';
import type { Repository } from './repository.ts';

const FIRST_DEEPENING = 32;
const QUIET_FETCH = ['fetch', '--quiet', '--no-tags', '--no-write-fetch-head', '--refmap='];

export async function remoteOf(git: Git): Promise<string | undefined> {
  const remotes = await git.lines(['remote']);
  return remotes.includes('origin') ? 'origin' : remotes[0];
}

export function shallowCommits(commonDir: string): Set<string> {
  const file = join(commonDir, 'shallow');
  return new Set(existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : []);
}

/** Fetches without moving any of the user's refs. A shallow clone gets the tips alone, and stays shallow. */
export function fetchArguments(
  remote: string,
  refspecs: readonly string[],
  { shallow }: { shallow: boolean },
): string[] {
  return [...QUIET_FETCH, ...(shallow ? ['--depth=1'] : []), '--', remote, ...refspecs];
}

const hasCommit = (git: Git, id: string): Promise<boolean> => git.succeeds(['cat-file', '-e', `${id}^{commit}`]);

/** Whether the commit is here, after asking the remote for it if need be. */
export async function obtainCommit(git: Git, id: string): Promise<boolean> {
  if (await hasCommit(git, id)) return true;
  const remote = await remoteOf(git);
  if (remote === undefined) return false;
  const shallow = (await git.ask(['rev-parse', '--is-shallow-repository'])) === 'true';
  if (await git.succeeds(fetchArguments(remote, [id], { shallow }))) return hasCommit(git, id);
  // Not every server gives out a commit by its id.
  await git.succeeds(fetchArguments(remote, ['refs/heads/*:refs/remotes/' + remote + '/*'], { shallow: false }));
  return hasCommit(git, id);
}

/** The same with its parents, which a shallow clone takes it not to have. */
export async function obtainWithParents(git: Git, id: string): Promise<boolean> {
  const hasParent = () => hasCommit(git, `${id}^`);
  if (!(await obtainCommit(git, id))) return false;
  const remote = (await hasParent()) ? undefined : await remoteOf(git);
  if (remote !== undefined) await git.succeeds([...QUIET_FETCH, '--depth=2', '--', remote, id]);
  return hasParent();
}

/** All that is behind these commits. */
export async function obtainHistory({ git, commonDir }: Repository, ids: readonly string[]): Promise<void> {
  const remote = shallowCommits(commonDir).size > 0 ? await remoteOf(git) : undefined;
  if (remote !== undefined) await git.run([...QUIET_FETCH, '--unshallow', '--', remote, ...ids]);
}

/** Deepens a shallow clone in doubling steps until `enough` says so or there is no more history to be had. */
export async function deepenUntil(repository: Repository, tips: readonly string[], enough: () => Promise<boolean>) {
  const { git, commonDir } = repository;
  for (let step = FIRST_DEEPENING; ; step *= 2) {
    const before = [...shallowCommits(commonDir)].join();
    if (before === '' || (await enough())) return;
    const remote = await remoteOf(git);
    const remedy = 'Check out with fetch-depth: 0, or run "git fetch --unshallow".';
    if (remote === undefined)
      throw new UserError(`The clone is shallow and has no remote to deepen it from. ${remedy}`);
    const deepen = (wanted: readonly string[]) =>
      git.run([...QUIET_FETCH, `--deepen=${step}`, '--', remote, ...wanted]);
    try {
      // A tip may be a local commit, which the remote does not know.
      await deepen(tips).catch(() => deepen(['HEAD']));
    } catch (error) {
      if (!(error instanceof GitFailure)) throw error;
      throw new UserError(
        `The clone is shallow and could not be deepened (${error.message}). The token needs "contents: read". ${remedy}`,
      );
    }
    if ([...shallowCommits(commonDir)].join() === before) return;
  }
}
