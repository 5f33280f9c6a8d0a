import { UserError } from '../../errors.ts';
import type { Replay } from '../../formats/replay.ts';
import { isUnfinished, type EarlierHunt } from '../../formats/saved-hunt.ts';
import { completeRange } from '../../git/history.ts';
import { obtainCommit } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { isAncestor } from '../../git/revisions.ts';
import type { HuntContext, Start } from '../../investigate/inquiry.ts';
import type { HuntRequest } from '../request.ts';

type Beginning = Pick<HuntContext, 'start' | 'earlier' | 'record' | 'lastGreen'>;

/** Where the range begins: as given, as a log or the issue has it, at the last green run, or else by walking back. */
export async function chooseStart(
  repository: Repository,
  request: HuntRequest,
  { bad, goods, replay, script }: { bad: string; goods: string[]; replay?: Replay; script: string },
): Promise<Beginning> {
  const { options, failedTonight } = request;
  const precedesBad = (commit: string) => precedes(repository, commit, bad);
  const given: Start | undefined =
    goods.length > 0
      ? { goods, origin: 'given' }
      : replay?.goods.length
        ? { goods: replay.goods, origin: 'log' }
        : undefined;

  const earlier = await usableHunts(repository, request, request.earlier ?? [], {
    bad,
    script,
    hasGood: given !== undefined,
  });
  const asked = earlier.find(({ occasion }) => occasion === 'again');
  const wantsRecord = !asked && options.find === 'break' && (!given || failedTonight);
  const record = wantsRecord ? await request.findRecord?.(precedesBad) : undefined;
  // A number has no failures of its own that could each go by their issue.
  const ofIssue =
    asked ?? (options['metric-pattern'] && !record ? earlier.find(({ saved }) => saved.goods.length > 0) : undefined);
  const start: Start =
    given ??
    (ofIssue?.saved.goods.length
      ? { goods: ofIssue.saved.goods, origin: 'earlier-hunt', fromRecord: true }
      : record
        ? { goods: [record.green.commit], origin: 'last-green', fromRecord: true }
        : { goods: [], origin: 'walk' });
  if (start.goods.length === 0 && options['metric-pattern']) {
    throw new UserError(
      'good: is needed with `metric-pattern`, as no passing commit is known. Give a commit from before the shift.',
    );
  }
  return { start, earlier, lastGreen: record?.green, record: failedTonight ? record : undefined };
}

/** Earlier hunts with only the good commits that lie behind the bad one, and only the runs of this very script. */
export async function usableHunts(
  repository: Repository,
  request: HuntRequest,
  hunts: readonly EarlierHunt[],
  { bad, script, hasGood }: { bad: string; script: string; hasGood: boolean },
): Promise<EarlierHunt[]> {
  const earlier: EarlierHunt[] = [];
  for (const { saved, occasion } of hunts) {
    let usable = hasGood ? [] : saved.goods;
    for (const good of usable)
      if (!(occasion === 'again' ? await obtainCommit(repository.git, good) : await precedes(repository, good, bad)))
        usable = [];
    const isResumed = isUnfinished(saved.status) || (occasion === 'later' && saved.culprit !== undefined);
    if (isResumed && saved.script !== script && request.options.find === 'break')
      request.observer.info('An earlier hunt used another script, so its runs are not reused.');
    earlier.push({ occasion, saved: { ...saved, goods: usable, runs: saved.script === script ? saved.runs : [] } });
  }
  return earlier;
}

async function precedes(repository: Repository, commit: string, later: string): Promise<boolean> {
  if (!(await obtainCommit(repository.git, commit))) return false;
  await completeRange(repository, later, [commit]);
  return isAncestor(repository.git, commit, later);
}
