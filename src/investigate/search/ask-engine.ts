import { decide } from '../../engine/decide.ts';
import type { Decision, Search, Testing } from '../../engine/search.ts';
import { decideShift } from '../../engine/shift.ts';
import { shortId } from '../../git/history.ts';
import type { Scope } from '../inquiry.ts';
import { need, type Need } from '../need.ts';
import { measurementsOf, observationsIn, recipeFor, runsIn } from '../scope.ts';

const MOST_UPCOMING = 12;

export function decideIn(scope: Scope, search: Search, slots = scope.inquiry.hunt.slots): Decision {
  const { options } = scope.inquiry.hunt;
  if (options['metric-pattern']) return decideShift(search, measurementsOf(runsIn(scope)));
  // Where the runner names its tests, the bad commit's run says which to follow, and cannot wait.
  const endsMayWait = options.mode === 'plan' && !scope.inquiry.runs.some(({ results }) => results);
  return decide(search, observationsIn(scope), { slots, endsMayWait });
}

/** The engine's wish for runs, as the hunt takes it. */
export function askFor(scope: Scope, search: Search, { commits, phase, candidates }: Testing): Need {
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
