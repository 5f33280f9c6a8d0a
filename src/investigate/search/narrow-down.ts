import type { Decision, Outcome, Search } from '../../engine/search.ts';
import { count, lacksTest } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { isNeed, need, type Need } from '../need.ts';
import { commitsBeforeTest, runsAt } from '../scope.ts';
import type { Exposure } from '../suspect.ts';
import { askFor, decideIn } from './ask-engine.ts';
import { searchIn } from './prior.ts';
import { repairStretch, sampleStretch, secondChances, stretchOf } from './repair-stretch.ts';

/** The scope may differ from the one asked about, by a repair. */
export type Narrowed = { kind: 'outcome'; outcome: Outcome; scope: Scope } | Exposure;

/** Asks the engine where in a range the test's behaviour changes. */
export async function narrowDown(scope: Scope, revert?: Search['revert']): Promise<Narrowed | Need> {
  const search = { ...(await searchIn(scope)), revert };
  const decision = decideIn(scope, search);
  const appears = whereTestAppears(scope, decision);
  if (appears) return { kind: 'exposure', how: 'appears', commit: appears, scope };

  if (decision.kind === 'done') {
    const recipes = secondChances(scope, decision.outcome);
    const candidates = stretchOf(decision.outcome) ?? scope.graph.commits.map(({ id }) => id);
    if (recipes.length > 0) return { ...need(scope.inquiry, 'confirm', recipes), progress: { scope, candidates } };
  }
  const stretch = decision.kind === 'test' ? decision.stretch : stretchOf(decision.outcome);
  const repaired = stretch && !scope.repair ? repairStretch(scope, search, stretch) : undefined;
  if (isNeed(repaired)) return repaired;
  if (repaired && !whereTestAppears(repaired.scope, { kind: 'done', outcome: repaired.outcome }))
    return { kind: 'outcome', ...repaired };
  const sampled = stretch && decision.kind === 'test' ? sampleStretch(scope, search, stretch) : undefined;
  if (sampled) return isNeed(sampled) ? sampled : { kind: 'outcome', outcome: sampled, scope };
  return decision.kind === 'done'
    ? { kind: 'outcome', outcome: decision.outcome, scope }
    : askFor(scope, search, decision);
}

/** Repeats cannot show more of a test that is not there, so this is known as soon as one suspect is left. */
function whereTestAppears(scope: Scope, decision: Decision): string | undefined {
  const { graph, inquiry } = scope;
  const suspects =
    decision.kind === 'test' ? decision.candidates : 'culprit' in decision.outcome ? [decision.outcome.culprit] : [];
  if (suspects.length !== 1 || inquiry.hunt.options.find === 'fix') return undefined;
  const [commit] = suspects as [string];
  const parents = graph.parentsOf(commit).map((parent) => runsAt(scope, parent));
  // A merge's other parent may have the test, and is then what it is compared with.
  const isOpen = decision.kind === 'test' && parents.length > 1;
  const lacks =
    parents.flat().some((run) => (run.carry ? commitsBeforeTest(scope).has(run.commit) : lacksTest(inquiry, run))) &&
    count(inquiry, parents.flat()).passes === 0;
  return lacks && !isOpen && count(inquiry, runsAt(scope, commit)).failures > 0 ? commit : undefined;
}
