import { repeatsWaived } from '../engine/behaviour.ts';
import { contentKey } from '../probe/run.ts';
import { runsOf, verdictOn } from './evidence.ts';
import type { Scope } from './inquiry.ts';
import { need, type Need } from './need.ts';
import { restsOnStreak } from './prior.ts';
import { recipeFor } from './scope.ts';

// A bug that seldom shows may never do so twice in a row, and by then the belief has weighed it well.
const MOST_RUNS = 16;

/**
 * A test that fails every second or fourth time, as a counter or a leftover file makes it, looks steady to runs that
 * take turns in the same rhythm. It cannot fail twice in a row and also pass twice in a row, so both must be seen.
 */
export function checkRhythm(scope: Scope, culprit: string, parent: string | undefined): Need | undefined {
  const { inquiry } = scope;
  if (repeatsWaived(inquiry.hunt.options.confidence) > 0 || restsOnStreak(scope) || inquiry.formerCulprit)
    return undefined;
  const counted = new Set(inquiry.runs);
  const verdicts = inquiry.sequence.map((run) => (counted.has(run) ? verdictOn(inquiry, run) : undefined));
  for (const [commit, verdict] of [
    [culprit, 'bad'],
    [parent, 'good'],
  ] as const) {
    if (commit === undefined || verdicts.some((seen, index) => seen === verdict && verdicts[index - 1] === verdict))
      continue;
    const recipe = recipeFor(scope, commit);
    if (runsOf(inquiry, recipe).length < MOST_RUNS) return need(inquiry, 'confirm', [recipe]);
  }
  return undefined;
}

/** Puts a repeat of the last run first, if that will be wanted anyway. It needs no checkout, and breaks any rhythm. */
export function repeatingLast(wanted: Need): Need {
  const { inquiry, upcoming, recipes } = wanted;
  const last = inquiry.sequence.at(-1);
  const again = last && inquiry.hunt.slots === 1 && upcoming?.find((recipe) => contentKey(recipe) === contentKey(last));
  return again ? { ...wanted, recipes: [again, ...recipes] } : wanted;
}
