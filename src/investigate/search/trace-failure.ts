import { verdictCount } from '../../engine/evidence.ts';
import { isUnfinished, type EarlierHunt } from '../../formats/saved-hunt.ts';
import { isPlain } from '../../probe/run.ts';
import { conclude, concludeEarly, type Conclusion } from '../conclusion.ts';
import { count } from '../evidence.ts';
import type { Inquiry, Footing } from '../inquiry.ts';
import { failAlike } from '../judge/test.ts';
import { isNeed, type Need } from '../need.ts';
import { findAndConfirm } from '../prove/confirm.ts';
import { doubtingLaterBumps } from '../prove/later-bumps.ts';
import { openScope, runsIn } from '../scope.ts';
import { carryTest } from './carry-test.ts';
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
  return isNeed(answer) ? answer : doubtingLaterBumps(sparingGreenCommits(answer));
}

async function searchFrom(footing: Footing): Promise<Conclusion | Need> {
  const answer = await findAndConfirm(await openScope(footing));
  return answer.kind === 'appears' ? carryTest(answer) : answer;
}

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
function sparingGreenCommits(answer: Conclusion): Conclusion {
  const { result, scope, inquiry } = answer;
  const { record, options } = inquiry.hunt;
  if (result.status !== 'found' || !record || !scope || options.carry.length > 0) return answer;
  if (scope.carry && !failsUnderFormerName(inquiry, record.green.commit)) return answer;
  if (!scope.graph.includes(record.green.commit, result.culprit)) return answer;
  const { culprit, confidence } = result;
  return conclude(scope, { status: 'ambiguous', cause: 'passed-on-record', candidates: [culprit], confidence });
}

/** Whether a commit, as it is, has a test in the same file that fails in the same way. */
function failsUnderFormerName({ sequence, test }: Inquiry, commit: string): boolean {
  return sequence
    .filter((run) => run.commit === commit && isPlain(run))
    .flatMap(({ results }) => results?.failed ?? [])
    .some((other) => other.file === test!.file && failAlike(other.message, test!.message));
}
