import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { quoted, UserError } from '../../errors.ts';
import { shortId } from '../../git/history.ts';
import type { Repository } from '../../git/repository.ts';
import type { HuntOptions } from '../../options/schema.ts';
import { statOf } from '../../workspace/files.ts';

export const fingerprint = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);

/** Two hunts may share runs when all of this is the same. `patches` are the fixes and replacements. */
export async function scriptFingerprints(
  options: HuntOptions,
  repository: Repository,
  bad: string,
  patches: unknown[],
) {
  const { run, setup, shell, timeout, junit, rerun } = options;
  const patterns = [options['failure-pattern'], options['metric-pattern']];
  const sources = patterns.map((pattern) => pattern?.source);
  const files = [await carriedFiles(repository, bad, options.carry), await untrackedHelpers(repository, bad, options)];
  // Left out where none of it is used, so that runs which version 1 stored still count.
  const newer = [junit, options['setup-paths'], rerun === undefined ? [] : [rerun]];
  const withCodes = (codes: number[]) =>
    fingerprint(
      run,
      setup,
      shell,
      repository.subdirectory,
      sources,
      codes,
      timeout,
      files,
      patches,
      ...(newer.flat().length > 0 ? newer : []),
    );
  // The advice after an abort is to change those codes, and the runs from before it are as true under the new ones.
  return { script: withCodes(options['bad-exit-codes'].toSorted()), withAnyExitCodes: withCodes([]) };
}

/** The content of the carried files, which is as much a part of the test as the script is. */
async function carriedFiles({ git }: Repository, bad: string, paths: readonly string[]): Promise<string[]> {
  if (paths.length === 0) return [];
  const emptyTree = (await git.run(['hash-object', '-t', 'tree', '/dev/null'])).trim();
  const listings: string[] = [];
  for (const path of paths) {
    const listing = await git.ask(['diff-tree', '-r', emptyTree, bad, '--', path]);
    if (!listing) {
      throw new UserError(
        `carry: ${quoted(path)} is not in the bad commit ${shortId(bad)}. Give a committed path, from the repository's root.`,
      );
    }
    listings.push(listing);
  }
  return listings;
}

/** The content of programs that the scripts name and git does not track. Other files may be what they write to. */
async function untrackedHelpers(
  { git, root, subdirectory }: Repository,
  bad: string,
  { run, setup }: HuntOptions,
): Promise<string[]> {
  const contents: string[] = [];
  for (const word of new Set(`${run} ${setup}`.match(/[\w./-]+\.(?:sh|bash|py|[cm]?js|rb|pl|ps1)(?![\w.])/g))) {
    const path = resolve(root, subdirectory, word);
    if (!statOf(path)?.isFile()) continue;
    const isTracked = await git.succeeds(['cat-file', '-e', `${bad}:${relative(root, path).replaceAll(sep, '/')}`]);
    if (!isTracked) contents.push(readFileSync(path, 'utf8'));
  }
  return contents;
}
