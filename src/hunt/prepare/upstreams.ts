import { mkdtempSync } from 'node:fs';
import { join, posix } from 'node:path';
import { remoteOf } from '../../git/remote.ts';
import { Replacements } from '../../git/replacements.ts';
import type { Repository } from '../../git/repository.ts';
import { courseOf, fetchInto, findSubmodule, IMPATIENT, nameRemote } from '../../git/upstream.ts';
import type { HuntContext } from '../../investigate/inquiry.ts';
import type { Followed, GitHistory } from '../../investigate/ports.ts';
import { memoize } from '../../memoize.ts';
import type { SecondCheckouts } from '../../probe/second-checkouts.ts';
import { localHistory } from './local-history.ts';

const historyOf = (repository: Repository, path: string, signal: AbortSignal): GitHistory => ({
  ...localHistory(repository, Replacements.none(repository.git), signal),
  checkoutName: posix.basename(path),
});

/** Nothing is fetched until a question asks how the submodule moved. */
export function submodulesOf(
  repository: Repository,
  scratch: string,
  signal: AbortSignal,
  fetchesEnd: AbortSignal,
): HuntContext['submoduleAt'] {
  return memoize(async (commit: string, path: string) => {
    const source = await findSubmodule({ ...repository, git: repository.git.uncancellable() }, commit, path);
    if (!source) return undefined;
    const root = mkdtempSync(join(scratch, 'upstream-'));
    const env = { GIT_DIR: root, ...(source.isUntrusted && !source.clone && { GIT_PROTOCOL_FROM_USER: '0' }) };
    const git = repository.git.at(root).with({ config: IMPATIENT, env, fetchesEnd });
    const copy = { ...repository, git, root, gitDir: root, commonDir: root, subdirectory: '' };
    return {
      path,
      isSubmodule: true,
      ...nameRemote(source.address),
      history: historyOf(copy, path, signal),
      course: memoize(async (from: string, to: string) => {
        await fetchInto(copy, source, [from, to]);
        return courseOf(copy, from, to);
      }),
    };
  });
}

/** Those of the job's other checkouts that are on a branch. At a tag or a commit, one cannot have moved by itself. */
export function branchesOf(seconds: SecondCheckouts, signal: AbortSignal): HuntContext['secondCheckouts'] {
  const follow = async (second: SecondCheckouts['all'][number]): Promise<Followed[]> => {
    const { path, madeBy, setup } = second;
    const repository = await seconds.open(second);
    const { git } = repository;
    const branch = await git.ask(['symbolic-ref', '--quiet', '--short', 'HEAD']);
    const tip = await git.ask(['rev-parse', '--verify', 'HEAD']);
    const address = await git.ask(['config', `remote.${await remoteOf(git)}.url`]);
    if (!branch || !tip || !address) return [];
    const history = historyOf(repository, path, signal);
    const course = memoize((from: string, to: string) => courseOf(repository, from, to));
    return [{ path, isSubmodule: false, ...nameRemote(address), history, course, branch, tip, madeBy, setup }];
  };
  // A folder that git cannot read is no reason to lose the answer.
  return memoize(async () => (await Promise.all(seconds.all.map((second) => follow(second).catch(() => [])))).flat());
}
