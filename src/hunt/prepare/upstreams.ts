import { mkdtempSync } from 'node:fs';
import { join, posix } from 'node:path';
import { Replacements } from '../../git/replacements.ts';
import type { Repository } from '../../git/repository.ts';
import { courseOf, fetchInto, findSubmodule, IMPATIENT, nameRemote } from '../../git/upstream.ts';
import type { HuntContext } from '../../investigate/inquiry.ts';
import type { GitHistory } from '../../investigate/ports.ts';
import { memoize } from '../../memoize.ts';
import { localHistory } from './local-history.ts';

const historyOf = (repository: Repository, path: string, signal: AbortSignal): GitHistory => ({
  ...localHistory(repository, Replacements.none(repository.git), signal),
  checkoutName: posix.basename(path),
});

/** Nothing is fetched until a question asks how the submodule moved. */
export function submodulesOf(repository: Repository, scratch: string, signal: AbortSignal): HuntContext['submoduleAt'] {
  return memoize(async (commit: string, path: string) => {
    const source = await findSubmodule({ ...repository, git: repository.git.uncancellable() }, commit, path);
    if (!source) return undefined;
    const root = mkdtempSync(join(scratch, 'upstream-'));
    const env = { GIT_DIR: root, ...(source.isUntrusted && !source.clone && { GIT_PROTOCOL_FROM_USER: '0' }) };
    const git = repository.git.at(root).with({ config: IMPATIENT, env });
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
