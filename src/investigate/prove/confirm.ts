import type { Checks, RevertResult } from '../../formats/report.ts';
import { shortId } from '../../git/history.ts';
import { findArrival } from '../cause/arrival.ts';
import { findLastStraw } from '../cause/last-straw.ts';
import { checkRegenerated } from '../cause/regenerated.ts';
import { isNewAt } from '../cause/silent-pass.ts';
import { swapTests } from '../cause/swap.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { explainMerge } from '../explain/merge.ts';
import type { Found, Scope } from '../inquiry.ts';
import { alongside, isNeed, type Need } from '../need.ts';
import { countSides, openScope, ratesOf, runsAt } from '../scope.ts';
import { narrowDown, type Narrowed } from '../search/narrow-down.ts';
import { about, runsWith, type Exposure } from '../suspect.ts';
import { isContentToBlame } from './content.ts';
import { findLaterPass } from './later-pass.ts';
import { checkRevert, withRevertAhead } from './revert.ts';
import { checkRhythm, repeatingLast } from './rhythm.ts';
import { findTonightsComplaint } from './same-complaint.ts';

/** Finds a culprit and tries to refute it. It stops at a commit that may only have shown the failure. */
export async function findAndConfirm(range: Scope, checks: Checks = {}): Promise<Conclusion | Exposure | Need> {
  const narrowed = (await findArrival(range)) ?? (await narrowDown(range));
  if (narrowed.kind === 'exposure') return narrowed;
  const cleared = await lookBehindSuspect(narrowed);
  if (cleared) return cleared;
  if (narrowed.kind === 'need') return withRevertAhead(repeatingLast(narrowed));
  const { scope } = narrowed;
  const { graph } = scope;
  if (narrowed.outcome.status !== 'found') return conclude(scope, narrowed.outcome, { checks });

  const { culprit, passingParents } = narrowed.outcome;
  const during = (wanted: Need): Need => ({ ...wanted, progress: { scope, candidates: [culprit] } });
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
    const rest = await openScope(
      { ...scope, restarts },
      { carry: scope.carry && graph.includes(passedAt, scope.carry.from) ? undefined : scope.carry },
    );
    const again = await findAndConfirm(rest, { earlierBreak: { culprit, passedAt } });
    const note = `${shortId(culprit)} broke the test, but it passed again at ${shortId(passedAt)}.`;
    return isNeed(again) ? { ...again, note } : again;
  }

  // An issue's culprit has been through this.
  const other = culprit === scope.known?.culprit ? undefined : await otherCause(scope, outcome, revert.result);
  if (other) return isNeed(other) ? about({ scope, commit: culprit }, other) : other;

  const bothSidesPass = outcome.passingParents.length === 2 && graph.parentsOf(culprit).length === 2;
  const clash = bothSidesPass && !scope.carry ? await explainMerge(scope, culprit, rates) : undefined;
  if (isNeed(clash)) return during(clash);
  return conclude(scope, outcome, {
    checks: { ...checks, revert: revert.result, laterCommitsTried: later.tried, clash },
  });
}

/** Asked as soon as one suspect is left, since repeats at a commit that is not the cause would be wasted. */
async function lookBehindSuspect(
  narrowed: Exclude<Narrowed, Exposure> | Need,
): Promise<Conclusion | Exposure | Need | undefined> {
  const found = narrowed.kind === 'outcome' && narrowed.outcome.status === 'found' ? narrowed.outcome : undefined;
  const { scope, candidates } =
    (narrowed.kind === 'need'
      ? narrowed.progress
      : { scope: narrowed.scope, candidates: found ? [found.culprit] : [] }) ?? {};
  if (!scope || candidates?.length !== 1) return undefined;
  const [commit] = candidates as [string];
  const { inquiry, graph, carry, known, answerable } = scope;
  const parents = found?.passingParents ?? graph.parentsOf(commit);
  const [parent] = parents;
  const hasRuns = parent !== undefined && runsWith(scope, commit, 'bad').length > 0 && runsAt(scope, parent).length > 0;
  // Which parents of a merge count is known only in the end.
  if (!hasRuns || (!found && parents.length > 1) || inquiry.hunt.options['metric-pattern']) return undefined;
  if (await isNewAt(scope, commit, parents)) return { kind: 'exposure', how: 'appears', commit, scope };

  if (runsWith(scope, parent, 'good').length === 0 || commit === known?.culprit) return undefined;
  const straw = parents.length === 1 ? await findLastStraw({ scope, commit, parent }) : undefined;
  const isHeld = carry && (commit === carry.from || !graph.includes(commit, carry.from));
  if (straw || isHeld || commit === answerable || inquiry.judge.reference?.stage !== 'run') return straw;
  for (const side of parents) {
    const swapped = await swapTests({ scope, commit, parent: side });
    if (swapped) return swapped;
  }
  return undefined;
}

async function otherCause(scope: Scope, found: Found, revert: RevertResult): Promise<Conclusion | Need | undefined> {
  const { culprit, confidence } = found;
  if (revert !== 'passes' && !scope.inquiry.hunt.options['metric-pattern']) {
    const isContent = isContentToBlame(scope, found);
    if (isNeed(isContent)) return isContent;
    if (!isContent)
      return conclude(scope, { status: 'ambiguous', cause: 'not-content', candidates: [culprit], confidence });
    const later = await findTonightsComplaint(scope, culprit, findAndConfirm);
    if (later) return later;
  }
  return checkRegenerated(scope, found);
}
