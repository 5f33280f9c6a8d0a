import { Evidence, onlySkipped } from '../../engine/evidence.ts';
import type { Outcome, Search } from '../../engine/search.ts';
import type { SkipReason } from '../../formats/report.ts';
import { shortId } from '../../git/history.ts';
import type { Recipe } from '../../probe/run.ts';
import { verdictOn } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { need, type Need } from '../need.ts';
import { observationsIn, recipeFor, runsIn } from '../scope.ts';
import { askFor, decideIn } from './ask-engine.ts';
import { spreadOut } from './spread-out.ts';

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
// A stretch longer than `from` is not tried commit by commit.
const LONG_STRETCH = { from: 24, samples: 15 };

export const stretchOf = (outcome: Outcome) =>
  outcome.status === 'ambiguous' && outcome.cause === 'untestable' ? outcome.candidates : undefined;

/** The skipped commits that stand between us and an answer, where another try might give a verdict. */
export function secondChances(scope: Scope, outcome: Outcome): Recipe[] {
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
export function repairStretch(
  plain: Scope,
  search: Search,
  candidates: readonly string[],
): { outcome: Outcome; scope: Scope } | Need | undefined {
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
    return restsOnRepair ? { outcome, scope } : undefined;
  }
  const ran = repaired.filter(({ ending }) => ending.kind !== 'not-run').length;
  const isHopeless = ran >= TRIES_FOR_A_REPAIR.runs || repaired.length >= TRIES_FOR_A_REPAIR.withConflicts;
  if (verdicts.every(({ verdict }) => verdict === 'skip') && isHopeless) return undefined;
  const latest = repaired.slice(-TRIES_FOR_A_REPAIR.withConflicts);
  if (latest.length === TRIES_FOR_A_REPAIR.withConflicts && latest.every((run) => verdictOn(inquiry, run) === 'skip'))
    return undefined;
  // Only confirming a result that would not count is left.
  if (!onGoodSide && decision.phase === 'confirming') return undefined;
  const note = `The commits before ${shortId(commit)} look untestable. Trying them with it applied.`;
  return { ...askFor(scope, search, decision), note };
}

/** Looks for a testable commit at even steps through a long stretch, and gives it up if there is none. */
export function sampleStretch(scope: Scope, search: Search, candidates: string[]): Outcome | Need | undefined {
  const { inquiry, graph } = scope;
  if (candidates.length <= LONG_STRETCH.from) return undefined;
  const evidence = new Evidence(graph, observationsIn(scope));
  const stretch = candidates.slice(0, -1).filter((id) => !inquiry.hunt.skipped.has(id));
  const untried = spreadOut(stretch, LONG_STRETCH.samples).filter((id) => evidence.of(id).skips === 0);
  if (untried.length === 0) {
    // With the rest taken to be untestable too, the engine confirms the two ends and says how sure it is.
    const decision = decideIn(scope, { ...search, untestable: new Set(candidates.slice(0, -1)) });
    return decision.kind === 'done' ? decision.outcome : askFor(scope, search, decision);
  }
  return {
    ...need(
      inquiry,
      'search',
      untried.map((id) => recipeFor(scope, id)),
    ),
    progress: { scope, candidates },
  };
}
