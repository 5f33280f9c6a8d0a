import { coverage, type Spans } from './ancestry.ts';
import type { Rates, RatePrior, WeightedRates } from './rates.ts';

/** The verdicts at one commit, with the suspects whose being the culprit would have affected it. */
export interface Site {
  ancestors: Spans;
  passes: number;
  failures: number;
}

/** A hypothesis's probability, and the failure rates to expect if it holds. */
export interface Hypothesis extends Rates {
  probability: number;
}

/**
 * The posterior over (culprit, or none) × (failure rate after, failure rate before), summed over the rates.
 *
 * With culprit c and rates (a, b), a run fails with probability a at c's descendants and b elsewhere. So the likelihood
 * is a^fa (1−a)^pa b^fb (1−b)^pb, where fa and pa count the failures and passes at c's descendants and fb and pb the
 * rest. Suspects with equal (fa, pa) share it, which keeps the work per suspect constant.
 */
export interface Belief {
  probability: Float64Array;
  /** The rates to expect if each suspect is the culprit. */
  ratesIf: readonly Rates[];
  none: Hypothesis;
  /** Suspects that explain every verdict without any flakiness. */
  steady: Uint8Array;
  /** How many failures it rests on. */
  failures: number;
}

interface Split {
  failuresAfter: number;
  passesAfter: number;
  failuresBefore: number;
  passesBefore: number;
}

interface Fit extends Rates {
  logLikelihood: number;
}

export function believe(weights: Float64Array, sites: readonly Site[], prior: RatePrior): Belief {
  const size = weights.length;
  const countAfter = (kind: 'passes' | 'failures') =>
    coverage(
      size,
      sites.map((site) => ({ spans: site.ancestors, amount: site[kind] })),
    );
  const failuresAfter = countAfter('failures');
  const passesAfter = countAfter('passes');
  const failures = sites.reduce((sum, site) => sum + site.failures, 0);
  const passes = sites.reduce((sum, site) => sum + site.passes, 0);

  const noneFit = fit(prior.withoutCulprit, {
    failuresAfter: 0,
    passesAfter: 0,
    failuresBefore: failures,
    passesBefore: passes,
  });
  const fitsByCounts = new Map<number, Fit>();
  const fits = new Array<Fit>(size).fill(noneFit);
  const steady = new Uint8Array(size);
  let best = noneFit.logLikelihood;
  let totalWeight = 0;
  for (let suspect = 0; suspect < size; suspect++) {
    if (weights[suspect] === 0) continue;
    const fa = failuresAfter[suspect]!;
    const pa = passesAfter[suspect]!;
    const key = fa * (passes + 1) + pa;
    let shared = fitsByCounts.get(key);
    if (!shared) {
      const split = { failuresAfter: fa, passesAfter: pa, failuresBefore: failures - fa, passesBefore: passes - pa };
      shared = fit(prior.withCulprit, split);
      fitsByCounts.set(key, shared);
      best = Math.max(best, shared.logLikelihood);
    }
    fits[suspect] = shared;
    steady[suspect] = pa === 0 && fa === failures ? 1 : 0;
    totalWeight += weights[suspect]!;
  }

  const noneMass = Math.exp(noneFit.logLikelihood - best);
  const probability = new Float64Array(size);
  let total = noneMass;
  for (let suspect = 0; suspect < size; suspect++) {
    if (weights[suspect] === 0) continue;
    probability[suspect] = (weights[suspect]! / totalWeight) * Math.exp(fits[suspect]!.logLikelihood - best);
    total += probability[suspect]!;
  }
  for (let suspect = 0; suspect < size; suspect++) probability[suspect]! /= total;
  const none = { probability: noneMass / total, after: noneFit.after, before: noneFit.before };
  return { probability, ratesIf: fits, none, steady, failures };
}

/** The likelihood summed over the prior's rates, and the mean rates given the counts. */
function fit(rates: readonly WeightedRates[], split: Split): Fit {
  const logs = rates.map(
    ({ after, before, weight }) =>
      Math.log(weight) +
      logBernoulli(after, split.failuresAfter, split.passesAfter) +
      logBernoulli(before, split.failuresBefore, split.passesBefore),
  );
  const largest = Math.max(...logs);
  const sum = { mass: 0, after: 0, before: 0 };
  rates.forEach(({ after, before }, i) => {
    const mass = Math.exp(logs[i]! - largest);
    sum.mass += mass;
    sum.after += mass * after;
    sum.before += mass * before;
  });
  return { logLikelihood: largest + Math.log(sum.mass), after: sum.after / sum.mass, before: sum.before / sum.mass };
}

export function logBernoulli(rate: number, failures: number, passes: number): number {
  return (failures > 0 ? failures * Math.log(rate) : 0) + (passes > 0 ? passes * Math.log(1 - rate) : 0);
}
