import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { quoted, UserError } from '../../errors.ts';
import { readReplay } from '../../formats/replay.ts';
import { completeRange, shortId } from '../../git/history.ts';
import type { Repository } from '../../git/repository.ts';
import { isAncestor, resolveRevision, resolveRevisionOrDate, resolveSkips } from '../../git/revisions.ts';
import { readDate } from '../../options/dates.ts';
import type { HuntRequest } from '../request.ts';
import { checkPaths } from './input-paths.ts';

/** Checks every option that names something in the repository, and turns revisions into commits. */
export async function resolveInputs(repository: Repository, request: HuntRequest) {
  const { options, earlier, observer } = request;
  const resolveAll = async (input: string, revisions: readonly string[]) => {
    const ids = new Set<string>();
    for (const revision of revisions) ids.add(await resolveRevision(repository, input, revision));
    return [...ids];
  };
  const replay = options.replay === undefined ? undefined : await readReplay(repository, options.replay);
  const savedBad = earlier?.find(({ occasion }) => occasion === 'again')?.saved.bad;
  const { bad, goods } = await resolveEnds(repository, request, options.bad ?? replay?.bad ?? savedBad);
  const fixes = await resolveAll('fixes', options.fixes);
  // A patch is the difference to its parent, which a shallow fetch leaves out.
  for (const fix of fixes) {
    await resolveRevision(repository, 'fixes', `${fix}~1`);
    await completeRange(repository, fix, [bad]);
  }
  const skipped = await resolveSkips(repository, options.skip);
  const [probed] = await resolveAll('commit', options.commit === undefined ? [] : [options.commit]);
  const ends = options.find === 'fix' ? { newest: goods[0]!, older: [bad] } : { newest: bad, older: goods };
  await checkPaths(repository, options, ends, observer.warn);
  await checkDirectory(repository, bad);
  return { replay, bad, goods, fixes, skipped, probed };
}

async function resolveEnds(repository: Repository, request: HuntRequest, givenBad: string | undefined) {
  const { options, observer, defaultBad: tested = 'HEAD' } = request;
  const isFix = options.find === 'fix';
  // A day is taken at the moment that makes the range widest, since the test's run that day may have been at any time.
  const resolveEnd = async (input: 'good' | 'bad', revision: string, tip: string) => {
    const side = (input === 'good') === isFix ? 'end' : 'start';
    const id = await resolveRevisionOrDate(repository, input, revision, { tip, side });
    if (readDate(revision)) observer.info(`${input}: ${quoted(revision)} is commit ${shortId(id)}.`);
    return id;
  };
  const bad = await resolveEnd('bad', givenBad ?? tested, tested);
  const goods = new Set<string>();
  const branch = isFix || readDate(givenBad ?? '') ? tested : bad;
  for (const good of isFix && options.good.length === 0 ? [tested] : options.good)
    goods.add(await resolveEnd('good', good, branch));
  if (!isFix && goods.has(bad))
    observer.warn(`good and bad are the same commit, ${shortId(bad)}, so no commits lie between them.`);
  if (isFix) await checkFixRange(repository, bad, [...goods][0]!);
  return { bad, goods: [...goods] };
}

async function checkFixRange(repository: Repository, bad: string, good: string): Promise<void> {
  await completeRange(repository, good, [bad]);
  if (!(await isAncestor(repository.git, good, bad))) return;
  throw new UserError(
    `bad: ${shortId(bad)} is not older than the good commit ${shortId(good)}. ` +
      'With `find: fix`, `bad` is an older commit that still fails, and `good` a newer one that passes.',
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
