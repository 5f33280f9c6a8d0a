import { assess, type Assessment } from './assessment.ts';
import { enterBranches } from './branches.ts';
import { cutEvenly, halve, mostInformative } from './choice.ts';
import { checkEnds } from './ends.ts';
import { Evidence, verdictCount, type Observation } from './evidence.ts';
import { nameLeader } from './naming.ts';
import type { Decision, Search, Testing } from './search.ts';
import { chanceOfVerdict } from './stretches.ts';
import { Visibility } from './visibility.ts';

export interface Capacity {
  /** How many runs can go at once. */
  slots: number;
  /** Rounds are what costs, so the ends may wait for a round that has room for them. */
  endsMayWait?: boolean;
}

// Never more than this, since that answer pings nobody and the next night looks again.
const CONFIDENCE_FOR_NO_CULPRIT = 0.99;
// A revert that fails speaks against the culprit, so only this share of the usual doubt may remain.
const DOUBT_AFTER_FAILED_REVERT = 0.05;
// A culprit inside a stretch cannot be found by halving, so its suspects count for little when choosing a split.
const INSIDE_STRETCH_WEIGHT = 0.02;
// Below this, what is believed about the leader is too unsure to plan further runs on.
const LEADER_WORTH_PURSUING = 0.5;

/** The engine: what to test next, or the outcome. The same observations always give the same decision. */
export function decide(
  search: Search,
  observations: readonly Observation[],
  capacity: Capacity = { slots: 1 },
): Decision {
  const { decision, assessment } = decideOnce(search, observations, capacity);
  if (decision.kind === 'done' || decision.phase !== 'confirming') return decision;

  // Fill the round with the runs that would follow if each went as the leader predicts.
  const commits = [...decision.commits];
  const leader = assessment.leader === undefined ? undefined : search.graph.idOf(assessment.leader);
  const expected = (commit: string): Observation => ({
    commit,
    verdict: commit === search.graph.range.bad || search.graph.includes(commit, leader ?? '') ? 'bad' : 'good',
  });
  while (commits.length < capacity.slots) {
    const next = decideOnce(search, [...observations, ...commits.map(expected)], { slots: 1 }).decision;
    if (next.kind === 'done' || next.phase === 'narrowing') break;
    commits.push(...next.commits);
  }
  // A flaky test will not go as predicted, so its spare slots are worth using too.
  if (!assessment.belief.steady.includes(1)) {
    for (let again = 0; commits.length < capacity.slots; again++) commits.push(commits[again]!);
  }
  return { ...decision, commits: commits.slice(0, capacity.slots) };
}

function decideOnce(search: Search, observations: readonly Observation[], capacity: Capacity) {
  const evidence = new Evidence(search.graph, observations);
  const visibility = new Visibility(search);
  for (;;) {
    const assessment = assess(search, evidence, visibility);
    const decision = decideOn(assessment, capacity);
    if (decision) return { decision, assessment };
  }
}

