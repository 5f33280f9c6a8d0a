import { UserError } from '../errors.ts';
import { completeRange } from '../git/history.ts';
import { obtainCommit } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { isAncestor } from '../git/revisions.ts';
import type { Start } from './investigate.ts';
import type { Replay } from '../formats/replay.ts';
import type { HuntRequest } from './request.ts';

/** Where the range begins: as given, as a log or the issue has it, at the last green run, or else by walking back. */
export async function chooseStart(
  repository: Repository,
  request: HuntRequest,
  given: { bad: string; goods: string[]; replay?: Replay },
): Promise<Start> {
  const { bad, goods, replay } = given;
  const { options, earlier: [earlier] = [] } = request;
  if (goods.length > 0) return { goods, origin: 'given' };
  if (replay?.goods.length) return { goods: replay.goods, origin: 'log' };

  const precedesBad = (commit: string) => precedes(repository, commit, bad);
  const savedGoods = async () => {
    const saved = earlier?.saved.goods ?? [];
    for (const good of saved) {
      if (!(earlier?.occasion === 'again' ? await obtainCommit(repository.git, good) : await precedesBad(good)))
        return [];
    }
    return saved;
  };

  const green = earlier?.occasion === 'again' ? undefined : (await request.findRecord?.(precedesBad))?.green.commit;
  if (green === undefined || (await hadToGoFurtherBack(repository, request, green))) {
    const saved = await savedGoods();
    if (saved.length > 0) return { goods: saved, origin: 'earlier-hunt', fromRecord: true };
  }
  if (green !== undefined) return { goods: [green], origin: 'last-green', fromRecord: true };
  if (options['metric-pattern']) {
    throw new UserError(
      'good: is needed with metric-pattern when no green run is on record. Give a commit from before the shift.',
    );
  }
  return { goods: [], origin: 'walk' };
}

async function precedes(repository: Repository, commit: string, later: string): Promise<boolean> {
  if (!(await obtainCommit(repository.git, commit))) return false;
  await completeRange(repository, later, [commit]);
  return isAncestor(repository.git, commit, later);
}

/** Whether a carried test led the earlier hunt to a culprit before the last green run, with no green night since. */
async function hadToGoFurtherBack(
  repository: Repository,
  { earlier: [earlier] = [], options }: HuntRequest,
  green: string,
) {
  if (options.carry.length === 0 || earlier?.saved.culprit === undefined) return false;
  const { bad, culprit } = earlier.saved;
  if (green === bad || !(await obtainCommit(repository.git, bad))) return false;
  return (await precedes(repository, green, bad)) && precedes(repository, culprit, green);
}
