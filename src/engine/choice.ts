import { summer } from './ancestry.ts';
import type { Assessment } from './assessment.ts';
import type { Graph } from './graph.ts';

// Scores that differ by rounding alone are a tie, which the older commit wins.
const TIE = 1e-9;

const entropy = (p: number): number => (p <= 0 || p >= 1 ? 0 : -p * Math.log2(p) - (1 - p) * Math.log2(1 - p));

/** The base algorithm: min(X, N − X), with X the weight of a suspect's ancestors and N that of all suspects. */
export function halvingScores(graph: Graph, weights: ArrayLike<number>): Float64Array {
  const sum = summer(weights);
  const total = sum([0, graph.size]);
  return new Float64Array(graph.size).map((_, suspect) => {
    const behind = sum(graph.ancestors[suspect]!);
    return Math.min(behind, total - behind);
  });
}

/** The suspect that halves `mass` best, allowing for the chance that it gives no verdict. */
export function halve(assessment: Assessment, mass: Float64Array, chance: Float64Array): number | undefined {
  const scores = halvingScores(assessment.search.graph, mass);
  const total = mass.reduce((sum, value) => sum + value, 0);
  return best(assessment, (suspect) => entropy(scores[suspect]! / total) * chance[suspect]!, 0)?.suspect;
}

/** Up to `count` suspects that cut `mass` into parts as equal as can be. */
export function cutEvenly(assessment: Assessment, mass: Float64Array, chance: Float64Array, count: number): number[] {
  const { graph } = assessment.search;
  const sum = summer(mass);
  const total = sum([0, graph.size]);
  const share = Float64Array.from(graph.ancestors, (ancestors) => sum(ancestors) / total);
  const cuts = new Set<number>();
  for (let cut = 1; cut <= count; cut++) {
    const target = cut / (count + 1);
    const closeness = (suspect: number) => {
      if (cuts.has(suspect) || mass[suspect] === 0 || share[suspect]! > 1 - TIE) return 0;
      return chance[suspect]! / (1 + Math.abs(share[suspect]! - target) * (count + 1));
    };
    const chosen = best(assessment, closeness, 0);
    if (chosen) cuts.add(chosen.suspect);
  }
  return [...cuts];
}

/**
 * The commit whose next run tells most about who the culprit is: I = H(P(fail)) − Σ P(c) H(P(fail | c)).
 * Both P(fail) and the sum are a constant plus a sum over the commit's ancestors, as only there `after` applies.
 */
export function mostInformative(assessment: Assessment, chance: Float64Array): string {
  const { graph } = assessment.search;
  const { probability, ratesIf, none } = assessment.belief;
  const extraRate = new Float64Array(graph.size);
  const extraEntropy = new Float64Array(graph.size);
  let baseRate = none.probability * none.before;
  let baseEntropy = none.probability * entropy(none.before);
  probability.forEach((p, suspect) => {
    if (p === 0) return;
    const { after, before } = ratesIf[suspect]!;
    const entropyBefore = entropy(before);
    baseRate += p * before;
    baseEntropy += p * entropyBefore;
    extraRate[suspect] = p * (after - before);
    extraEntropy[suspect] = p * (entropy(after) - entropyBefore);
  });
  const rateOver = summer(extraRate);
  const entropyOver = summer(extraEntropy);
  const information = (suspect: number) => {
    const ancestors = graph.ancestors[suspect]!;
    return (entropy(baseRate + rateOver(ancestors)) - baseEntropy - entropyOver(ancestors)) * chance[suspect]!;
  };

  const base = graph.range.bases.find((id) => assessment.evidence.of(id).passes > 0);
  const chosen = best(assessment, information, base === undefined ? -Infinity : entropy(baseRate) - baseEntropy);
  return chosen ? graph.idOf(chosen.suspect) : (base ?? graph.range.bad);
}

function best({ testable }: Assessment, score: (suspect: number) => number, threshold: number) {
  let chosen: { suspect: number; score: number } | undefined;
  for (let suspect = 0; suspect < testable.length; suspect++) {
    if (!testable[suspect]) continue;
    const value = score(suspect);
    if (value > (chosen?.score ?? threshold) + TIE) chosen = { suspect, score: value };
  }
  return chosen;
}
