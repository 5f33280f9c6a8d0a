import { createHash } from 'node:crypto';
import type { Git } from '../git/git.ts';

/** A fingerprint of the files under `setup-paths`: in a commit, or else in the index. */
export async function setupKey(git: Git, pathspecs: readonly string[], commit?: string): Promise<string> {
  const emptyTree = (await git.run(['hash-object', '-t', 'tree', '/dev/null'])).trim();
  const command = commit ? ['diff-tree', '-r', emptyTree, commit] : ['diff-index', '--cached', emptyTree];
  const listing = await git.run([...command, '--', ...pathspecs]);
  return createHash('sha1').update(listing).digest('hex');
}
