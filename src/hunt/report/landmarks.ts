import type { Observation } from '../../engine/evidence.ts';
import { splitAt } from '../../engine/shift.ts';
import { median, spread } from '../../engine/statistics.ts';
import type { Finding, Landmark, Level } from '../../formats/report.ts';
import { count } from '../../investigate/evidence.ts';
import type { Scope } from '../../investigate/inquiry.ts';
import { measurementsOf, runsIn, verdictsIn } from '../../investigate/scope.ts';

/** The commits of a range that were tested, and those in `always`, oldest first. */
export function landmarks(scope: Scope, always: readonly string[]): Landmark[] {
  const { graph, inquiry } = scope;
  const { bad, goods, bases } = graph.range;
  const runs = runsIn(scope);
  const ends = [...goods, ...bases, ...always];
  return [...new Set([...goods, ...runs.map(({ commit }) => commit), ...always, bad])]
    .filter((commit) => graph.numberOf(commit) !== undefined || ends.includes(commit))
    .map((commit) => {
      const here = runs.filter((run) => graph.treeOf(run.commit) === graph.treeOf(commit));
      const values = measurementsOf(here).flatMap(({ value }) => value ?? []);
      return {
        commit,
        position: graph.numberOf(commit) ?? -1,
        ...count(inquiry, here),
        median: values.length > 0 ? median(values) : undefined,
      };
    })
    .sort((a, b) => a.position - b.position);
}

export function compareLevels(scope: Scope, culprit: string | undefined): Finding['metric'] {
  const { bad, bases } = scope.graph.range;
  const measurements = measurementsOf(runsIn(scope)).filter(
    ({ commit }) => culprit ?? (commit === bad || bases.includes(commit)),
  );
  const { before, after } = splitAt(scope.graph, measurements, culprit ?? bad);
  const level = (values: number[]): Level => ({
    median: median(values),
    spread: spread(values),
    samples: values.length,
  });
  return before.length > 0 && after.length > 0 ? { before: level(before), after: level(after) } : undefined;
}

/** What the replayed log got wrong. */
export function refutedVerdicts(scope: Scope, culprit: string | undefined): Finding['refuted'] {
  const { graph, inquiry, carry } = scope;
  const isWrong = (claim: Observation) => {
    if (claim.verdict === 'skip' || carry) return false;
    if (culprit === undefined || graph.numberOf(claim.commit) === undefined) return !verdictsIn(scope).includes(claim);
    return graph.includes(claim.commit, culprit) !== (claim.verdict === 'bad');
  };
  return inquiry.hunt.secondHand.filter(isWrong).map(({ commit, verdict }) => ({ commit, claimed: verdict }));
}
