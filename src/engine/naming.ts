import { contains } from './ancestry.ts';
import type { Detour } from './branches.ts';
import { judgeFooting, repeatsWaived, type Footing } from './footing.ts';
import type { Outcome } from './search.ts';
import { isUntestable, type Survey } from './survey.ts';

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
export function nameLeader(survey: Survey): Naming {
  const { search, evidence, belief, leaders } = survey;
  const leader = survey.leader!;
  const culprit = search.graph.idOf(leader);
  const ambiguous = (cause: 'untestable' | 'outside-paths', candidates: string[]): Naming => ({
    kind: 'done',
    outcome: { status: 'ambiguous', cause, candidates, confidence: survey.leadersProbability },
  });
  const ids = (suspects: number[]) => suspects.map((suspect) => search.graph.idOf(suspect));

  const oldFault = ruleOutOldFault(survey);
  if (oldFault) return oldFault;
  if (!survey.nameable[leader]) return ambiguous('outside-paths', ids(leaders));
  const rivals = leaders.filter((suspect) => survey.nameable[suspect]);
  if (rivals.length > 1 || isUntestable(search, evidence, culprit)) return ambiguous('untestable', ids(rivals));
  if (evidence.of(culprit).own.failures === 0) return { kind: 'test', commits: [culprit] };

  const parents = parentsThatMatter(survey, leader).map((id) => ({ id, footing: judgeParent(survey, id) }));
  const having = (footing: Footing) => parents.filter((parent) => parent.footing === footing).map(({ id }) => id);
  if (having('unknown').length > 0) return { kind: 'test', commits: having('unknown') };
  const isRoot = search.graph.parentsOf(culprit).length === 0;
  if (having('untestable').length > 0 || (having('passes').length === 0 && !isRoot)) {
    const hidingPlaces = having('untestable').filter((id) => !search.graph.range.goods.includes(id));
    return ambiguous('untestable', [...hidingPlaces, culprit]);
  }
  const repeat = leastConfirmed(survey, culprit, having('passes'));
  if (repeat) return { kind: 'test', commits: [repeat] };
  const confidence = belief.probability[leader]!;
  return { kind: 'done', outcome: { status: 'found', culprit, confidence, passingParents: having('passes') } };
}

/**
 * While halving, a flaky test looks exactly like a steady one. Only repeats tell them apart, and each repeat halves the
 * chance that a test which fails every other run gets an innocent commit named. So both sides of the step are seen a
 * least number of times, whatever the belief says.
 */
function leastConfirmed(survey: Survey, culprit: string, parents: string[]): string | undefined {
  const { search, evidence, leadersProbability } = survey;
  const hinted = (search.weights?.get(culprit) ?? 1) > HINTED_WEIGHT;
  const beyondDoubt =
    !hinted &&
    survey.belief.failures >= BEYOND_DOUBT.failures &&
    1 - leadersProbability <= (1 - search.confidence) * BEYOND_DOUBT.shareOfDoubt;
  const needed = SIGHTINGS[search.revert ?? (beyondDoubt ? 'beyondDoubt' : 'usual')];
  const waived = repeatsWaived(search.confidence);
  const missing = (id: string, kind: 'passes' | 'failures') => ({
    id,
    runs: needed[kind] - waived - evidence.of(id)[kind] - evidence.of(id).skips,
  });
  const sides = [missing(culprit, 'failures'), ...parents.map((id) => missing(id, 'passes'))];
  return sides.filter(({ runs }) => runs > 0).sort((a, b) => b.runs - a.runs)[0]?.id;
}

function parentsThatMatter({ search, view }: Survey, suspect: number): string[] {
  return search.graph.commits[suspect]!.parents.filter(
    (id, position) =>
      !view.isDistrusted(id) &&
      (position === 0 || search.history === 'all' || view.isOpen(id) || search.graph.range.bases.includes(id)),
  );
}

function judgeParent(survey: Survey, parent: string): Footing {
  const { search, evidence, view } = survey;
  const number = search.graph.numberOf(parent);
  const coveredByBelief = number === undefined ? search.graph.range.bases.includes(parent) : view.isVisible(number);
  if (!coveredByBelief) return judgeFooting(survey, parent, DOUBT_TO_NAME);
  if (evidence.of(parent).own.passes > 0) return 'passes';
  if (evidence.of(parent).own.skips > 0 && evidence.of(parent).own.failures === 0) return 'untestable';
  return isUntestable(search, evidence, parent) ? 'untestable' : 'unknown';
}

/**
 * A suspect that descends from no good commit may fail only because it is older than what the test needs. It is then
 * found out in one of two ways: the commit it starts from fails too, or the merge that joins it to good history passes.
 */
function ruleOutOldFault(survey: Survey): Detour | undefined {
  const { search, view } = survey;
  const { graph } = search;
  const oldest = survey.leaders[0]!;
  if (!graph.foreign[oldest]) return undefined;
  const distrust = (): Detour => {
    view.distrust(oldest);
    return { kind: 'resurvey' };
  };

  for (const start of graph.commits[oldest]!.parents.filter((id) => graph.numberOf(id) === undefined)) {
    const footing = judgeFooting(survey, start, DOUBT_TO_NAME);
    if (footing === 'unknown') return { kind: 'test', commits: [start] };
    if (footing === 'fails') return distrust();
  }
  for (let later = oldest + 1; later < graph.size; later++) {
    if (graph.foreign[later] || !survey.testable[later] || !contains(graph.ancestors[later]!, oldest)) continue;
    if (survey.evidence.ofSuspect(later).failures > 0) return undefined;
    const join = graph.idOf(later);
    return judgeFooting(survey, join, DOUBT_TO_NAME) === 'unknown' ? { kind: 'test', commits: [join] } : distrust();
  }
  return undefined;
}
