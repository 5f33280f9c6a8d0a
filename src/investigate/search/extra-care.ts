import { median } from '../../engine/statistics.ts';
import { shareOfSuite } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { countSides } from '../scope.ts';

const CHEAP = 0.1;
// Of one whole run. The rest is kept back for finding the lines.
const AFFORDABLE = 0.8;
export const EXTRA_CARE = { confidence: 0.9999, sightings: { failures: 5, passes: 8 } };

/** Cheap runs buy certainty: for as long as they have cost less than one whole run, or the test has proved flaky. */
export function deservesExtraCare(scope: Scope, culprit: string): boolean {
  const { inquiry, known } = scope;
  const spent = inquiry.runs.filter((run) => run.select && !run.undo && run.stage === 'run');
  if (known || spent.length === 0 || inquiry.hunt.options.confidence < 0.99) return false;
  if (median(spent.map((run) => shareOfSuite(inquiry, [run]))) >= CHEAP) return false;
  const { after, before } = countSides(scope, culprit);
  return after.passes + before.failures > 0 || shareOfSuite(inquiry, spent) < AFFORDABLE;
}
