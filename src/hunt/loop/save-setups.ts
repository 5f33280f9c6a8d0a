import { runsOf } from '../../investigate/evidence.ts';
import type { Need } from '../../investigate/need.ts';
import { recipeFor } from '../../investigate/scope.ts';
import type { Recipe, Run } from '../../probe/run.ts';

// With more changes than this among the suspects, trying the ends of each stretch costs more runs than it saves set-ups.
const MOST_CHANGES = 2;

/** With `setup-paths`: what a question needs, with a run first that is as useful and can do with the last `setup`. */
export async function savingSetups(wanted: Need, last: Run | undefined): Promise<Need> {
  const { progress, inquiry, recipes, upcoming = [], others = [], purpose } = wanted;
  const { options, history, isolated, skipped } = inquiry.hunt;
  if (options['setup-paths'].length === 0 || isolated || !progress || !last || last.clean || recipes[0]!.clean)
    return wanted;
  const { scope, candidates } = progress;
  const { graph } = scope;
  const changes = (await history.changesTo(options['setup-paths'], graph.range.bad, graph.range.goods)).map(
    ({ id }) => id,
  );
  const setupOf = ({ commit, revert }: Recipe) =>
    changes.filter((change) => change !== revert && graph.includes(commit, change)).join();
  const isSetUp = (recipe: Recipe) => setupOf(recipe) === setupOf(last);
  if (isSetUp(recipes[0]!)) return wanted;

  let instead = upcoming.find(isSetUp);
  if (purpose === 'search' && changes.filter((change) => candidates.includes(change)).length <= MOST_CHANGES) {
    // The far end of this stretch shows whether the culprit lies within it, so that the search leaves it only once.
    const stretch = candidates.filter((commit) => isSetUp({ commit }) && !skipped.has(commit));
    const edge = stretch.includes(candidates.at(-1)!) ? stretch[0] : stretch.at(-1);
    const recipe =
      edge === undefined || candidates.every((commit) => isSetUp({ commit })) ? undefined : recipeFor(scope, edge);
    if (recipe && runsOf(inquiry, recipe).length === 0) instead = inquiry.shape(recipe);
  }
  if (instead) return { ...wanted, recipes: [instead, ...recipes] };
  return others.find((other) => isSetUp(other.recipes[0]!)) ?? wanted;
}
