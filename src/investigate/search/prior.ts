import type { Observation } from '../../engine/evidence.ts';
import { givenNights, mirrored, TEST_RATES } from '../../engine/rates.ts';
import type { Search } from '../../engine/search.ts';
import { hintsFor } from '../hints/hints.ts';
import type { Inquiry, Scope } from '../inquiry.ts';

// A test that fails 1 run in 10 has a streak this long in 1 case of 8, and one that fails 3 in 10 in 1 of 1,000.
const LONG_STREAK = 20;
// Up to here the checks are most of a hunt's cost. Beyond it, leaving some out saves too little to be worth the risk.
const FEW_SUSPECTS = 8;
const USUAL_CONFIDENCE = 0.99;
const BAD_TIMING = /timed[ _-]?out|time[ _-]?out|deadline|deadlock|data race|race detected/i;
// One red night may have been a bug that was fixed since. More of them call for more repeats.
const AFTER_GAPS = { gaps: 2, sightings: { failures: 4, passes: 4 } };
const EXTRA_CARE = { confidence: 0.9999, sightings: { failures: 5, passes: 8 } };

/** Whether the record speaks for this very range and test. */
const recordOf = ({ inquiry: { hunt }, start, restarts, carry }: Scope) =>
  start.origin === 'last-green' && restarts.length === 0 && !carry && hunt.options.carry.length === 0
    ? hunt.record
    : undefined;

/** Whether a long streak of green nights may stand in for some of the runs that would check the result. */
export function restsOnStreak(scope: Scope): boolean {
  const nights = recordOf(scope)?.nights ?? [];
  const { graph, inquiry } = scope;
  const isWanted = inquiry.hunt.options.confidence <= USUAL_CONFIDENCE && graph.size <= FEW_SUSPECTS;
  const isLong = nights.length >= LONG_STREAK && nights.every(Boolean);
  return isWanted && isLong && !inquiry.narrowed && !mayHaveTurnedFlaky(inquiry);
}

/** The usual ways in which a steady test turns flaky overnight, which a streak from before says nothing about. */
function mayHaveTurnedFlaky({ hunt, judge }: Inquiry): boolean {
  const { reference } = judge;
  if (hunt.record?.runnerChanged) return true;
  if (!reference) return false;
  return !!reference.fault || reference.ending.kind === 'timeout' || BAD_TIMING.test(judge.textOf(reference));
}

/** The nightly's own failure. */
export function nightlyFailure({ inquiry: { hunt }, graph }: Scope): Observation[] {
  const counts = hunt.failedTonight && graph.range.bad === hunt.bad;
  return counts ? [{ commit: hunt.bad, verdict: 'bad', secondHand: true }] : [];
}

/** All that the engine is told before the first run. */
export async function searchIn(scope: Scope): Promise<Search> {
  const { inquiry, graph, nameable } = scope;
  const { hunt, formerCulprit, extraCare } = inquiry;
  const { options } = hunt;
  // The bad commit goes first whatever the hints say, so its run need not wait for them.
  const hinted = inquiry.runs.length === 0 && hunt.slots === 1 ? undefined : (await hintsFor(scope)).weights;
  const record = recordOf(scope);
  const hasGaps = !formerCulprit && (record?.nights.filter((passed) => !passed).length ?? 0) >= AFTER_GAPS.gaps;
  return {
    graph,
    history: options.history,
    confidence: extraCare ? Math.max(options.confidence, EXTRA_CARE.confidence) : options.confidence,
    sightings: extraCare ? EXTRA_CARE.sightings : hasGaps ? AFTER_GAPS.sightings : undefined,
    untestable: hunt.skipped,
    nameable,
    weights: formerCulprit ? new Map(hinted).set(formerCulprit, 2 * graph.size) : hinted,
    rates: options.find === 'fix' ? mirrored(TEST_RATES) : record && givenNights(TEST_RATES, record.nights),
    vouchedFor: restsOnStreak(scope),
  };
}
