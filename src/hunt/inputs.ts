import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { quoted, UserError } from '../errors.ts';
import { commitsTouching } from '../git/changes.ts';
import { completeRange, shortId } from '../git/history.ts';
import { obtainCommit } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { isAncestor, resolveRevision, resolveSkips } from '../git/revisions.ts';
import type { HuntOptions } from '../options/schema.ts';
import type { Start } from './investigate.ts';
import { readReplay, type Replay } from './replay.ts';
import type { HuntRequest } from './request.ts';

export const fingerprint = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);

/** Checks every option that names something in the repository, and turns revisions into commits. */
export async function resolveInputs(repository: Repository, { options, earlier, defaultBad }: HuntRequest) {
  const resolveAll = async (input: string, revisions: readonly string[]) => {
    const ids = new Set<string>();
    for (const revision of revisions) ids.add(await resolveRevision(repository, input, revision));
    return [...ids];
  };
  const replay = options.replay === undefined ? undefined : await readReplay(repository, options.replay);
  const savedBad = earlier?.occasion === 'again' ? earlier.saved.bad : undefined;
  const bad = await resolveRevision(repository, 'bad', options.bad ?? replay?.bad ?? savedBad ?? defaultBad ?? 'HEAD');
  const goods = await resolveAll('good', options.good);
  const fixes = await resolveAll('fixes', options.fixes);
  // A patch is the difference to its parent, which a shallow fetch leaves out.
  for (const fix of fixes) {
    await resolveRevision(repository, 'fixes', `${fix}~1`);
    await completeRange(repository, fix, [bad]);
  }
  const skipped = await resolveSkips(repository, options.skip);
  const [probed] = await resolveAll('commit', options.commit === undefined ? [] : [options.commit]);
  if (options.paths.length > 0) await commitsTouching(repository.git, [bad, `^${bad}`], options.paths);
  await checkDirectory(repository, bad);
  const carried = await carriedFiles(repository, bad, options.carry);
  return { replay, bad, goods, fixes, skipped, probed, carried };
}

async function checkDirectory({ git, root, subdirectory }: Repository, bad: string): Promise<void> {
  if (
    existsSync(`${join(root, subdirectory)}/.`) ||
    (await git.ask(['cat-file', '-t', `${bad}:${subdirectory}`])) === 'tree'
  )
    return;
  throw new UserError(
    `working-directory: ${quoted(subdirectory)} is no folder here or at the bad commit. Give one that is.`,
  );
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

/** Two hunts may share runs when all of this is the same. */
export function scriptFingerprint(options: HuntOptions, repository: Repository, extras: unknown[]): string {
  const patterns = [options['failure-pattern']?.source, options['metric-pattern']?.source];
  const codes = options['bad-exit-codes'].toSorted();
  return fingerprint(
    options.run,
    options.setup,
    options.shell,
    repository.subdirectory,
    patterns,
    codes,
    options.timeout,
    extras,
  );
}

/** Where the range begins: as given, as a log or the issue has it, at the last green run, or else by walking back. */
export async function chooseStart(
  repository: Repository,
  request: HuntRequest,
  given: { bad: string; goods: string[]; replay?: Replay },
): Promise<Start> {
  const { bad, goods, replay } = given;
  const { earlier, options } = request;
  if (goods.length > 0) return { goods, origin: 'given' };
  if (replay?.goods.length) return { goods: replay.goods, origin: 'log' };

  const precedesBad = async (commit: string) => {
    if (!(await obtainCommit(repository.git, commit))) return false;
    await completeRange(repository, bad, [commit]);
    return isAncestor(repository.git, commit, bad);
  };
  const savedGoods = async () => {
    const saved = earlier?.saved.goods ?? [];
    for (const good of saved) {
      if (!(earlier?.occasion === 'again' ? await obtainCommit(repository.git, good) : await precedesBad(good)))
        return [];
    }
    return saved;
  };

  const green = earlier?.occasion === 'again' ? undefined : await request.findLastGreen?.(precedesBad);
  if (green !== undefined) return { goods: [green], origin: 'last-green' };
  const saved = await savedGoods();
  if (saved.length > 0) return { goods: saved, origin: 'earlier-hunt' };
  if (options['metric-pattern']) {
    throw new UserError(
      'good: is needed with metric-pattern when no green run is on record. Give a commit from before the shift.',
    );
  }
  return { goods: [], origin: 'walk' };
}
