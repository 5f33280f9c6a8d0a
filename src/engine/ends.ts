import { onlySkipped, verdictCount, type Counts, type Evidence } from './evidence.ts';
import type { Range } from './graph.ts';
import type { Outcome } from './search.ts';

// A regression that shows in half of all runs hides this long in 1 hunt of 256.
const PASSES_TO_GIVE_UP = 8;
// A test that fails 3 times in 10 everywhere looks this steady in 1 hunt of 400.
const FAILURES_TO_CALL_STEADY = 5;

export type EndsCheck =
  | { kind: 'done'; outcome: Outcome }
  | { kind: 'repeat'; commit: string; runsLeft: number }
  | { kind: 'sound'; untested: string[] };

/** Gives nothing once the bad commit has failed, or while it is untested. */
export function checkBad(bad: string, counts: Counts): Exclude<EndsCheck, { kind: 'sound' }> | undefined {
  if (onlySkipped(counts)) return { kind: 'done', outcome: { status: 'not-reproduced', cause: 'untestable' } };
  if (counts.passes === 0 || counts.failures > 0) return undefined;
  const runsLeft = PASSES_TO_GIVE_UP - counts.passes - counts.skips;
  if (runsLeft > 0) return { kind: 'repeat', commit: bad, runsLeft };
  return { kind: 'done', outcome: { status: 'not-reproduced', cause: 'passes' } };
}

/** Bad must be seen to fail and every good commit and merge base to pass, in our own runs. */
export function checkEnds({ bad, goods, bases }: Range, evidence: Evidence): EndsCheck {
  const atBad = checkBad(bad, evidence.of(bad).own);
  if (atBad) return atBad;

  const ends = [...new Set([bad, ...goods, ...bases])];
  const untested = ends.filter((end) => verdictCount(evidence.of(end).own) + evidence.of(end).own.skips === 0);
  if (untested.length > 0) return { kind: 'sound', untested };

  for (const end of new Set([...goods, ...bases])) {
    const { passes, failures, skips } = evidence.of(end).own;
    if (passes > 0 || failures === 0) continue;
    const runsLeft = FAILURES_TO_CALL_STEADY - failures - skips;
    if (runsLeft > 0) return { kind: 'repeat', commit: end, runsLeft };
    const outcome: Outcome = goods.includes(end)
      ? { status: 'good-fails', good: end }
      : { status: 'bad-merge-base', mergeBase: end };
    return { kind: 'done', outcome };
  }
  return { kind: 'sound', untested };
}
