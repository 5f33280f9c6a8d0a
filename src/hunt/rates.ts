import { countVerdicts, verdictCount } from '../engine/evidence.ts';
import type { Rates } from '../engine/rates.ts';
import type { Sides } from '../formats/report.ts';
import type { Scope } from './scope.ts';

/** Our verdicts at the commits that contain `culprit`, and at the others of the range. */
export function countSides(scope: Scope, culprit: string): Sides {
  const { graph } = scope;
  const ours = scope.observations().filter(({ secondHand }) => !secondHand);
  const side = (belongs: (commit: string) => boolean) =>
    countVerdicts(ours.filter(({ commit }) => belongs(commit)).map(({ verdict }) => verdict));
  const isAfter = (commit: string) => commit === culprit || graph.includes(commit, culprit);
  const number = (commit: string) => graph.numberOf(commit) ?? -1;
  // Older side branches may fail for reasons of their own, which say nothing about flakiness.
  const isVouchedFor = (commit: string) =>
    graph.range.bases.includes(commit) ||
    graph.foreign[number(commit)] === 0 ||
    graph.parentsOf(culprit).includes(commit);
  return { after: side(isAfter), before: side((commit) => !isAfter(commit) && isVouchedFor(commit)) };
}

export function ratesOf({ after, before }: Sides): Rates {
  return { after: after.failures / (verdictCount(after) || 1), before: before.failures / (verdictCount(before) || 1) };
}
