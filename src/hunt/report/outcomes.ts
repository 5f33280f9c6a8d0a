import type { Result, RevertResult } from '../../formats/report.ts';
import type { Conclusion } from '../../investigate/conclusion.ts';
import { exitCodeOf, hasFailed, isWholeRunAtBad } from '../../investigate/judge/command.ts';
import { isNeed, type Need } from '../../investigate/need.ts';
import type { GitHistory } from '../../investigate/ports.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import { testOf } from '../loop/inquiries.ts';
import type { HuntEnd } from '../loop/loop.ts';

/** The failures that share a result. The first conclusion speaks for all. */
export interface SharedOutcome {
  tests: FailedTest[];
  /** The first test of each group that was searched as one. */
  leaders: FailedTest[];
  conclusions: Conclusion[];
}

/** Findings without a culprit come in this order: what the reader must act on first. */
const ORDER: Result['status'][] = [
  'found',
  'aborted',
  'incomplete',
  'ambiguous',
  'bad-merge-base',
  'good-fails',
  'flaky',
  'not-reproduced',
];
/** A revert is only as good as it is for the test that it helps least. */
const REVERT_ORDER: (RevertResult | undefined)[] = [
  'still-fails',
  'gone',
  'untestable',
  'conflicts',
  'passes',
  undefined,
];

/** One entry for each culprit, the oldest first, and then one for each other result. */
export async function gatherOutcomes(end: HuntEnd): Promise<SharedOutcome[]> {
  const { history, bad, start, options } = end.hunt;
  const parts = end.standings.map(({ failures, answer }) => {
    const conclusion = isNeed(answer) ? unfinished(end, answer) : answer;
    const tests = failures.flatMap((failure) => testOf(failure) ?? []);
    return { tests, conclusion: { ...conclusion, result: inRealHistory(history, conclusion.result) } };
  });
  const rank = ({ checks }: Conclusion) => REVERT_ORDER.indexOf(checks?.revert);
  parts.sort((a, b) => rank(a.conclusion) - rank(b.conclusion));

  const outcomes = new Map<string, SharedOutcome>();
  for (const { tests, conclusion } of parts) {
    const key = keyOf(conclusion);
    const outcome = outcomes.get(key) ?? { tests: [], leaders: [], conclusions: [] };
    outcomes.set(key, outcome);
    outcome.tests = outcome.tests.concat(tests);
    outcome.leaders.push(...tests.slice(0, 1));
    outcome.conclusions.push(conclusion);
  }

  const tip = options.find === 'fix' ? start.goods[0]! : bad;
  const sorted = await Promise.all(
    [...outcomes.values()].map(async (outcome) => {
      const [{ result, dependency, upstream }] = outcome.conclusions as [Conclusion];
      const commitsSince =
        result.status === 'found' && outcomes.size > 1 ? (await history.range(tip, [result.culprit])).size : 0;
      return {
        outcome,
        place: ORDER.indexOf(result.status),
        age: commitsSince + (dependency || upstream?.madeBy ? 1 : 0),
      };
    }),
  );
  return sorted.sort((a, b) => a.place - b.place || b.age - a.age).map(({ outcome }) => outcome);
}

function keyOf({ result, dependency, upstream }: Conclusion): string {
  if (result.status === 'found') return result.culprit;
  const where =
    result.status === 'ambiguous' ? result.candidates : result.status === 'good-fails' ? result.good : undefined;
  return JSON.stringify([result.status, 'cause' in result && result.cause, where, dependency?.name, upstream?.commit]);
}

function unfinished(end: HuntEnd, { inquiry, progress }: Need): Conclusion {
  const conclusion = { kind: 'conclusion', inquiry, scope: progress?.scope } as const;
  const candidates = progress?.candidates ?? [];
  const stop = end.stop!;
  if (stop.kind === 'out-of')
    return { ...conclusion, result: { status: 'incomplete', budget: stop.budget, candidates } };
  if (stop.kind === 'error')
    return { ...conclusion, result: { status: 'aborted', cause: 'error', message: stop.message, candidates } };
  if (stop.kind === 'cancelled' || stop.run.ending.kind !== 'exit')
    return { ...conclusion, result: { status: 'aborted', cause: 'cancelled', candidates } };

  const { commit, stage, ending, results } = stop.run;
  const atBad = end.runs.find((run) => isWholeRunAtBad(end.hunt, run) && hasFailed(end.hunt, run));
  const details = {
    countsFailures: results?.failed.length === ending.code || undefined,
    codeAtBad: atBad && exitCodeOf(atBad),
    candidates,
  };
  return {
    ...conclusion,
    result: { status: 'aborted', cause: 'exit', commit, stage, code: ending.code, signal: ending.signal, ...details },
  };
}

/** A repaired commit that has no counterpart stands for all the real ones that the repair hides. */
function inRealHistory(history: GitHistory, result: Result): Result {
  const real = (ids: string[]) => [...new Set(ids.flatMap((id) => history.realCommitsBehind(id)))];
  if ('candidates' in result) return { ...result, candidates: real(result.candidates ?? []) };
  if (result.status !== 'found' || real([result.culprit]).includes(result.culprit)) return result;
  return { status: 'ambiguous', cause: 'replaced', candidates: real([result.culprit]), confidence: result.confidence };
}
