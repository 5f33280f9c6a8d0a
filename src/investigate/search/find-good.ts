import { checkBad } from '../../engine/ends.ts';
import { verdictCount } from '../../engine/evidence.ts';
import type { Outcome } from '../../engine/search.ts';
import { LIMITS } from '../../limits.ts';
import type { Recipe } from '../../probe/run.ts';
import { countAt, lacksTest, runsOf, verdictOn } from '../evidence.ts';
import type { Inquiry } from '../inquiry.ts';
import { need, type Need } from '../need.ts';

// A carried test that cannot run at this many stops in a row needs something that is newer than they are.
const CARRIED_SKIPS_TO_STOP = 2;

/** Gives nothing once the bad commit has failed, and the outcome if it will not. */
export function reproduce(inquiry: Inquiry): Outcome | Need | undefined {
  const { bad, slots } = inquiry.hunt;
  const counts = countAt(inquiry, { commit: bad });
  if (counts.failures > 0) return undefined;
  const check = checkBad(bad, counts);
  if (check?.kind === 'done') return check.outcome;
  return need(inquiry, 'reproduce', new Array<Recipe>(Math.min(check?.runsLeft ?? 1, slots)).fill({ commit: bad }));
}

/**
 * Goes back from a commit along first parents in doubling steps, to one that passes or is older than the test. If none
 * does, gives the best start there is: the newest untestable commit behind all that fail, or else the oldest tried.
 */
export async function walkBack(
  inquiry: Inquiry,
  from: string,
  { firstStep = 1, carried }: { firstStep?: number; carried?: (commit: string) => Recipe } = {},
): Promise<string | Need> {
  const { history, skipped, slots } = inquiry.hunt;
  const stops: string[] = [];
  let step = firstStep;
  const addStop = async () => {
    const commit = step <= LIMITS.walkBackCommits ? await history.stepBack(from, step) : undefined;
    if (commit === undefined || commit === (stops.at(-1) ?? from)) return false;
    step *= 2;
    return stops.push(commit) > 0;
  };
  const recipeFor = carried ?? ((commit: string): Recipe => ({ commit }));
  const countsAt = (commit: string) => countAt(inquiry, recipeFor(commit));
  const isUntried = (commit: string) =>
    !skipped.has(commit) && verdictCount(countsAt(commit)) + countsAt(commit).skips === 0;

  for (let index = 0, skips = 0; index < stops.length || (await addStop()); index++) {
    const commit = stops[index]!;
    if (isUntried(commit)) {
      while (stops.length < index + slots && (await addStop()));
      return need(inquiry, 'walk', stops.slice(index).filter(isUntried).map(recipeFor));
    }
    // The first verdict decides, so that later runs at the same commit cannot move the range under a resumed hunt.
    const first = runsOf(inquiry, recipeFor(commit)).find((run) => verdictOn(inquiry, run));
    if (first && (verdictOn(inquiry, first) === 'good' || (!carried && lacksTest(inquiry, first)))) return commit;
    skips = countsAt(commit).failures > 0 ? 0 : skips + 1;
    if (carried && skips >= CARRIED_SKIPS_TO_STOP) break;
  }
  const oldestFailure = stops.findLastIndex((commit) => countsAt(commit).failures > 0);
  return stops[oldestFailure + 1] ?? stops.at(-1) ?? from;
}
