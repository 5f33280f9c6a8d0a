import { isNeed, type Need, type Purpose } from '../../investigate/need.ts';
import { LIMITS } from '../../limits.ts';
import { contentKey, type Recipe } from '../../probe/run.ts';
import type { Standing } from './standing.ts';

/** A run to make, and the question that asked for it. */
export interface Experiment {
  recipe: Recipe;
  need: Need;
}

const WIDTH = { tests: 0, files: 1, whole: 2 };

/** What only adds to an answer. It waits until every failure has one. */
export const isExtra = (purpose: Purpose): boolean => purpose === 'releases' || purpose === 'pinpoint';

/** Lower goes first. */
function urgencyOf({ purpose, progress }: Need): number {
  if (purpose === 'check-machine') return 0;
  if (purpose === 'reproduce') return 1;
  if (isExtra(purpose)) return purpose === 'releases' ? 5 : 6;
  // A culprit that is found meanwhile may explain a carried test.
  if (progress?.scope.carry) return 4;
  // A flaky test can use up any number of runs, and a hunt that runs out should have something to show.
  return purpose === 'confirm' && progress?.candidates.length !== 1 ? 3 : 2;
}

/** Failures are finished one by one, those with most tests first. A hunt that `isStuck` takes the nearest to its end. */
export function inTurn(standings: readonly Standing[], { isStuck }: { isStuck: boolean }): Need[] {
  const left = ({ progress }: Need) =>
    isStuck && !progress?.scope.carry ? (progress?.candidates.length ?? LIMITS.suspects) : 0;
  return standings
    .flatMap(({ answer, failures }) => (isNeed(answer) ? { need: answer, tests: failures.length } : []))
    .sort((a, b) => urgencyOf(a.need) - urgencyOf(b.need) || left(a.need) - left(b.need) || b.tests - a.tests)
    .map(({ need }) => need);
}

const widthOf = ({ select }: Recipe) => WIDTH[select?.level ?? 'whole'];
const placeOf = (recipe: Recipe) => `${contentKey(recipe)} ${recipe.restart} ${recipe.clean}`;
const serves = (recipe: Recipe, wanted: Recipe) =>
  recipe.commit === wanted.commit && placeOf(recipe) === placeOf(wanted) && widthOf(recipe) >= widthOf(wanted);

/** Up to `slots` runs for needs that are in turn. A run that serves several of them is made once. */
export function chooseExperiments(ranked: readonly Need[], slots: number): Experiment[] {
  const [first] = ranked;
  if (!first) return [];
  const isExclusive = ({ purpose }: Need) => purpose === 'check-machine' || isExtra(purpose);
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
