// One name may stand several times in a run's reports: as the attempts of one test, or as different tests.
import type { FailedTest } from '../results/schema.ts';

/** What is kept of each case. */
export interface Verdict {
  id: string;
  status: 'passed' | 'failed' | 'skipped' | 'unreached';
  /** The same for cases that can only be attempts of one test. */
  attemptOf?: string;
  /** The same for failures that say the same in one report. */
  wording?: string;
  /** Left out of a failure for which there was no room. */
  test?: FailedTest;
}

/** One verdict for each test among cases of one name. */
export function withoutRetries(namesakes: readonly Verdict[], runPassed: boolean): Verdict[] {
  if (runPassed && namesakes.at(-1)!.status === 'passed') return namesakes.filter(({ status }) => status !== 'failed');
  const tests = new Map<string | number, Verdict>();
  namesakes.forEach((verdict, index) => {
    const key = verdict.attemptOf ?? verdict.wording ?? index;
    // A failure that is followed by an error in the teardown is still the thing to quote.
    if (tests.get(key)?.status !== 'failed' || verdict.status !== 'failed') tests.set(key, verdict);
  });
  return [...tests.values()];
}

/** Gives each failure among tests of one name an id of its own, and its place among them. */
export function tellApart(namesakes: readonly Verdict[], idFor: (rank: number) => string): void {
  if (namesakes.length < 2) return;
  const ran = namesakes.filter(({ status }) => status === 'passed' || status === 'failed');
  let rank = 0;
  ran.forEach(({ id, status, test }, place) => {
    if (test)
      Object.assign(test, { twins: { of: ran.length, place, rank } }, rank > 0 && { id: idFor(rank), listedAs: id });
    if (status === 'failed') rank++;
  });
}
