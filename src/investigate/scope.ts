import { countVerdicts, verdictCount, type Observation, type Verdict } from '../engine/evidence.ts';
import type { Rates } from '../engine/rates.ts';
import type { Measurement } from '../engine/shift.ts';
import type { Sides } from '../formats/report.ts';
import { memoizeByIdentity } from '../memoize.ts';
import { contentKey, type Carry, type Recipe, type Run } from '../probe/run.ts';
import { countAt, predatesTest, runsOf, verdictOn } from './evidence.ts';
import type { Footing, Scope } from './inquiry.ts';
import { complaintsOf } from './judge/complaints.ts';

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

export function recipeFor(scope: Scope, commit: string): Recipe {
  const { restarts, repair, carry, graph } = scope;
  const recipe: Recipe = { commit };
  if (restarts.length > 0) recipe.restart = restarts.at(-1);
  if (repair?.stretch.has(commit)) recipe.repair = repair.commit;
  if (carry && !graph.includes(commit, carry.from)) recipe.carry = wayInto(scope, recipe, carry);
  return recipe;
}

function wayInto({ inquiry, graph }: Scope, recipe: Recipe, { from, ways }: NonNullable<Scope['carry']>): Carry {
  const complaintOf = (run: Run) => complaintsOf(inquiry, run).join('\n');
  const [obstacle] = runsOf(inquiry, { ...recipe, carry: ways[0] }).map(complaintOf);
  // A way that has met the very same obstacle at another commit will not get round it here.
  const isInVain = (carry: Carry) =>
    !!obstacle &&
    inquiry.runs.some(
      (run) =>
        run.carry && contentKey(run) === contentKey({ commit: run.commit, carry }) && complaintOf(run) === obstacle,
    );
  const mayRun = (carry: Carry) => {
    const runs = runsOf(inquiry, { ...recipe, carry });
    return runs.length === 0 ? !isInVain(carry) : !runs.every((run) => predatesTest(inquiry, run));
  };
  // At the parent of the tests' commit, every way to carry them gives the same files.
  return (graph.parentsOf(from)[0] === recipe.commit ? undefined : ways.find(mayRun)) ?? ways[0]!;
}

/** The runs that are evidence in a range. */
export const runsIn = memoizeByIdentity((scope: Scope): Run[] =>
  scope.inquiry.runs.filter(
    (run) =>
      (!run.restart || scope.restarts.includes(run.restart)) &&
      contentKey(run) === contentKey(recipeFor(scope, run.commit)),
  ),
);

/** Those at a commit, or at another with the same files. */
export const runsAt = (scope: Scope, commit: string): Run[] =>
  runsIn(scope).filter((run) => scope.graph.treeOf(run.commit) === scope.graph.treeOf(commit));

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
  return [...(scope.carry ? [] : inquiry.hunt.secondHand.filter(stands)), ...own, ...flakesWithoutChange(scope)];
});

/** A commit with its change taken out has its parent's files. If that both fails and passes, so does the parent. */
function flakesWithoutChange({ inquiry, graph }: Scope): Observation[] {
  return inquiry.runs.flatMap((run): Observation[] => {
    const parent = run.revert === run.commit ? graph.parentsOf(run.commit)[0] : undefined;
    const isFlake = parent !== undefined && verdictOn(inquiry, run) === 'bad' && countAt(inquiry, run).passes > 0;
    return isFlake ? [{ commit: parent, verdict: 'bad' }] : [];
  });
}

/** The commits that were seen to be from before the test could run. */
export const commitsBeforeTest = memoizeByIdentity((scope: Scope): Set<string> => {
  const { inquiry, graph } = scope;
  const follows = (commit: string, verdict: Verdict) =>
    verdictsIn(scope).some(
      (seen) =>
        seen.verdict === verdict &&
        (seen.commit === commit ||
          graph.includes(commit, seen.commit) ||
          (verdict === 'good' && graph.range.bases.includes(seen.commit))),
    );
  const isBefore = (run: Run) =>
    predatesTest(inquiry, run) &&
    run.commit !== graph.range.bad &&
    !follows(run.commit, 'bad') &&
    // A carried test that has run on older code is not too new for this.
    !(run.carry && follows(run.commit, 'good'));
  return new Set(runsIn(scope).flatMap((run) => (isBefore(run) ? run.commit : [])));
});

/**
 * The same as the engine is to see them, for which `bad` is what the wanted commit brings. A commit from before the
 * test began to run is on the good side for now: that leads to where it began, and nobody is named on it.
 */
export const observationsIn = memoizeByIdentity((scope: Scope): Observation[] => {
  const verdicts = verdictsIn(scope);
  if (scope.inquiry.hunt.options.find === 'fix')
    return verdicts.map((seen) => ({ ...seen, verdict: OPPOSITE[seen.verdict] }));
  const before = commitsBeforeTest(scope);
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
