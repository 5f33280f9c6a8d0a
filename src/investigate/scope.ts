import { countVerdicts, verdictCount, type Observation, type Verdict } from '../engine/evidence.ts';
import type { Rates } from '../engine/rates.ts';
import type { Measurement } from '../engine/shift.ts';
import type { Sides } from '../formats/report.ts';
import { memoizeByIdentity } from '../memoize.ts';
import { contentKey, type Recipe, type Run } from '../probe/run.ts';
import { lacksTest, verdictOn } from './evidence.ts';
import type { Scope, Footing } from './inquiry.ts';

/** `tip` is the newer end, at which the test behaves as it does from the wanted commit on. */
export async function openScope(
  { inquiry, start, restarts, known, careful }: Footing,
  { tip = inquiry.hunt.bad, carry }: { tip?: string; carry?: Scope['carry'] } = {},
): Promise<Scope> {
  const { history, options } = inquiry.hunt;
  const ends = [...restarts.slice(-1), ...start.goods];
  const graph = await history.range(tip, ends);
  const touching = options.paths.length > 0 ? await history.changesTo(options.paths, tip, ends) : undefined;
  return {
    inquiry,
    start,
    graph,
    nameable: touching && new Set(touching.map(({ id }) => id)),
    restarts,
    known,
    careful,
    carry,
  };
}

export function recipeFor({ restarts, repair, carry }: Scope, commit: string): Recipe {
  const recipe: Recipe = { commit };
  if (restarts.length > 0) recipe.restart = restarts.at(-1);
  if (repair?.stretch.has(commit)) recipe.repair = repair.commit;
  if (carry && commit !== carry.from) recipe.carry = carry;
  return recipe;
}

/** The runs that are evidence in a range. */
export const runsIn = memoizeByIdentity((scope: Scope): Run[] =>
  scope.inquiry.runs.filter((run) => {
    if (run.restart && !scope.restarts.includes(run.restart)) return false;
    const recipe = recipeFor(scope, run.commit);
    if (contentKey(run) === contentKey(recipe)) return true;
    // Where a commit has the test of its own, that says more than a carried one.
    const reading = recipe.carry && contentKey(run) === run.commit ? scope.inquiry.judge.read(run) : undefined;
    return reading !== undefined && reading.verdict !== 'skip' && !reading.unlisted;
  }),
);

const OPPOSITE: Record<Verdict, Verdict> = { good: 'bad', bad: 'good', skip: 'skip' };

/** Our verdicts in a range, and those from the log that none of ours contradict. */
export const verdictsIn = memoizeByIdentity((scope: Scope): Observation[] => {
  const { inquiry, graph, repair } = scope;
  const own = runsIn(scope).flatMap((run) => {
    const verdict = verdictOn(inquiry, run);
    return verdict ? { commit: run.commit, verdict } : [];
  });
  const stands = ({ commit, verdict }: Observation) => {
    const ours = own.filter((observation) => graph.treeOf(observation.commit) === graph.treeOf(commit));
    if (verdict === 'skip') return ours.length === 0 && !repair?.stretch.has(commit);
    return ours.length === 0 || ours.some((observation) => observation.verdict === verdict);
  };
  return [...(scope.carry ? [] : inquiry.hunt.secondHand.filter(stands)), ...own];
});

/**
 * The same as the engine is to see them, for which `bad` is what the wanted commit brings. A commit from before the
 * test began to run is on the good side for now: that leads to where it began, and nobody is named on it.
 */
export const observationsIn = memoizeByIdentity((scope: Scope): Observation[] => {
  const { inquiry, graph } = scope;
  const verdicts = verdictsIn(scope);
  if (inquiry.hunt.options.find === 'fix')
    return verdicts.map((seen) => ({ ...seen, verdict: OPPOSITE[seen.verdict] }));

  const lacking = scope.carry ? [] : runsIn(scope).filter((run) => lacksTest(inquiry, run));
  if (lacking.length === 0) return verdicts;
  const followsFailure = (commit: string) =>
    verdicts.some((seen) => seen.verdict === 'bad' && (seen.commit === commit || graph.includes(commit, seen.commit)));
  const before = new Set(lacking.map(({ commit }) => commit).filter((commit) => !followsFailure(commit)));
  before.delete(graph.range.bad);
  return verdicts.map((seen) =>
    before.has(seen.commit) && seen.verdict === 'skip' ? { ...seen, verdict: 'good' } : seen,
  );
});

export function measurementsOf(runs: readonly Run[]): Measurement[] {
  const counts = ({ stage, ending }: Run) => stage === 'run' && ending.kind === 'exit' && ending.code !== 125;
  return runs.map((run) => ({ commit: run.commit, value: counts(run) ? run.value : undefined }));
}

/** Our verdicts at the commits that contain `culprit`, and at the others of the range. */
export function countSides(scope: Scope, culprit: string): Sides {
  const { graph } = scope;
  const ours = verdictsIn(scope).filter(({ secondHand }) => !secondHand);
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
