import { isUntestable, type Assessment } from './assessment.ts';
import { logBernoulli } from './belief.ts';
import { verdictCount, type Counts } from './evidence.ts';
import type { Rates } from './rates.ts';
import type { Search } from './search.ts';

export type Behaviour = 'passes' | 'fails' | 'untestable' | 'unknown';

// Rates are never taken as certain here: one odd run must not settle where a whole branch stands.
const RATE_MARGIN = 0.02;
const ODDS_TO_FAIL = 100;
const FAILURES_TO_FAIL = 3;
const RUNS_BEFORE_SETTLING = 12;
const BRIEF_ODDS = 8;
const BRIEF_RUNS = 6;
const FAILURES_TO_TRUST_A_PASS = 5;

/**
 * Whether a commit that the belief does not cover, such as a branch's fork point, behaves like the commits before the
 * leader or like those after it. It passes once the odds against that are at most `doubt`.
 */
export function judgeBehaviour(assessment: Assessment, commit: string, doubt: number): Behaviour {
  if (isUntestable(assessment.search, assessment.evidence, commit)) return 'untestable';
  const { own } = assessment.evidence.of(commit);
  const odds = oddsOfFailing(own, assessment.belief.ratesIf[assessment.leader!]!);
  if (own.passes > 0 && odds <= doubt) return 'passes';
  if (own.failures >= FAILURES_TO_FAIL && (own.passes === 0 || odds >= ODDS_TO_FAIL)) return 'fails';
  if (verdictCount(own) + own.skips < RUNS_BEFORE_SETTLING) return 'unknown';
  return own.passes > 0 && odds < 1 ? 'passes' : 'fails';
}

/** How much better the counts fit a commit that has the bug than one that has not. */
function oddsOfFailing({ failures, passes }: Counts, { after, before }: Rates): number {
  return Math.exp(
    logBernoulli(Math.min(after, 1 - RATE_MARGIN), failures, passes) -
      logBernoulli(Math.max(before, RATE_MARGIN), failures, passes),
  );
}

/** For a side check: one run of a steady test, and a few of a flaky one. */
export function judgeBriefly(counts: Counts, rates: Rates): Behaviour {
  const odds = oddsOfFailing(counts, rates);
  if (verdictCount(counts) === 0) return counts.skips > 0 ? 'untestable' : 'unknown';
  const isClose = odds > 1 / BRIEF_ODDS && odds < BRIEF_ODDS;
  if (isClose && verdictCount(counts) + counts.skips < BRIEF_RUNS) return 'unknown';
  return odds < 1 ? 'passes' : 'fails';
}

/**
 * One run of the revert is enough if it passes, and the search has seen the test fail often enough to trust a pass.
 * One failure never is, as it sets off many more runs.
 */
export function judgeRevert(counts: Counts, rates: Rates, onePassWillDo: boolean): Behaviour {
  const isFirst = verdictCount(counts) === 1 && counts.skips === 0;
  return isFirst && (counts.failures === 1 || !onePassWillDo) ? 'unknown' : judgeBriefly(counts, rates);
}

/** A test that fails only now and then leaves few failures behind. So does a hint, but that is evidence of its own. */
export function trustsOnePass(
  failures: number,
  { hinted, confidence }: { hinted: boolean; confidence: number },
): boolean {
  return hinted || failures >= FAILURES_TO_TRUST_A_PASS || repeatsWaived(confidence) > 0;
}

/** Whoever asks for less confidence wants fewer runs. */
export const repeatsWaived = (confidence: number): number => [0.98, 0.9].filter((step) => confidence < step).length;

/** How far the runs of the revert fall short of backing the culprit up. */
export function doubtFromRevert({ passes, failures }: Counts): Search['revert'] {
  return failures > 0 ? 'still-fails' : passes > 0 ? undefined : 'impossible';
}
