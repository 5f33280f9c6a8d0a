import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { quoted, UserError } from '../errors.ts';
import { commitsTouching } from '../git/changes.ts';
import { completeRange, shortId } from '../git/history.ts';
import type { Repository } from '../git/repository.ts';
import { isAncestor, resolveRevision, resolveSkips } from '../git/revisions.ts';
import { readReplay } from '../formats/replay.ts';
import type { HuntRequest } from './request.ts';

/** Checks every option that names something in the repository, and turns revisions into commits. */
export async function resolveInputs(repository: Repository, { options, earlier, defaultBad }: HuntRequest) {
  const resolveAll = async (input: string, revisions: readonly string[]) => {
    const ids = new Set<string>();
    for (const revision of revisions) ids.add(await resolveRevision(repository, input, revision));
    return [...ids];
  };
  const replay = options.replay === undefined ? undefined : await readReplay(repository, options.replay);
  const savedBad = earlier?.find(({ occasion }) => occasion === 'again')?.saved.bad;
  const bad = await resolveRevision(repository, 'bad', options.bad ?? replay?.bad ?? savedBad ?? defaultBad ?? 'HEAD');
  const goods = await resolveAll('good', options.good);
  if (options.find === 'fix') {
    if (goods.length === 0) goods.push(await resolveRevision(repository, 'good', defaultBad ?? 'HEAD'));
    await checkFixRange(repository, bad, goods[0]!);
  }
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
  return { replay, bad, goods, fixes, skipped, probed };
}

async function checkFixRange(repository: Repository, bad: string, good: string): Promise<void> {
  await completeRange(repository, good, [bad]);
  if (!(await isAncestor(repository.git, good, bad))) return;
  throw new UserError(
    `bad: ${shortId(bad)} is not older than the good commit ${shortId(good)}. ` +
      'With find: fix, bad is an older commit that still fails, and good a newer one that passes.',
  );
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
