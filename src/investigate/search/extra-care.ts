import { median } from '../../engine/statistics.ts';
import { shareOfSuite } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { countSides } from '../scope.ts';

// Both are shares of one run of the whole suite.
const CHEAP = 0.1;
// Less than 1, to leave some for finding the lines.
const AFFORDABLE = 0.8;
export const EXTRA_CARE = { confidence: 0.9999, sightings: { failures: 5, passes: 8 } };

/** Cheap narrow runs are repeated more often: until they have cost nearly a whole run or, for a flaky test, regardless. */
export function deservesExtraCare(scope: Scope, culprit: string): boolean {
  const { inquiry, known } = scope;
  const spent = inquiry.runs.filter((run) => run.select && !run.undo && run.stage === 'run');
  if (known || spent.length === 0 || inquiry.hunt.options.confidence < 0.99) return false;
  if (median(spent.map((run) => shareOfSuite(inquiry, [run]))) >= CHEAP) return false;
  const { after, before } = countSides(scope, culprit);
  return after.passes + before.failures > 0 || shareOfSuite(inquiry, spent) < AFFORDABLE;
}
