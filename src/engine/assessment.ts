import { contains } from './ancestry.ts';
import { believe, type Belief, type Site } from './belief.ts';
import { onlySkipped, verdictCount, type Evidence } from './evidence.ts';
import type { Graph } from './graph.ts';
import { TEST_RATES } from './rates.ts';
import type { Search } from './search.ts';
import type { Visibility } from './visibility.ts';

/** What the evidence says about the visible suspects. */
export interface Assessment {
  search: Search;
  evidence: Evidence;
  visibility: Visibility;
  weights: Float64Array;
  nameable: Uint8Array;
  standIn: Int32Array;
  belief: Belief;
  /** The suspects that a run may be spent on. */
  testable: Uint8Array;
  /** The most probable suspect. */
  leader: number | undefined;
  /** The leader and the suspects that no run can tell from it, oldest first. */
  leaders: number[];
  leadersProbability: number;
}

export function assess(search: Search, evidence: Evidence, visibility: Visibility): Assessment {
  const { graph } = search;
  const { weights, nameable, standIn } = visibility.weigh();
  const sites = baseSites(graph, evidence);
  const testable = new Uint8Array(graph.size);
  for (let suspect = 0; suspect < graph.size; suspect++) {
    // A visible suspect without weight repeats a tree whose verdicts are counted where it first appeared.
    if (weights[suspect] === 0 || !visibility.isVisible(suspect)) continue;
    const tally = evidence.ofSuspect(suspect);
    const tested = verdictCount(tally) > 0;
    if (tested) sites.push({ ancestors: graph.ancestors[suspect]!, passes: tally.passes, failures: tally.failures });
    const open = nameable[suspect] === 1 && tally.skips === 0 && !search.untestable?.has(graph.idOf(suspect));
    testable[suspect] = tested || open || suspect === graph.size - 1 ? 1 : 0;
  }

  const belief = believe(weights, sites, search.rates ?? TEST_RATES);
  const { leader, leaders } = findLeaders(graph, belief, testable);
  const leadersProbability = leaders.reduce((sum, suspect) => sum + belief.probability[suspect]!, 0);
  return {
    search,
    evidence,
    visibility,
    weights,
    nameable,
    standIn,
    belief,
    testable,
    leader,
    leaders,
    leadersProbability,
  };
}

export function isUntestable(search: Search, evidence: Evidence, commit: string): boolean {
  const tally = evidence.of(commit);
  return onlySkipped(tally) || (search.untestable?.has(commit) === true && verdictCount(tally) === 0);
}

function baseSites(graph: Graph, evidence: Evidence): Site[] {
  const tallies = new Set(graph.range.bases.map((base) => evidence.of(base)));
  return [...tallies].map(({ passes, failures }) => ({ ancestors: [], passes, failures }));
}

/** Two suspects cannot be told apart when the same testable commits are the first to include them. */
function findLeaders(graph: Graph, { probability }: Belief, testable: Uint8Array) {
  if (probability.every((p, suspect) => p === 0 || testable[suspect])) {
    // Nothing hides behind a skip, which is the usual case and spares the grouping.
    let leader: number | undefined;
    for (let suspect = graph.size - 1; suspect >= 0; suspect--) {
      if (probability[suspect]! > (leader === undefined ? 0 : probability[leader]!)) leader = suspect;
    }
    return { leader, leaders: leader === undefined ? [] : [leader] };
  }

  const groups = new Map<number | string, { members: number[]; probability: number }>();
  const witnesses = new Map<number, number[]>();
  for (let suspect = graph.size - 1; suspect >= 0; suspect--) {
    const own = testable[suspect] ? [suspect] : (witnesses.get(suspect) ?? []);
    witnesses.delete(suspect);
    for (const parent of graph.parents[suspect]!) {
      if (!testable[parent]) witnesses.set(parent, earliest(graph, own, witnesses.get(parent)));
    }
    if (probability[suspect] === 0) continue;
    const key = own.length === 1 ? own[0]! : own.join();
    const group = groups.get(key) ?? { members: [], probability: 0 };
    groups.set(key, group);
    group.members.push(suspect);
    group.probability += probability[suspect]!;
  }

  let best = { members: [] as number[], probability: 0 };
  for (const group of groups.values()) if (group.probability > best.probability) best = group;
  let leader = best.members[0];
  for (const member of best.members) if (probability[member]! > probability[leader!]!) leader = member;
  return { leader, leaders: best.members.reverse() };
}

function earliest(graph: Graph, some: number[], others: number[] | undefined): number[] {
  if (!others) return some;
  const kept: number[] = [];
  for (const commit of [...some, ...others].sort((a, b) => a - b)) {
    if (!kept.some((earlier) => contains(graph.ancestors[commit]!, earlier))) kept.push(commit);
  }
  return kept;
}
