import { decide } from './decide.ts';
import type { Observation, Verdict } from './evidence.ts';
import type { Graph } from './graph.ts';
import { THRESHOLD_RATES } from './rates.ts';
import type { Decision, Outcome, Search } from './search.ts';
import { median, rankDistance } from './statistics.ts';

export interface Measurement {
  commit: string;
  /** Missing when the run gave no number. */
  value: number | undefined;
}

export interface Shift {
  /** Sorts a number into that of the good end or that of the bad one. */
  verdictOf: (value: number | undefined) => Verdict;
}

// Three numbers at each end that do not overlap are just enough to start. The search then has to bear it out.
const DISTANCE_TO_SEARCH = 1.95;
const PAIRS_TO_GIVE_UP = 10;
// A few outliers can hide a real shift for that long, so ends that lean one way get more time.
const LEANING = { distance: 1, pairs: 16 };
// About 1 in 10,000 by chance, for one place. The search tries several.
const DISTANCE_TO_NAME = 3.9;
const SAMPLES_TO_GIVE_UP = 50;
// Below this share of the whole shift, the step at one commit is part of a drift.
const LEAST_STEP = 1 / 3;

const NO_SHIFT: Decision = { kind: 'done', outcome: { status: 'not-reproduced', cause: 'no-shift' } };

function valuesAt(graph: Graph, measurements: readonly Measurement[], commits: readonly string[]): number[] {
  const trees = commits.map((commit) => graph.treeOf(commit));
  return measurements.flatMap(({ commit, value }) => (trees.includes(graph.treeOf(commit)) ? (value ?? []) : []));
}

/** The threshold lies halfway between the two levels, as all numbers so far show them. */
export function estimateShift(graph: Graph, measurements: readonly Measurement[]): Shift | undefined {
  const atGood = valuesAt(graph, measurements, graph.range.bases);
  const atBad = valuesAt(graph, measurements, [graph.range.bad]);
  if (atGood.length === 0 || atBad.length === 0 || median(atGood) === median(atBad)) return undefined;
  const all = measurements.flatMap(({ value }) => value ?? []);
  const [low, high] = [median(atGood), median(atBad)].sort((a, b) => a - b) as [number, number];
  let threshold = (low + high) / 2;
  const refined = (median(all.filter((v) => v <= threshold)) + median(all.filter((v) => v > threshold))) / 2;
  // Commits far off either end's level must not drag the threshold past an end.
  if (Math.abs(refined - threshold) < (high - low) / 4) threshold = refined;
  const rises = median(atBad) > median(atGood);
  return { verdictOf: (value) => (value === undefined ? 'skip' : value > threshold === rises ? 'bad' : 'good') };
}

/** The engine for numbers: see whether the ends differ, then hunt the commit where the number crosses between them. */
export function decideShift(search: Search, measurements: readonly Measurement[]): Decision {
  const { graph } = search;
  const early = compareEnds(graph, measurements);
  if (early) return early;
  const shift = estimateShift(graph, measurements);
  if (!shift) return NO_SHIFT;

  const observations = measurements.map(({ commit, value }): Observation => ({
    commit,
    verdict: shift.verdictOf(value),
  }));
  const decision = decide({ ...search, rates: THRESHOLD_RATES }, observations);
  if (decision.kind === 'test') return decision;
  const { outcome } = decision;
  if (outcome.status === 'found') return checkStep(graph, measurements, outcome) ?? decision;
  return ['ambiguous', 'bad-merge-base'].includes(outcome.status) ? decision : NO_SHIFT;
}

const measure = (graph: Graph, commit: string, candidates?: string[]): Decision => ({
  kind: 'test',
  phase: candidates ? 'confirming' : 'ends',
  commits: [commit],
  candidates: candidates ?? graph.commits.map(({ id }) => id),
});

/** The ends take turns, so that a machine that slows down affects both. Gives nothing once they differ. */
function compareEnds(graph: Graph, measurements: readonly Measurement[]): Decision | undefined {
  const { bad, bases } = graph.range;
  const ends = [bad, bases[0]!].map((commit) => ({ commit, values: valuesAt(graph, measurements, [commit]) }));
  for (const { commit, values } of ends) {
    const tries = measurements.filter((other) => graph.treeOf(other.commit) === graph.treeOf(commit)).length;
    if (tries > 2 * values.length + 1)
      return { kind: 'done', outcome: { status: 'not-reproduced', cause: 'untestable' } };
  }
  const [atBad, atGood] = ends.map(({ values }) => values) as [number[], number[]];
  if (atBad.length > 0 && graph.treeOf(bad) === graph.treeOf(bases[0]!)) return NO_SHIFT;

  for (let pairs = 1; pairs <= LEANING.pairs; pairs++) {
    const behind = ends.find(({ values }) => values.length < pairs);
    if (behind) return measure(graph, behind.commit);
    const [before, after] = [atGood.slice(0, pairs), atBad.slice(0, pairs)];
    const distance = Math.abs(rankDistance(before, after));
    if (distance >= DISTANCE_TO_SEARCH) return undefined;
    if (pairs >= PAIRS_TO_GIVE_UP && distance < LEANING.distance) break;
    if (pairs >= 3 && new Set([...before, ...after]).size === 1) break;
  }
  return NO_SHIFT;
}

export function splitAt(graph: Graph, measurements: readonly Measurement[], culprit: string) {
  const inRange = measurements.filter(
    ({ commit }) => graph.numberOf(commit) !== undefined || graph.range.bases.includes(commit),
  );
  const side = (after: boolean) =>
    inRange.flatMap(({ commit, value }) => (graph.includes(commit, culprit) === after ? (value ?? []) : []));
  return { before: side(false), after: side(true) };
}

/** Crossing the threshold is not enough: the shift must be real, and must happen at this commit. */
function checkStep(
  graph: Graph,
  measurements: readonly Measurement[],
  found: Outcome & { status: 'found' },
): Decision | undefined {
  const { culprit, passingParents, confidence } = found;
  const { before, after } = splitAt(graph, measurements, culprit);
  const at = (commits: readonly string[]) => valuesAt(graph, measurements, commits);
  const parent = passingParents[0];
  if (parent === undefined) return undefined;

  const whole = median(at([graph.range.bad])) - median(at(graph.range.bases));
  const step = median(at([culprit])) - median(at([parent]));
  const noiseless = [culprit, parent, graph.range.bad, graph.range.bases[0]!].every(
    (commit) => new Set(at([commit])).size === 1,
  );
  const isReal = noiseless || Math.abs(rankDistance(before, after)) >= DISTANCE_TO_NAME;
  const isStep = step / whole >= LEAST_STEP;
  if (isReal && isStep) return undefined;

  const repeats = at([culprit]).length + at([parent]).length;
  if (!noiseless && (isReal ? repeats < 2 * PAIRS_TO_GIVE_UP : before.length + after.length < SAMPLES_TO_GIVE_UP)) {
    const behind = isReal ? at([culprit]).length <= at([parent]).length : after.length <= before.length;
    return measure(graph, behind ? culprit : parent, [culprit]);
  }
  if (!isReal) return NO_SHIFT;
  const candidates = graph.commits.map(({ id }) => id);
  return { kind: 'done', outcome: { status: 'ambiguous', cause: 'gradual', candidates, confidence } };
}
