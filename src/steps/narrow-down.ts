import { decide } from '../engine/decide.ts';
import { Evidence, onlySkipped } from '../engine/evidence.ts';
import type { Decision, Outcome, Search, Testing } from '../engine/search.ts';
import { decideShift } from '../engine/shift.ts';
import type { SkipReason } from '../formats/report.ts';
import { shortId } from '../git/history.ts';
import type { Recipe } from '../probe/run.ts';
import { count, lacksTest } from './evidence.ts';
import type { Scope } from './inquiry.ts';
import { need, type Need } from './need.ts';
import { nightlyFailure, searchIn } from './prior.ts';
import { measurementsOf, observationsIn, recipeFor, runsIn } from './scope.ts';

export type Narrowed =
  /** The scope may differ from the one asked about, by a repair. */
  | { kind: 'outcome'; outcome: Outcome; scope: Scope }
  /** The test fails from this commit on, and does not run at its parent. */
  | { kind: 'appears'; commit: string; scope: Scope };

// These may be bad luck, such as another flaky test or a network fault, so they get more tries before they stand.
const TRIES: Partial<Record<SkipReason, number>> = {
  'different-failure': 4,
  'not-reached': 4,
  'pattern-missing': 4,
  'setup-failed': 2,
  timeout: 2,
  'no-number': 2,
};
// More skips in a row than this are no longer luck.
const MOST_UNLUCKY_COMMITS = 4;
// A repair that has not made one commit testable after this many tries is not the repair.
const TRIES_FOR_A_REPAIR = { runs: 2, withConflicts: 8 };
const MOST_UPCOMING = 12;

/** Asks the engine where in a range the test's behaviour changes. */
export async function narrowDown(scope: Scope, revert?: Search['revert']): Promise<Narrowed | Need> {
  const search = { ...(await searchIn(scope)), revert };
  const decision = decideIn(scope, search);
  const appears = whereTestAppears(scope, decision);
  if (appears) return { kind: 'appears', commit: appears, scope };

  if (decision.kind === 'done') {
    const recipes = secondChances(scope, decision.outcome);
    const candidates = stretchOf(decision.outcome) ?? scope.graph.commits.map(({ id }) => id);
    if (recipes.length > 0) return { ...need(scope.inquiry, 'confirm', recipes), progress: { scope, candidates } };
  }
  const stretch = decision.kind === 'test' ? decision.stretch : stretchOf(decision.outcome);
  const repaired = stretch && !scope.repair ? repairStretch(scope, search, stretch) : undefined;
  if (repaired) return repaired;
  return decision.kind === 'done'
    ? { kind: 'outcome', outcome: decision.outcome, scope }
    : askFor(scope, search, decision);
}

const stretchOf = (outcome: Outcome) =>
  outcome.status === 'ambiguous' && outcome.cause === 'untestable' ? outcome.candidates : undefined;

function decideIn(scope: Scope, search: Search, slots = scope.inquiry.hunt.slots): Decision {
  const { options } = scope.inquiry.hunt;
  if (options['metric-pattern']) return decideShift(search, measurementsOf(runsIn(scope)));
  const observations = [...nightlyFailure(scope), ...observationsIn(scope)];
  // Where the runner names its tests, the bad commit's run says which to follow, and cannot wait.
  const endsMayWait = options.mode === 'plan' && !scope.inquiry.runs.some(({ results }) => results);
  return decide(search, observations, { slots, endsMayWait });
}

function askFor(scope: Scope, search: Search, { commits, phase, candidates }: Testing): Need {
  const { inquiry, graph, start } = scope;
  const recipesFor = (ids: readonly string[]) => ids.map((commit) => recipeFor(scope, commit));
  const asked = need(inquiry, phase === 'confirming' ? 'confirm' : 'search', recipesFor(commits));
  const note = `Suspects from ${start.goods.map(shortId).join(', ')} to ${shortId(graph.range.bad)}: ${graph.size}.`;
  const forecast = phase === 'confirming' && candidates.length === 1 && isSteady(scope, candidates[0]!);
  const rest = forecast ? decideIn(scope, search, MOST_UPCOMING) : undefined;
  const upcoming = rest?.kind === 'test' ? recipesFor(rest.commits).map(inquiry.shape) : undefined;
  return { ...asked, upcoming, note, progress: { scope, candidates } };
}

const isSteady = (scope: Scope, culprit: string): boolean =>
  observationsIn(scope).every(
    ({ commit, verdict }) => verdict === 'skip' || scope.graph.includes(commit, culprit) === (verdict === 'bad'),
  );