/** Gives nothing when the visibility has changed, so that the assessment is out of date. */
function decideOn(assessment: Assessment, { slots, endsMayWait }: Capacity): Decision | undefined {
  const { search, evidence, belief } = assessment;
  const { chance, enclosed } = chanceOfVerdict(assessment);
  const test = (phase: Testing['phase'], commits: string[]): Testing => {
    const likely = likelySuspects(assessment);
    const isStretch = phase === 'narrowing' && likely.slice(0, -1).every((suspect) => enclosed[suspect]);
    const stretch = isStretch ? likely.map((suspect) => search.graph.idOf(suspect)) : undefined;
    return {
      kind: 'test',
      phase,
      commits: commits.slice(0, slots),
      candidates: withTheirBranches(assessment, likely),
      stretch,
    };
  };

  const ends = checkEnds(search.graph.range, evidence);
  if (ends.kind === 'done') return ends;
  if (ends.kind === 'repeat') return test('ends', new Array<string>(ends.runsLeft).fill(ends.commit));

  if (ends.untested.length > 0) {
    const spare = slots - ends.untested.length;
    if (spare <= 0) return test('ends', ends.untested);
    const cuts = narrow(assessment, chance, spare);
    if (cuts.length === 0) return test('confirming', ends.untested);
    const left = likelySuspects(assessment).length;
    const endsCostARound = roundsToNarrow(left / (spare + 1), slots) + 1 > roundsToNarrow(left, slots);
    // A skip may be a hang or a broken build, which only the bad commit's own result can show to be the bug.
    if (endsMayWait && endsCostARound && !evidence.hasSkips)
      return test('narrowing', narrow(assessment, chance, slots));
    return test('ends', [...ends.untested, ...cuts]);
  }

  const cuts = narrow(assessment, chance, slots);
  if (cuts.length > 0) return test('narrowing', cuts);
  if (belief.none.probability >= Math.min(search.confidence, CONFIDENCE_FOR_NO_CULPRIT)) {
    return { kind: 'done', outcome: { status: 'flaky', confidence: belief.none.probability } };
  }

  const pursued = assessment.leadersProbability >= LEADER_WORTH_PURSUING;
  const doubtAllowed = (1 - search.confidence) * (search.revert === 'still-fails' ? DOUBT_AFTER_FAILED_REVERT : 1);
  const settled = 1 - assessment.leadersProbability <= doubtAllowed;
  const step = (pursued ? enterBranches(assessment) : undefined) ?? (settled ? nameLeader(assessment) : undefined);
  if (step?.kind === 'reassess') return undefined;
  if (step) return step.kind === 'done' ? step : test('confirming', step.commits);

  const next = mostInformative(assessment, chance);
  if (pursued || slots === 1 || belief.steady.includes(1)) return test('confirming', [next]);
  const spread = cutEvenly(assessment, belief.probability, chance, slots - 1);
  return test('confirming', [next, ...spread.map((suspect) => search.graph.idOf(suspect))]);
}

/** While some suspects explain everything without flakiness, the base algorithm divides them. */
function narrow(assessment: Assessment, chance: Float64Array, count: number): string[] {
  const { search, weights, nameable, belief } = assessment;
  const mass = weights.map(
    (weight, suspect) =>
      weight * belief.steady[suspect]! * nameable[suspect]! * (chance[suspect]! + INSIDE_STRETCH_WEIGHT),
  );
  const cuts =
    count === 1 ? [halve(assessment, mass, chance) ?? []].flat() : cutEvenly(assessment, mass, chance, count);
  return cuts
    .filter((cut) => verdictCount(assessment.evidence.ofSuspect(cut)) === 0)
    .map((cut) => search.graph.idOf(cut));
}

function roundsToNarrow(suspects: number, slots: number): number {
  let rounds = 0;
  for (let left = Math.ceil(suspects); left > 1; left = Math.ceil(left / (slots + 1))) rounds++;
  return rounds;
}

/** Those that fit a steady test or, failing that, all that are not a thousand times less likely than the leader. */
function likelySuspects({ belief, leader, nameable }: Assessment): number[] {
  const steady = belief.steady.includes(1);
  const threshold = (belief.probability[leader ?? 0] ?? 0) / 1000;
  const likely: number[] = [];
  for (let suspect = 0; suspect < nameable.length; suspect++) {
    if (nameable[suspect] && (steady ? belief.steady[suspect] : belief.probability[suspect]! > threshold))
      likely.push(suspect);
  }
  return likely;
}

function withTheirBranches({ search, standIn }: Assessment, suspects: number[]): string[] {
  const { graph, history, nameable } = search;
  if (history === 'first-parent') return suspects.map((suspect) => graph.idOf(suspect));
  const owners = new Set(suspects);
  const ids = graph.commits.filter((_, suspect) => owners.has(standIn[suspect]!)).map(({ id }) => id);
  return nameable ? ids.filter((id) => nameable.has(id)) : ids;
}
