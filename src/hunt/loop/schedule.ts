import type { Need, Purpose } from '../../investigate/need.ts';
import { contentKey, type Recipe } from '../../probe/run.ts';

/** A run to make, and the step that asked for it. */
export interface Experiment {
  recipe: Recipe;
  need: Need;
}

/** What only adds to an answer waits until every failure has one. */
const URGENCY: Record<Purpose, number> = {
  'check-machine': 0,
  reproduce: 1,
  walk: 2,
  search: 2,
  confirm: 3,
  releases: 4,
  pinpoint: 5,
};
const WIDTH = { tests: 0, files: 1, whole: 2 };

/** Carried tests are searched last, and one after the other: a culprit that is found meanwhile may explain them. */
const urgencyOf = ({ purpose, progress }: Need) =>
  progress?.scope.carry && URGENCY[purpose] > 0 ? Math.max(URGENCY[purpose], URGENCY.confirm + 0.5) : URGENCY[purpose];
const widthOf = ({ select }: Recipe) => WIDTH[select?.level ?? 'whole'];
const placeOf = (recipe: Recipe) => `${contentKey(recipe)} ${recipe.restart} ${recipe.clean}`;
const serves = (recipe: Recipe, wanted: Recipe) =>
  recipe.commit === wanted.commit && placeOf(recipe) === placeOf(wanted) && widthOf(recipe) >= widthOf(wanted);

/** Up to `slots` runs that together serve the most failures, the most urgent first. */
export function chooseExperiments(needs: readonly Need[], slots: number): Experiment[] {
  const served = (recipe: Recipe) =>
    needs.filter(({ recipes, upcoming = [] }) => [...recipes, ...upcoming].some((wanted) => serves(recipe, wanted)))
      .length;
  // A failure that is nearly settled goes before a flaky one, so that a hunt that runs out of time has something to show.
  const ranked = needs
    .map((need) => ({
      need,
      served: served(need.recipes[0]!),
      isSteady: need.purpose !== 'confirm' || isNearlyDone(need),
    }))
    .sort(
      (a, b) => urgencyOf(a.need) - urgencyOf(b.need) || Number(b.isSteady) - Number(a.isSteady) || b.served - a.served,
    )
    .map(({ need }) => need);
  const [first] = ranked;
  if (!first) return [];
  const isExclusive = ({ purpose }: Need) => URGENCY[purpose] === 0 || URGENCY[purpose] > URGENCY.confirm;
  const together = ranked.filter((need) => (isExclusive(first) ? need.purpose === first.purpose : !isExclusive(need)));

  const chosen: Experiment[] = [];
  for (let turn = 0; together.some(({ recipes }) => turn < recipes.length); turn++) {
    for (const need of together) {
      const recipe = need.recipes[turn];
      if (!recipe || chosen.length === slots) continue;
      const wanted = need.recipes.slice(0, turn + 1).filter((other) => serves(other, recipe)).length;
      if (chosen.filter((other) => serves(other.recipe, recipe)).length < wanted) chosen.push({ recipe, need });
    }
  }
  return chosen;
}

const isNearlyDone = ({ progress }: Need) => progress?.candidates.length === 1;
