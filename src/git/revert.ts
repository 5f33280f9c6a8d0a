import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Identity } from './commits.ts';
import { GitFailure, type Git } from './git.ts';

export type RevertCommit = { kind: 'made'; id: string; files: string[] } | { kind: 'conflicts' | 'no-change' };

/** Commits the revert of `culprit` on top of `tip`. No ref moves, and the checkout and its index are not touched. */
export async function commitRevert(
  repository: Git,
  { tip, culprit, isMerge }: { tip: string; culprit: string; isMerge: boolean },
  { message, author }: { message: string; author: Identity },
): Promise<RevertCommit> {
  const folder = mkdtempSync(join(process.env.RUNNER_TEMP || tmpdir(), 'firstbad-revert-'));
  const git = repository.at(folder).with({
    env: {
      GIT_LFS_SKIP_SMUDGE: '1',
      GIT_AUTHOR_NAME: author.name,
      GIT_AUTHOR_EMAIL: author.email,
      GIT_COMMITTER_NAME: author.name,
      GIT_COMMITTER_EMAIL: author.email,
    },
  });
  try {
    // A merge needs only the index, so the files of a large project are never written out.
    await repository.run(['worktree', 'add', '--quiet', '--detach', '--no-checkout', folder, tip]);
    await git.run(['read-tree', tip]);
    // At the edge of a shallow clone a commit seems to have added every file, and its revert would remove them all.
    await git.run(['rev-parse', '--verify', `${culprit}^`]);
    try {
      await git.run(['revert', '--no-commit', ...(isMerge ? ['--mainline', '1'] : []), culprit]);
    } catch (error) {
      if (error instanceof GitFailure && error.exitCode === 1) return { kind: 'conflicts' };
      throw error;
    }
    const tree = (await git.run(['write-tree'])).trim();
    const files = await git.fields(['diff-tree', '-r', '-z', '--name-only', tip, tree]);
    if (files.length === 0) return { kind: 'no-change' };
    const id = await git.run(['commit-tree', '--no-gpg-sign', '-p', tip, tree], { input: message });
    return { kind: 'made', id: id.trim(), files };
  } finally {
    await repository.uncancellable().succeeds(['worktree', 'remove', '--force', folder]);
    rmSync(folder, { recursive: true, force: true });
  }
}
