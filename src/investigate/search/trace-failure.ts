import { verdictCount } from '../../engine/evidence.ts';
import { isUnfinished, type EarlierHunt } from '../../formats/saved-hunt.ts';
import { findCause } from '../cause/find-cause.ts';
import { conclude, concludeEarly, type Conclusion } from '../conclusion.ts';
import { count, failsUnderFormerName, wholeRunAt } from '../evidence.ts';
import type { Footing, Inquiry } from '../inquiry.ts';
import { isNeed, type Need } from '../need.ts';
import { doubtingLaterBumps } from '../prove/later-bumps.ts';
import { openScope, runsIn } from '../scope.ts';
import { about } from '../suspect.ts';
import { confirmKnownCulprit } from './confirm-known.ts';
import { reproduce, walkBack } from './find-good.ts';
import { checkCommand } from './mistyped.ts';
import { recheckCulprit } from './recheck.ts';

// A pass at a commit that fails this often may have been luck, so the real start may lie further back.
const SUSPICIOUS_RATE = 0.2;
const STEPS_PAST_A_LUCKY_PASS = [16, 128];

/** From a failure to the commit that brought it, or to the reason why there is none. */
export async function traceFailure(
  given: Inquiry,
  { former, careful }: { former: EarlierHunt | undefined; careful: boolean },
): Promise<Conclusion | Need> {
  const mistyped = await checkCommand(given);
  if (mistyped) return mistyped;
  const resumed = await recheckCulprit(given, former);
  if (isNeed(resumed)) return resumed;
  const confirmed = resumed.known ? undefined : await confirmKnownCulprit(given);
  if (confirmed) return confirmed;
  const footing = { ...resumed, careful };
  const { inquiry, start } = footing;
  const { hunt } = inquiry;

  let answer: Conclusion | Need;
  if (start.goods.length > 0) answer = await searchFrom(footing);
  else {
    const unreproduced = reproduce(inquiry);
    if (unreproduced) return isNeed(unreproduced) ? unreproduced : concludeEarly(inquiry, unreproduced);
    answer = await searchBehind(footing, hunt.bad);
  }
  if (isNeed(answer)) return answer;

  // An unfinished hunt stored one start for all its failures, and this one may have to walk further.
  const resumesWalk = hunt.start.origin === 'walk' && !!former && isUnfinished(former.saved.status);
  if (answer.result.status === 'good-fails' && start.fromRecord && (hunt.options.carry.length > 0 || resumesWalk))
    answer = await searchBehind(footing, answer.result.good);
  if (!isNeed(answer) && answer.result.status === 'flaky' && answer.scope?.start.origin === 'walk')
    answer = await lookPastLuckyPass(answer);
  if (!isNeed(answer)) answer = sparingGreenCommits(answer);
  return isNeed(answer) ? answer : doubtingLaterBumps(answer);
}

const searchFrom = async (footing: Footing) => findCause(await openScope(footing));

async function searchBehind(footing: Footing, from: string): Promise<Conclusion | Need> {
  const good = await walkBack(footing.inquiry, from);
  return isNeed(good) ? good : searchFrom(walkedTo(footing, good));
}

const walkedTo = (footing: Footing, good: string): Footing => ({
  ...footing,
  start: { goods: [good], origin: 'walk' },
  restarts: [],
});

async function lookPastLuckyPass(flaky: Conclusion): Promise<Conclusion | Need> {
  const { inquiry } = flaky;
  let best = flaky;
  for (const firstStep of STEPS_PAST_A_LUCKY_PASS) {
    const scope = best.scope!;
    const all = count(inquiry, runsIn(scope));
    if (all.failures < SUSPICIOUS_RATE * verdictCount(all)) break;
    const good = await walkBack(inquiry, scope.start.goods[0]!, { firstStep });
    if (good === scope.start.goods[0]) break;
    const answer = isNeed(good) ? good : await searchFrom(walkedTo(scope, good));
    if (isNeed(answer)) return inquiry.mayRun('confirm') ? answer : best;
    if (answer.result.status === 'found') return answer;
    if (answer.result.status !== 'flaky') break;
    best = answer;
  }
  return best;
}

/** The test passed with every commit that a green run contained, unless it is newer than that run. */
function sparingGreenCommits(answer: Conclusion): Conclusion | Need {
  const { result, scope, inquiry } = answer;
  const { record, options } = inquiry.hunt;
  if (result.status !== 'found' || !record || !scope || options.carry.length > 0) return answer;
  const { culprit, confidence } = result;
  const green = record.green.commit;
  if (!scope.graph.includes(green, culprit)) return answer;
  if (scope.carry && !scope.graph.includes(green, scope.carry.from)) {
    // Under another name it may have been in that run.
    const wanted = inquiry.test && culprit !== scope.known?.culprit && wholeRunAt(inquiry, green);
    if (wanted) return about({ scope, commit: culprit }, wanted);
    if (!failsUnderFormerName(inquiry, (commit) => commit === green)) return answer;
  }
  return conclude(scope, { status: 'ambiguous', cause: 'passed-on-record', candidates: [culprit], confidence });
}
