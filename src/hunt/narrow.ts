import { decide } from '../engine/decide.ts';
import { Evidence, onlySkipped } from '../engine/evidence.ts';
import type { Decision, Outcome, Search } from '../engine/search.ts';
import { decideShift } from '../engine/shift.ts';
import { shortId } from '../git/history.ts';
import type { Recipe } from '../probe/run.ts';
import { measurementsOf, type Case } from './case.ts';
import type { Scope } from './scope.ts';
import type { SkipReason } from '../formats/report.ts';

// These may be bad luck, such as another flaky test or a network fault, so they get more tries before they stand.
const TRIES: Partial<Record<SkipReason, number>> = {
  'different-failure': 4,
  'pattern-missing': 4,
  'setup-failed': 2,
  timeout: 2,
  'no-number': 2,
};
// More skips in a row than this are no longer luck.
const MOST_UNLUCKY_COMMITS = 4;
// A repair that has not made one commit testable after this many tries is not the repair.
const TRIES_FOR_A_MEND = { runs: 2, withConflicts: 8 };

/** Asks the engine and runs what it asks for, until it has an outcome. */
export async function narrow(theCase: Case, scope: Scope, revert?: Search['revert']): Promise<Outcome> {
  const triedMends = new Set<string>();
  for (;;) {
    const search = { ...(await scope.search()), revert };
    const decision = decideIn(theCase, scope, search);
    const outcome = decision.kind === 'done' ? decision.outcome : undefined;
    const retries = outcome ? secondChances(theCase, scope, outcome) : [];
    if (retries.length > 0) {
      await theCase.lab.test(retries);
      continue;
    }

    const stretch = decision.kind === 'test' ? decision.stretch : stretchOf(decision.outcome);
    const repair = stretch?.at(-1);
    if (stretch && repair && !scope.repair && !triedMends.has(repair)) {
      triedMends.add(repair);
      const mended = await tryMend(theCase, scope, search, stretch);
      if (mended) return mended;
    }
    if (decision.kind === 'done') return decision.outcome;
    await testRound(theCase, scope, search, decision);
  }
}

const stretchOf = (outcome: Outcome) =>
  outcome.status === 'ambiguous' && outcome.cause === 'untestable' ? outcome.candidates : undefined;

function decideIn({ facts: { options }, lab }: Case, scope: Scope, search: Search): Decision {
  if (options['metric-pattern']) return decideShift(search, measurementsOf(scope.runs()));
  return decide(search, scope.observations(), { slots: lab.slots, endsMayWait: options.mode === 'plan' });
}

function testRound(theCase: Case, scope: Scope, search: Search, decision: Decision & { kind: 'test' }): Promise<void> {
  const { bad, goods, bases } = scope.graph.range;
  theCase.lab.candidates = decision.candidates;
  const stillMatters = () => {
    const now = decideIn(theCase, scope, search);
    if (now.kind === 'done') return () => false;
    // Until the bad commit has spoken, the others cannot be judged.
    if (decision.phase === 'confirming' || !theCase.judge().reference) return () => true;
    const wanted = new Set([bad, ...goods, ...bases, ...now.commits, ...now.candidates]);
    return ({ commit }: Recipe) => wanted.has(commit);
  };
  return theCase.lab.test(
    decision.commits.map((commit) => scope.recipeFor(commit)),
    stillMatters,
  );
}

/** The skipped commits that stand between us and an answer, where another try might give a verdict. */
function secondChances(theCase: Case, scope: Scope, outcome: Outcome): Recipe[] {
  const { graph } = scope;
  const untestableBad = outcome.status === 'not-reproduced' && outcome.cause === 'untestable';
  const blockers = untestableBad ? [graph.range.bad] : (stretchOf(outcome) ?? []);
  const evidence = new Evidence(graph, scope.observations());
  const around = new Set([...blockers, ...(untestableBad ? [] : graph.parentsOf(blockers[0] ?? ''))]);
  const skipped = [...around].filter((commit) => onlySkipped(evidence.of(commit)));
  const judge = theCase.judge();
  const deservesAnother = (commit: string) => {
    const runs = scope.runs().filter((run) => graph.treeOf(run.commit) === graph.treeOf(commit));
    const reason = runs.length > 0 ? judge.judge(runs.at(-1)!)?.reason : undefined;
    // No run of ours means that the skip is from somebody's log.
    return (
      runs.length === 0 ||
      (skipped.length <= MOST_UNLUCKY_COMMITS && reason !== undefined && runs.length < (TRIES[reason] ?? 1))
    );
  };
  return skipped.filter(deservesAnother).map((commit) => scope.recipeFor(commit));
}

/**
 * The first testable commit after a stretch is likely what mended it, so it is applied to the stretch. It may also be
 * the culprit, which would make every mended commit fail. So a result counts only if it rests on a mended commit that passes.
 */
async function tryMend(
  theCase: Case,
  scope: Scope,
  search: Search,
  candidates: readonly string[],
): Promise<Outcome | undefined> {
  const { graph } = scope;
  const commit = candidates.at(-1)!;
  const evidence = new Evidence(graph, scope.observations());
  const bases = graph.range.bases.filter((base) => onlySkipped(evidence.of(base)));
  const stretch = new Set([...bases, ...candidates.slice(0, -1)].filter((id) => !theCase.facts.skipped.has(id)));
  if (stretch.size === 0 || evidence.of(commit).failures === 0) return undefined;
  theCase.facts.observer.info(
    `${stretch.size} commits before ${shortId(commit)} look untestable. Trying them with it applied.`,
  );

  scope.repair = { commit, stretch };
  const mendedRuns = () => scope.runs().filter((run) => run.repair);
  for (;;) {
    const decision = decideIn(theCase, scope, search);
    const { passes, failures, skips } = theCase.count(mendedRuns());
    if (decision.kind === 'done') {
      const { outcome } = decision;
      const restsOnMend =
        outcome.status === 'found'
          ? outcome.passingParents.some((parent) => stretch.has(parent))
          : outcome.status === 'ambiguous' && passes > 0;
      if (restsOnMend) return outcome;
      break;
    }
    const ran = mendedRuns().filter(({ ending }) => ending.kind !== 'not-run').length;
    if (passes + failures === 0 && (ran >= TRIES_FOR_A_MEND.runs || skips >= TRIES_FOR_A_MEND.withConflicts)) break;
    // Only confirming a result that would not count is left.
    if (passes === 0 && decision.phase === 'confirming') break;
    await testRound(theCase, scope, search, decision);
  }
  scope.repair = undefined;
  return undefined;
}
