import type { Checks } from '../../formats/report.ts';
import { shortId } from '../../git/history.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { explainMerge } from '../explain/merge.ts';
import type { Scope } from '../inquiry.ts';
import { isNeed, alongside, type Need } from '../need.ts';
import { countSides, openScope, ratesOf } from '../scope.ts';
import { narrowDown, type Narrowed } from '../search/narrow-down.ts';
import { findLaterPass } from './later-pass.ts';
import { ranBefore } from './quiet-passes.ts';
import { checkRevert, withRevertAhead } from './revert.ts';
import { checkRhythm, repeatingLast } from './rhythm.ts';

export type Appears = Narrowed & { kind: 'appears' };

/** Finds a culprit and tries to refute it: by undoing it, and by looking for a later commit that passes. */
export async function findAndConfirm(range: Scope, checks: Checks = {}): Promise<Conclusion | Appears | Need> {
  const narrowed = await narrowDown(range);
  if (narrowed.kind === 'need') return withRevertAhead(repeatingLast(narrowed));
  if (narrowed.kind === 'appears') return narrowed;
  const { scope } = narrowed;
  const { graph } = scope;
  if (narrowed.outcome.status !== 'found') return conclude(scope, narrowed.outcome, { checks });

  const { culprit, passingParents } = narrowed.outcome;
  const during = (wanted: Need): Need => ({ ...wanted, progress: { scope, candidates: [culprit] } });
  if (!(await ranBefore(scope, culprit, passingParents))) return { kind: 'appears', commit: culprit, scope };

  const repeat = checkRhythm(scope, culprit, passingParents[0]);
  const revert = await checkRevert(scope, culprit);
  if (isNeed(revert))
    return alongside({ ...during(revert), settled: { scope, result: narrowed.outcome } }, repeat && during(repeat));
  const doubted = revert.doubt ? await narrowDown(scope, revert.doubt) : narrowed;
  if (doubted.kind !== 'outcome') return doubted;
  const { outcome } = doubted;
  if (outcome.status !== 'found') return conclude(scope, outcome, { checks });

  if (repeat) return during(repeat);

  const rates = ratesOf(countSides(scope, culprit));
  const later = await findLaterPass(scope, culprit, { revert: revert.result, rates });
  if (isNeed(later)) return during(later);
  const { passedAt } = later;
  if (passedAt) {
    const restarts = [...scope.restarts, passedAt];
    const rest = await openScope({ ...scope, restarts }, { tip: graph.range.bad, carry: scope.carry });
    const again = await findAndConfirm(rest, { earlierBreak: { culprit, passedAt } });
    const note = `${shortId(culprit)} broke the test, but it passed again at ${shortId(passedAt)}.`;
    return isNeed(again) ? { ...again, note } : again;
  }

  const bothSidesPass = outcome.passingParents.length === 2 && graph.parentsOf(culprit).length === 2;
  const clash = bothSidesPass && !scope.carry ? await explainMerge(scope, culprit, rates) : undefined;
  if (isNeed(clash)) return during(clash);
  return conclude(scope, outcome, {
    checks: { ...checks, revert: revert.result, laterCommitsTried: later.tried, clash },
  });
}
