import { decide } from '../../engine/decide.ts';
import { Graph } from '../../engine/graph.ts';
import type { Rates } from '../../engine/rates.ts';
import type { Clash } from '../../formats/report.ts';
import type { Recipe } from '../../probe/run.ts';
import { behaviourOf, runsOf, verdictOn } from '../evidence.ts';
import type { Inquiry, Scope } from '../inquiry.ts';
import { isNeed, need, type Need } from '../need.ts';

// These two commits are only pointed out, not blamed, so fewer repeats will do.
const CONFIDENCE = 0.9;

/** Explains a merge that fails although both of its parents pass, as far as runs are still to be had. */
export async function explainMerge({ inquiry, graph }: Scope, merge: string, rates: Rates): Promise<Clash | Need> {
  const orElse = (wanted: Need, clash: Clash) => (inquiry.mayRun('confirm') ? wanted : clash);
  const [main, side] = graph.parentsOf(merge) as [string, string];
  const automatic = { commit: main, merge: side };
  const behaviour = behaviourOf(inquiry, automatic, rates);
  if (isNeed(behaviour)) return orElse(behaviour, { kind: 'unexplained' });
  const { ending, tree } = runsOf(inquiry, automatic)[0]!;
  if (ending.kind === 'not-run' && ending.cause === 'conflict') return { kind: 'conflict-resolution' };
  if (tree !== graph.treeOf(merge) && behaviour !== 'fails') return { kind: 'edited-merge' };

  const sideCommit = await firstToFail(inquiry, side, main, (commit) => ({ commit: main, merge: commit }));
  if (isNeed(sideCommit)) return orElse(sideCommit, { kind: 'meaning' });
  if (sideCommit === undefined) return { kind: 'meaning' };
  const mainCommit = await firstToFail(inquiry, main, sideCommit, (commit) => ({ commit, merge: sideCommit }));
  if (isNeed(mainCommit)) return orElse(mainCommit, { kind: 'meaning', sideCommit });
  return { kind: 'meaning', sideCommit, mainCommit };
}

/** Brings one side's commits onto the other side one by one, and finds the first with which the test fails. */
async function firstToFail(inquiry: Inquiry, tip: string, onto: string, combine: (commit: string) => Recipe) {
  const { history, slots } = inquiry.hunt;
  const line = await history.lineOf(tip, onto);
  if (line.length <= 1) return line[0];
  const suspects = line.map((id, index) => ({ id, tree: id, parents: [line[index - 1] ?? onto] }));
  const graph = new Graph({ bad: tip, goods: [onto], bases: [onto], suspects, outerTrees: new Map() });
  const recipeFor = (commit: string) => (commit === onto ? { commit } : combine(commit));
  const observations = [onto, ...line].flatMap((commit) =>
    runsOf(inquiry, recipeFor(commit))
      .flatMap((run) => verdictOn(inquiry, run) ?? [])
      .map((verdict) => ({ commit, verdict })),
  );
  const decision = decide({ graph, history: 'all', confidence: CONFIDENCE }, observations, { slots });
  if (decision.kind === 'done') return decision.outcome.status === 'found' ? decision.outcome.culprit : undefined;
  return decision.stretch ? undefined : need(inquiry, 'confirm', decision.commits.map(recipeFor));
}
