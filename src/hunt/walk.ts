import { checkBad } from '../engine/ends.ts';
import { verdictCount } from '../engine/evidence.ts';
import type { Outcome } from '../engine/search.ts';
import { stepBack } from '../git/revisions.ts';
import { LIMITS } from '../limits.ts';
import type { Case } from './case.ts';

/** Tests the bad commit until it fails. Gives the outcome if it will not. */
export async function reproduce(theCase: Case): Promise<Outcome | undefined> {
  const { bad } = theCase.facts;
  for (;;) {
    const counts = theCase.count(theCase.lab.runsOf({ commit: bad }));
    if (counts.failures > 0) return undefined;
    const check = checkBad(bad, counts);
    if (check?.kind === 'done') return check.outcome;
    await theCase.lab.test(
      Array.from({ length: Math.min(check?.runsLeft ?? 1, theCase.lab.slots) }, () => ({ commit: bad })),
    );
  }
}

/**
 * Goes back from a commit along first parents in doubling steps, to one that passes. If none does, gives the best
 * start there is: the newest untestable commit behind all that fail, or else the oldest that was tried.
 */
export async function walkBack(theCase: Case, from: string, firstStep = 1): Promise<string> {
  const { lab, facts } = theCase;
  const stops: string[] = [];
  let step = firstStep;
  const addStop = async () => {
    const commit = step <= LIMITS.walkBackCommits ? await stepBack(facts.repository, from, step) : undefined;
    if (commit === undefined || commit === (stops.at(-1) ?? from)) return false;
    step *= 2;
    return stops.push(commit) > 0;
  };
  const countsAt = (commit: string) => theCase.count(lab.runsOf({ commit }));
  const isUntried = (commit: string) =>
    !facts.skipped.has(commit) && verdictCount(countsAt(commit)) + countsAt(commit).skips === 0;

  for (let index = 0; index < stops.length || (await addStop()); index++) {
    const commit = stops[index]!;
    if (isUntried(commit)) {
      while (stops.length < index + lab.slots && (await addStop()));
      await lab.test(
        stops
          .slice(index)
          .filter(isUntried)
          .map((stop) => ({ commit: stop })),
      );
    }
    // The first verdict decides, so that later runs at the same commit cannot move the range under a resumed hunt.
    if (theCase.observe(lab.runsOf({ commit }))[0]?.verdict === 'good') return commit;
  }
  const oldestFailure = stops.findLastIndex((commit) => countsAt(commit).failures > 0);
  return stops[oldestFailure + 1] ?? stops.at(-1) ?? from;
}
