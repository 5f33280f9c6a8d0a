import { decide } from '../engine/decide.ts';
import { Graph } from '../engine/graph.ts';
import type { Rates } from '../engine/rates.ts';
import type { Recipe } from '../probe/run.ts';
import type { Case } from './case.ts';
import type { Clash } from '../formats/report.ts';
import type { Scope } from './scope.ts';
import { ifBudgetAllows } from './stops.ts';

// These two commits are only pointed out, not blamed, so fewer repeats will do.
const CONFIDENCE = 0.9;

/** Explains a merge that fails although both of its parents pass. */
export async function explainClash(theCase: Case, scope: Scope, merge: string, rates: Rates): Promise<Clash> {
  const [main, side] = scope.graph.parentsOf(merge) as [string, string];
  const clash: Clash = { kind: 'unexplained' };
  await ifBudgetAllows(async () => {
    const automatic = { commit: main, merge: side };
    const behaviour = await theCase.settle(automatic, rates);
    const { ending, tree } = theCase.lab.runsOf(automatic)[0]!;
    if (ending.kind === 'not-run' && ending.cause === 'conflict') clash.kind = 'conflict-resolution';
    else if (tree !== scope.graph.treeOf(merge) && behaviour !== 'fails') clash.kind = 'edited-merge';
    else clash.kind = 'meaning';
    if (clash.kind !== 'meaning') return;

    const sideCommit = await firstToFail(theCase, { tip: side, onto: main }, (commit) => ({
      commit: main,
      merge: commit,
    }));
    clash.sideCommit = sideCommit;
    if (sideCommit)
      clash.mainCommit = await firstToFail(theCase, { tip: main, onto: sideCommit }, (commit) => ({
        commit,
        merge: sideCommit,
      }));
  });
  return clash;
}

/** Brings one side's commits onto the other side one by one, and finds the first with which the test fails. */
async function firstToFail(
  theCase: Case,
  { tip, onto }: { tip: string; onto: string },
  combine: (commit: string) => Recipe,
) {
  const { lab, facts } = theCase;
  const line = await facts.repository.git.lines(['rev-list', '--first-parent', '--reverse', tip, `^${onto}`, '--']);
  if (line.length <= 1) return line[0];
  const suspects = line.map((id, index) => ({ id, tree: id, parents: [line[index - 1] ?? onto] }));
  const graph = new Graph({ bad: tip, goods: [onto], bases: [onto], suspects, outerTrees: new Map() });
  const recipeFor = (commit: string) => (commit === onto ? { commit } : combine(commit));
  for (;;) {
    const observations = [onto, ...line].flatMap((commit) => {
      const runs = lab.runsOf(recipeFor(commit));
      return runs.length > 0 ? theCase.observe(runs).map(({ verdict }) => ({ commit, verdict })) : [];
    });
    const decision = decide({ graph, history: 'all', confidence: CONFIDENCE }, observations, { slots: lab.slots });
    if (decision.kind === 'done') return decision.outcome.status === 'found' ? decision.outcome.culprit : undefined;
    if (decision.stretch) return undefined;
    await lab.test(decision.commits.map(recipeFor));
  }
}
