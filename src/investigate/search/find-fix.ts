import type { Outcome } from '../../engine/search.ts';
import type { Result } from '../../formats/report.ts';
import { mayHaveLeftOut } from '../cause/silent-pass.ts';
import { carryChanges, testChangesOf } from '../cause/ways.ts';
import { conclude, concludeEarly, type Conclusion } from '../conclusion.ts';
import { behaviourOf } from '../evidence.ts';
import type { Inquiry, Scope } from '../inquiry.ts';
import { isNeed, type Need } from '../need.ts';
import { resultOfPatch } from '../prove/revert.ts';
import { countSides, openScope, ratesOf } from '../scope.ts';
import { about, runsWith } from '../suspect.ts';
import { reproduce } from './find-good.ts';
import { narrowDown } from './narrow-down.ts';

/** Finds the commit that made the test pass, and checks it by picking it onto the commit that fails. */
export async function findFix(inquiry: Inquiry, { careful }: { careful: boolean }): Promise<Conclusion | Need> {
  const { bad, start } = inquiry.hunt;
  const unreproduced = reproduce(inquiry);
  if (unreproduced) return isNeed(unreproduced) ? unreproduced : concludeEarly(inquiry, unreproduced);

  const good = start.goods[0]!;
  const range = await openScope(
    { inquiry, start: { goods: [bad], origin: start.origin }, restarts: [], careful },
    { tip: good },
  );
  const narrowed = await narrowDown(range);
  if (narrowed.kind === 'need') return narrowed;
  // The test ran at the older end, so the search cannot end at a commit that added it.
  const { scope, outcome } = narrowed as typeof narrowed & { kind: 'outcome' };
  if (outcome.status !== 'found') return conclude(scope, inPlainTerms(outcome, good));
  const { culprit, confidence } = outcome;
  const isTurnedOff = await turnsOff(scope, culprit);
  if (isNeed(isTurnedOff)) return about({ scope, commit: culprit }, isTurnedOff);
  if (isTurnedOff)
    return conclude(scope, { status: 'ambiguous', cause: 'turned-off', candidates: [culprit], confidence });

  const { after, before } = ratesOf(countSides(scope, culprit));
  const picked = { commit: bad, repair: culprit };
  const behaviour = behaviourOf(inquiry, picked, { after: before, before: after });
  if (isNeed(behaviour)) return { ...behaviour, progress: { scope, candidates: [culprit] } };
  return conclude(scope, outcome, { checks: { revert: resultOfPatch(inquiry, picked, behaviour) } });
}

/** A commit after which the test may no longer run is a fix only if its parent's tests pass on its code. */
async function turnsOff(scope: Scope, commit: string): Promise<boolean | Need> {
  const { inquiry, graph } = scope;
  const [parent] = graph.parentsOf(commit);
  if (parent === undefined) return false;
  if (!(await mayHaveLeftOut(inquiry, commit, runsWith(scope, commit, 'good'), runsWith(scope, parent, 'bad'))))
    return false;
  const undone = (await testChangesOf(scope, commit)).map((change) => ({
    ...change,
    status: change.status === 'A' ? 'D' : 'M',
  }));
  if (undone.length === 0) return true;
  const behaviour = behaviourOf(inquiry, { commit, carry: carryChanges(parent, undone) }, { after: 1, before: 0 });
  return isNeed(behaviour) ? behaviour : behaviour !== 'passes';
}

/** To the engine the newer end is the bad one, and a pass is what it hunts. */
function inPlainTerms(outcome: Outcome, good: string): Result {
  if (outcome.status === 'good-fails') return { status: 'not-reproduced', cause: 'passes' };
  return outcome.status === 'not-reproduced' && outcome.cause === 'passes' ? { status: 'good-fails', good } : outcome;
}
