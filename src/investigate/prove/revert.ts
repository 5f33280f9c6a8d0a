import { doubtFromRevert, judgeRevert, trustsOnePass } from '../../engine/behaviour.ts';
import type { Search } from '../../engine/search.ts';
import type { RevertResult } from '../../formats/report.ts';
import type { Recipe } from '../../probe/run.ts';
import { behaviourOf, countAt, runsOf } from '../evidence.ts';
import { hintsFor } from '../hints/hints.ts';
import type { Inquiry, Scope } from '../inquiry.ts';
import { isNeed, type Need } from '../need.ts';
import { countSides, ratesOf } from '../scope.ts';

export interface RevertCheck {
  result: RevertResult;
  /** How far it falls short of backing the culprit up. */
  doubt: Search['revert'];
}

/** A culprit that brought the test along takes it away when it is reverted, so the test is then put back. */
export function revertRecipe({ inquiry: { hunt }, carry }: Scope, culprit: string): Recipe {
  const recipe = { commit: hunt.bad, revert: culprit };
  return carry?.from === culprit ? { ...recipe, carry: carry.ways.findLast(({ patch }) => !patch) } : recipe;
}

/** Undoes the culprit on top of the bad commit, and looks at this failure alone. */
export async function checkRevert(scope: Scope, culprit: string): Promise<RevertCheck | Need> {
  const { inquiry } = scope;
  const sides = countSides(scope, culprit);
  // The second pass is a precaution, for which a hunt that has to stop does not give up its culprit.
  const onePassWillDo = !inquiry.mayRun('confirm') || (await isOnePassEnough(scope, culprit, sides.after.failures));
  const recipe = revertRecipe(scope, culprit);
  const behaviour = behaviourOf(inquiry, recipe, ratesOf(sides), {
    judge: (counts, rates) => judgeRevert(counts, rates, onePassWillDo),
  });
  if (isNeed(behaviour)) return behaviour;
  return { result: resultOfPatch(inquiry, recipe, behaviour), doubt: doubtFromRevert(countAt(inquiry, recipe)) };
}

async function isOnePassEnough(scope: Scope, culprit: string, failures: number): Promise<boolean> {
  const hinted = (await hintsFor(scope)).suspected.has(culprit);
  return trustsOnePass(failures, { hinted, confidence: scope.inquiry.hunt.options.confidence });
}

/** Adds the runs of the revert to those that confirming the one suspect left will take. */
export async function withRevertAhead(wanted: Need): Promise<Need> {
  const { upcoming, progress, inquiry } = wanted;
  if (!upcoming || !progress) return wanted;
  const { scope, candidates } = progress;
  const [culprit] = candidates as [string];
  const toCome = upcoming.filter(({ commit }) => scope.graph.includes(commit, culprit)).length;
  const onePassWillDo = await isOnePassEnough(scope, culprit, countSides(scope, culprit).after.failures + toCome);
  const revert = revertRecipe(scope, culprit);
  const made = runsOf(inquiry, revert);
  const isSettled = made.some(({ ending }) => ending.kind === 'not-run');
  const left = isSettled ? 0 : Math.max(0, (onePassWillDo ? 1 : 2) - made.length);
  return { ...wanted, upcoming: [...upcoming, ...new Array<Recipe>(left).fill(inquiry.shape(revert))] };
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
