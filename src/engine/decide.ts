import { enterBranches } from './branches.ts';
import { cutEvenly, halve, mostInformative } from './choice.ts';
import { checkEnds } from './ends.ts';
import { Evidence, verdictCount, type Observation } from './evidence.ts';
import { nameLeader } from './naming.ts';
import type { Decision, Search, Testing } from './search.ts';
import { chanceOfVerdict } from './stretches.ts';
import { takeSurvey, type Survey } from './survey.ts';
import { View } from './view.ts';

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
  const { decision, survey } = decideOnce(search, observations, capacity);
  if (decision.kind === 'done' || decision.phase !== 'confirming') return decision;

  // Fill the round with the runs that would follow if each went as the leader predicts.
  const commits = [...decision.commits];
  const leader = survey.leader === undefined ? undefined : search.graph.idOf(survey.leader);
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
  if (!survey.belief.steady.includes(1)) {
    for (let again = 0; commits.length < capacity.slots; again++) commits.push(commits[again]!);
  }
  return { ...decision, commits: commits.slice(0, capacity.slots) };
}

function decideOnce(search: Search, observations: readonly Observation[], capacity: Capacity) {
  const evidence = new Evidence(search.graph, observations);
  const view = new View(search);
  for (;;) {
    const survey = takeSurvey(search, evidence, view);
    const decision = decideOn(survey, capacity);
    if (decision) return { decision, survey };
  }
}

/** Gives nothing when the view has changed, so that the survey is out of date. */
function decideOn(survey: Survey, { slots, endsMayWait }: Capacity): Decision | undefined {
  const { search, evidence, belief } = survey;
  const { chance, enclosed } = chanceOfVerdict(survey);
  const test = (phase: Testing['phase'], commits: string[]): Testing => {
    const likely = likelySuspects(survey);
    const isStretch = phase === 'narrowing' && likely.slice(0, -1).every((suspect) => enclosed[suspect]);
    const stretch = isStretch ? likely.map((suspect) => search.graph.idOf(suspect)) : undefined;
    return {
      kind: 'test',
      phase,
      commits: commits.slice(0, slots),
      candidates: withTheirBranches(survey, likely),
      stretch,
    };
  };

  const ends = checkEnds(search.graph.range, evidence);
  if (ends.kind === 'done') return ends;
  if (ends.kind === 'repeat') return test('ends', new Array<string>(ends.runsLeft).fill(ends.commit));

  if (ends.untested.length > 0) {
    const spare = slots - ends.untested.length;
    if (spare <= 0) return test('ends', ends.untested);
    const cuts = narrow(survey, chance, spare);
    if (cuts.length === 0) return test('confirming', ends.untested);
    const left = likelySuspects(survey).length;
    const endsCostARound = roundsToNarrow(left / (spare + 1), slots) + 1 > roundsToNarrow(left, slots);
    // A skip may be a hang or a broken build, which only the bad commit's own result can show to be the bug.
    if (endsMayWait && endsCostARound && !evidence.hasSkips) return test('narrowing', narrow(survey, chance, slots));
    return test('ends', [...ends.untested, ...cuts]);
  }

  const cuts = narrow(survey, chance, slots);
  if (cuts.length > 0) return test('narrowing', cuts);
  if (belief.none.probability >= Math.min(search.confidence, CONFIDENCE_FOR_NO_CULPRIT)) {
    return { kind: 'done', outcome: { status: 'flaky', confidence: belief.none.probability } };
  }

  const pursued = survey.leadersProbability >= LEADER_WORTH_PURSUING;
  const doubtAllowed = (1 - search.confidence) * (search.revert === 'still-fails' ? DOUBT_AFTER_FAILED_REVERT : 1);
  const settled = 1 - survey.leadersProbability <= doubtAllowed;
  const step = (pursued ? enterBranches(survey) : undefined) ?? (settled ? nameLeader(survey) : undefined);
  if (step?.kind === 'resurvey') return undefined;
  if (step) return step.kind === 'done' ? step : test('confirming', step.commits);

  const next = mostInformative(survey, chance);
  if (pursued || slots === 1 || belief.steady.includes(1)) return test('confirming', [next]);
  const spread = cutEvenly(survey, belief.probability, chance, slots - 1);
  return test('confirming', [next, ...spread.map((suspect) => search.graph.idOf(suspect))]);
}

/** While some suspects explain everything without flakiness, the base algorithm divides them. */
function narrow(survey: Survey, chance: Float64Array, count: number): string[] {
  const { search, weights, nameable, belief } = survey;
  const mass = weights.map(
    (weight, suspect) =>
      weight * belief.steady[suspect]! * nameable[suspect]! * (chance[suspect]! + INSIDE_STRETCH_WEIGHT),
  );
  const cuts = count === 1 ? [halve(survey, mass, chance) ?? []].flat() : cutEvenly(survey, mass, chance, count);
  return cuts.filter((cut) => verdictCount(survey.evidence.ofSuspect(cut)) === 0).map((cut) => search.graph.idOf(cut));
}

function roundsToNarrow(suspects: number, slots: number): number {
  let rounds = 0;
  for (let left = Math.ceil(suspects); left > 1; left = Math.ceil(left / (slots + 1))) rounds++;
  return rounds;
}

/** Those that fit a steady test or, failing that, all that are not a thousand times less likely than the leader. */
function likelySuspects({ belief, leader, nameable }: Survey): number[] {
  const steady = belief.steady.includes(1);
  const floor = (belief.probability[leader ?? 0] ?? 0) / 1000;
  const likely: number[] = [];
  for (let suspect = 0; suspect < nameable.length; suspect++) {
    if (nameable[suspect] && (steady ? belief.steady[suspect] : belief.probability[suspect]! > floor))
      likely.push(suspect);
  }
  return likely;
}

function withTheirBranches({ search, standIn }: Survey, suspects: number[]): string[] {
  const { graph, history, nameable } = search;
  if (history === 'first-parent') return suspects.map((suspect) => graph.idOf(suspect));
  const owners = new Set(suspects);
  const ids = graph.commits.filter((_, suspect) => owners.has(standIn[suspect]!)).map(({ id }) => id);
  return nameable ? ids.filter((id) => nameable.has(id)) : ids;
}
