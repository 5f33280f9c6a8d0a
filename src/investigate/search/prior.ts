import { givenNights, mirrored, TEST_RATES } from '../../engine/rates.ts';
import type { Search } from '../../engine/search.ts';
import { hintsFor } from '../hints/hints.ts';
import type { Scope } from '../inquiry.ts';
import { EXTRA_CARE } from './extra-care.ts';

// One red night may have been a bug that was fixed since. More of them call for more repeats.
const AFTER_GAPS = { gaps: 2, sightings: { failures: 4, passes: 4 } };

/** Whether the record speaks for this very range and test. */
const recordOf = ({ inquiry: { hunt }, start, restarts, carry }: Scope) =>
  start.origin === 'last-green' && restarts.length === 0 && !carry && hunt.options.carry.length === 0
    ? hunt.record
    : undefined;

/** All that the engine is told before the first run. */
export async function searchIn(scope: Scope): Promise<Search> {
  const { inquiry, graph, nameable, known, careful } = scope;
  const { hunt } = inquiry;
  const { options } = hunt;
  // The bad commit goes first whatever the hints say, so its run need not wait for them.
  const hinted = inquiry.runs.length === 0 && hunt.slots === 1 ? undefined : (await hintsFor(scope)).weights;
  const record = recordOf(scope);
  const hasGaps = !known && (record?.nights.filter((passed) => !passed).length ?? 0) >= AFTER_GAPS.gaps;
  return {
    graph,
    history: options.history,
    confidence: careful ? Math.max(options.confidence, EXTRA_CARE.confidence) : options.confidence,
    sightings: careful ? EXTRA_CARE.sightings : hasGaps ? AFTER_GAPS.sightings : undefined,
    untestable: hunt.skipped,
    nameable,
    weights: known ? new Map(hinted).set(known.culprit, 2 * graph.size) : hinted,
    rates: options.find === 'fix' ? mirrored(TEST_RATES) : record && givenNights(TEST_RATES, record.nights),
  };
}
