import { doubtFromRevert, judgeRevert, trustsOnePass } from '../engine/behaviour.ts';
import type { Search } from '../engine/search.ts';
import type { RevertResult } from '../formats/report.ts';
import type { Recipe } from '../probe/run.ts';
import { behaviourOf, countAt, runsOf } from './evidence.ts';
import { hintsFor } from './hints.ts';
import type { Inquiry, Scope } from './inquiry.ts';
import { isNeed, type Need } from './need.ts';
import { restsOnStreak } from './prior.ts';
import { countSides, ratesOf } from './scope.ts';

export interface RevertCheck {
  result: RevertResult;
  /** How far it falls short of backing the culprit up. */
  doubt: Search['revert'];
}

/** A culprit that brought the test along takes it away when it is reverted, so the test is then put back. */
export function revertRecipe({ inquiry: { hunt }, carry }: Scope, culprit: string, onto = hunt.bad): Recipe {
  const recipe = { commit: onto, revert: culprit };
  return carry?.from === culprit ? { ...recipe, carry } : recipe;
}

/** Undoes the culprit on top of the bad commit, and looks at this failure alone. */
export async function checkRevert(scope: Scope, culprit: string, onto?: string): Promise<RevertCheck | Need> {
  const { inquiry, graph } = scope;
  const { hunt } = inquiry;
  const onStreak = restsOnStreak(scope);
  // That gives its parent's files, which have been seen to pass.
  if (onStreak && culprit === hunt.bad && graph.parentsOf(culprit).length === 1)
    return { result: 'passes', doubt: undefined };

  const sides = countSides(scope, culprit);
  const hinted = onStreak || (await hintsFor(scope)).suspected.has(culprit);
  const onePassWillDo = trustsOnePass(sides.after.failures, { hinted, confidence: hunt.options.confidence });
  const recipe = revertRecipe(scope, culprit, onto);
  const behaviour = behaviourOf(inquiry, recipe, ratesOf(sides), {
    judge: (counts, rates) => judgeRevert(counts, rates, onePassWillDo),
  });
  if (isNeed(behaviour)) return behaviour;
  return { result: resultOfPatch(inquiry, recipe, behaviour), doubt: doubtFromRevert(countAt(inquiry, recipe)) };
}

export function resultOfPatch(
  inquiry: Inquiry,
  recipe: Recipe,
  behaviour: 'passes' | 'fails' | 'untestable',
): RevertResult {
  if (behaviour !== 'untestable') return behaviour === 'passes' ? 'passes' : 'still-fails';
  const { ending } = runsOf(inquiry, recipe)[0]!;
  const cause = ending.kind === 'not-run' ? ending.cause : undefined;
  return cause === 'conflict' ? 'conflicts' : cause === 'no-change' ? 'gone' : 'untestable';
}