/** Repeats cannot show more of a test that is not there, so this is known as soon as one suspect is left. */
function whereTestAppears(scope: Scope, decision: Decision): string | undefined {
  const { graph, inquiry } = scope;
  const suspects =
    decision.kind === 'test' ? decision.candidates : 'culprit' in decision.outcome ? [decision.outcome.culprit] : [];
  if (suspects.length !== 1 || scope.carry || inquiry.hunt.options.find === 'fix') return undefined;
  const [commit] = suspects as [string];
  const runsAt = (id: string) => runsIn(scope).filter((run) => graph.treeOf(run.commit) === graph.treeOf(id));
  const parents = graph.parentsOf(commit).map(runsAt);
  // A merge's other parent may have the test, and is then what it is compared with.
  const isOpen = decision.kind === 'test' && parents.length > 1;
  const lacks = parents.flat().some((run) => lacksTest(inquiry, run)) && count(inquiry, parents.flat()).passes === 0;
  return lacks && !isOpen && count(inquiry, runsAt(commit)).failures > 0 ? commit : undefined;
}

/** The skipped commits that stand between us and an answer, where another try might give a verdict. */
function secondChances(scope: Scope, outcome: Outcome): Recipe[] {
  const { graph, inquiry } = scope;
  const untestableBad = outcome.status === 'not-reproduced' && outcome.cause === 'untestable';
  const blockers = untestableBad ? [graph.range.bad] : (stretchOf(outcome) ?? []);
  if (blockers.length === 0) return [];
  const evidence = new Evidence(graph, observationsIn(scope));
  const around = new Set([...blockers, ...(untestableBad ? [] : graph.parentsOf(blockers[0]!))]);
  const skipped = [...around].filter((commit) => onlySkipped(evidence.of(commit)));
  const deservesAnother = (commit: string) => {
    const runs = runsIn(scope).filter((run) => graph.treeOf(run.commit) === graph.treeOf(commit));
    const reason = runs.length > 0 ? inquiry.judge.read(runs.at(-1)!)?.reason : undefined;
    // No run of ours means that the skip is from somebody's log.
    return (
      runs.length === 0 ||
      (skipped.length <= MOST_UNLUCKY_COMMITS && reason !== undefined && runs.length < (TRIES[reason] ?? 1))
    );
  };
  return skipped.filter(deservesAnother).map((commit) => recipeFor(scope, commit));
}

/**
 * The first testable commit after a stretch is likely what repaired it, so it is applied to the stretch. It may also be
 * the culprit, which would make all of them fail. So a result counts only if it rests on a repaired commit that passes.
 */
function repairStretch(plain: Scope, search: Search, candidates: readonly string[]): Narrowed | Need | undefined {
  const { graph, inquiry } = plain;
  const commit = candidates.at(-1)!;
  const evidence = new Evidence(graph, observationsIn(plain));
  const bases = graph.range.bases.filter((base) => onlySkipped(evidence.of(base)));
  const stretch = new Set([...bases, ...candidates.slice(0, -1)].filter((id) => !inquiry.hunt.skipped.has(id)));
  if (stretch.size === 0 || evidence.of(commit).failures === 0) return undefined;

  const scope = { ...plain, repair: { commit, stretch } };
  const decision = decideIn(scope, search);
  const repaired = runsIn(scope).filter((run) => run.repair);
  const verdicts = observationsIn(scope).filter((seen) => stretch.has(seen.commit) && !seen.secondHand);
  const onGoodSide = verdicts.some(({ verdict }) => verdict === 'good');
  if (decision.kind === 'done') {
    const { outcome } = decision;
    const restsOnRepair =
      outcome.status === 'found'
        ? outcome.passingParents.some((parent) => stretch.has(parent))
        : outcome.status === 'ambiguous' && onGoodSide;
    const appears = restsOnRepair ? whereTestAppears(scope, decision) : undefined;
    return restsOnRepair && !appears ? { kind: 'outcome', outcome, scope } : undefined;
  }
  const ran = repaired.filter(({ ending }) => ending.kind !== 'not-run').length;
  const isHopeless = ran >= TRIES_FOR_A_REPAIR.runs || repaired.length >= TRIES_FOR_A_REPAIR.withConflicts;
  if (verdicts.every(({ verdict }) => verdict === 'skip') && isHopeless) return undefined;
  // Only confirming a result that would not count is left.
  if (!onGoodSide && decision.phase === 'confirming') return undefined;
  const note = `The commits before ${shortId(commit)} look untestable. Trying them with it applied.`;
  return { ...askFor(scope, search, decision), note };
}
