import { contains } from './ancestry.ts';
import { isUntestable, type Assessment } from './assessment.ts';
import { judgeBehaviour, repeatsWaived, type Behaviour } from './behaviour.ts';
import type { Detour } from './branches.ts';
import type { Outcome } from './search.ts';

const DOUBT_TO_NAME = 0.02;
// Fewer repeats will do when the belief has little of the permitted doubt left, and many failures show a steady test.
const BEYOND_DOUBT = { shareOfDoubt: 0.52, failures: 5 };
const HINTED_WEIGHT = 2;
const SIGHTINGS = {
  beyondDoubt: { failures: 2, passes: 2 },
  usual: { failures: 3, passes: 3 },
  // The run that the revert check would have cost goes to the parent.
  impossible: { failures: 3, passes: 4 },
  'still-fails': { failures: 5, passes: 5 },
};

export type Naming = Detour | { kind: 'done'; outcome: Outcome };

/** The belief has settled on the leaders. Nobody is named unless our own runs show it failing and its parent passing. */
export function nameLeader(assessment: Assessment): Naming {
  const { search, evidence, belief, leaders } = assessment;
  const leader = assessment.leader!;
  const culprit = search.graph.idOf(leader);
  const ambiguous = (cause: 'untestable' | 'outside-paths', candidates: string[]): Naming => ({
    kind: 'done',
    outcome: { status: 'ambiguous', cause, candidates, confidence: assessment.leadersProbability },
  });
  const ids = (suspects: number[]) => suspects.map((suspect) => search.graph.idOf(suspect));

  const oldFault = ruleOutOldFault(assessment);
  if (oldFault) return oldFault;
  if (!assessment.nameable[leader]) return ambiguous('outside-paths', ids(leaders));
  const rivals = leaders.filter((suspect) => assessment.nameable[suspect]);
  if (rivals.length > 1 || isUntestable(search, evidence, culprit)) return ambiguous('untestable', ids(rivals));
  if (evidence.of(culprit).own.failures === 0) return { kind: 'test', commits: [culprit] };

  const parents = parentsThatMatter(assessment, leader).map((id) => ({ id, behaviour: judgeParent(assessment, id) }));
  const having = (behaviour: Behaviour) =>
    parents.filter((parent) => parent.behaviour === behaviour).map(({ id }) => id);
  if (having('unknown').length > 0) return { kind: 'test', commits: having('unknown') };
  const isRoot = search.graph.parentsOf(culprit).length === 0;
  if (having('untestable').length > 0 || (having('passes').length === 0 && !isRoot)) {
    const hidingPlaces = having('untestable').filter((id) => !search.graph.range.goods.includes(id));
    return ambiguous('untestable', [...hidingPlaces, culprit]);
  }
  const repeat = leastConfirmed(assessment, culprit, having('passes'));
  if (repeat) return { kind: 'test', commits: [repeat] };
  const confidence = belief.probability[leader]!;
  return { kind: 'done', outcome: { status: 'found', culprit, confidence, passingParents: having('passes') } };
}

/**
 * While halving, a flaky test looks exactly like a steady one. Only repeats tell them apart, and each repeat halves the
 * chance that a test which fails every other run gets an innocent commit named. So both sides of the step are seen a
 * least number of times, whatever the belief says.
 */
function leastConfirmed(assessment: Assessment, culprit: string, parents: string[]): string | undefined {
  const { search, evidence, leadersProbability } = assessment;
  const hinted = (search.weights?.get(culprit) ?? 1) > HINTED_WEIGHT;
  const beyondDoubt =
    !hinted &&
    assessment.belief.failures >= BEYOND_DOUBT.failures &&
    1 - leadersProbability <= (1 - search.confidence) * BEYOND_DOUBT.shareOfDoubt;
  const least = SIGHTINGS[search.revert ?? (beyondDoubt ? 'beyondDoubt' : 'usual')];
  const waived = repeatsWaived(search.confidence);
  const missing = (id: string, kind: 'passes' | 'failures') => ({
    id,
    runs:
      Math.max(least[kind], search.sightings?.[kind] ?? 0) - waived - evidence.of(id).own[kind] - evidence.of(id).skips,
  });
  const sides = [missing(culprit, 'failures'), ...parents.map((id) => missing(id, 'passes'))];
  return sides.filter(({ runs }) => runs > 0).sort((a, b) => b.runs - a.runs)[0]?.id;
}

function parentsThatMatter({ search, visibility }: Assessment, suspect: number): string[] {
  return search.graph.commits[suspect]!.parents.filter(
    (id, position) =>
      !visibility.isDistrusted(id) &&
      (position === 0 || search.history === 'all' || visibility.isOpen(id) || search.graph.range.bases.includes(id)),
  );
}

function judgeParent(assessment: Assessment, parent: string): Behaviour {
  const { search, evidence, visibility } = assessment;
  const number = search.graph.numberOf(parent);
  const coveredByBelief =
    number === undefined ? search.graph.range.bases.includes(parent) : visibility.isVisible(number);
  if (!coveredByBelief) return judgeBehaviour(assessment, parent, DOUBT_TO_NAME);
  if (evidence.of(parent).own.passes > 0) return 'passes';
  if (evidence.of(parent).own.skips > 0 && evidence.of(parent).own.failures === 0) return 'untestable';
  return isUntestable(search, evidence, parent) ? 'untestable' : 'unknown';
}

/**
 * A suspect that descends from no good commit may fail only because it is older than what the test needs. It is then
 * found out in one of two ways: the commit it starts from fails too, or the merge that joins it to good history passes.
 */
function ruleOutOldFault(assessment: Assessment): Detour | undefined {
  const { search, visibility } = assessment;
  const { graph } = search;
  const oldest = assessment.leaders[0]!;
  if (!graph.foreign[oldest]) return undefined;
  const distrust = (): Detour => {
    visibility.distrust(oldest);
    return { kind: 'reassess' };
  };

  for (const start of graph.commits[oldest]!.parents.filter((id) => graph.numberOf(id) === undefined)) {
    const behaviour = judgeBehaviour(assessment, start, DOUBT_TO_NAME);
    if (behaviour === 'unknown') return { kind: 'test', commits: [start] };
    if (behaviour === 'fails') return distrust();
  }
  for (let later = oldest + 1; later < graph.size; later++) {
    if (graph.foreign[later] || !assessment.testable[later] || !contains(graph.ancestors[later]!, oldest)) continue;
    if (assessment.evidence.ofSuspect(later).failures > 0) return undefined;
    const join = graph.idOf(later);
    return judgeBehaviour(assessment, join, DOUBT_TO_NAME) === 'unknown'
      ? { kind: 'test', commits: [join] }
      : distrust();
  }
  return undefined;
}
