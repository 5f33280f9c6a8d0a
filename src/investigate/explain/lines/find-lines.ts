import { lockedTogether } from '../../../dependencies/ecosystems.ts';
import type { Rates } from '../../../engine/rates.ts';
import type { RevertResult } from '../../../formats/report.ts';
import { pathOf, type Hunk } from '../../../git/hunks.ts';
import type { Recipe } from '../../../probe/run.ts';
import type { Conclusion } from '../../conclusion.ts';
import { behaviourOf, countAt, runsOf } from '../../evidence.ts';
import type { Inquiry, Scope, Found } from '../../inquiry.ts';
import { filesOfTest, isTestFile } from '../../judge/test-files.ts';
import { isNeed, need, type Need } from '../../need.ts';
import { countSides, ratesOf, recipeFor } from '../../scope.ts';
import { smallestSet, type Trial } from './smallest-set.ts';

// More than this are no longer a few lines to look at.
const MOST_GUILTY = 8;
// How often a recipe must pass, and how likely that may be for a flaky test that still has the bug.
const TO_GO_ON = { passes: 1, luck: 0.02 };
const TO_BE_SURE = { passes: 4, luck: 0.0005 };
// Lucky passes of a test that only seems steady lead the search to several hunks, so those need more.
const TO_BE_SURE_OF_SEVERAL = { passes: 8, luck: 0.0005 };
// Git shows changes as one hunk when no more lines than this lie between them.
const HUNK_GAP = 6;
// The group of the lock files and their manifests, which no path can be mistaken for.
const BUMP = '';

type Guilty = NonNullable<Conclusion['guilty']>;

/** Inside the culprit, finds a smallest set of hunks whose removal makes the test pass. */
export async function findLines(
  scope: Scope,
  result: Found,
  revert?: RevertResult,
): Promise<Guilty | Need | undefined> {
  const { inquiry } = scope;
  const { history, options } = inquiry.hunt;
  if (!options.pinpoint || options.find === 'fix') return undefined;
  const { culprit } = result;
  const all = await history.hunksOf(culprit);
  // Taking everything out gives the first parent, which must be one that passes.
  if (all.length === 0 || result.passingParents[0] !== scope.graph.parentsOf(culprit)[0]) return undefined;
  // Of a bump, the packages that it moved say more than its lines.
  const locked = lockedTogether([...new Set(all.map(pathOf))]);
  if (all.every((hunk) => locked.has(pathOf(hunk)))) return undefined;

  const rates = ratesSoFar(scope, culprit);
  const recipeWithout = (hunks: readonly number[]): Recipe => ({
    ...recipeFor(scope, culprit),
    undo: { of: culprit, hunks: hunks.toSorted((a, b) => a - b) },
  });
  const guilty = isOneHunk(all) ? [...all.keys()] : await search(inquiry, culprit, all, recipeWithout, rates);
  if (isNeed(guilty)) return inquiry.mayRun('pinpoint') ? guilty : undefined;
  if (!guilty) return undefined;

  const known = { all, places: guilty };
  if (revert !== 'conflicts' || guilty.length === all.length) return known;

  const atBad = { commit: inquiry.hunt.bad, undo: recipeWithout(guilty).undo };
  const cures = tryOut(inquiry, atBad, rates, { ...TO_BE_SURE, passes: 2 });
  if (isNeed(cures)) return inquiry.mayRun('pinpoint') ? cures : known;
  return cures === 'passes' ? { ...known, patch: runsOf(inquiry, atBad).at(-1)!.patch } : known;
}

/** With what the search for the lines has itself shown: a set of hunks that has both failed and passed. */
function ratesSoFar(scope: Scope, culprit: string): Rates {
  const { inquiry } = scope;
  const sides = countSides(scope, culprit);
  const isMixed = (run: Recipe) => countAt(inquiry, run).passes > 0 && countAt(inquiry, run).failures > 0;
  const hasHidden = sides.after.passes > 0 || inquiry.runs.some((run) => run.undo?.of === culprit && isMixed(run));
  // The runs that were made to confirm the culprit overstate how often a flaky test fails.
  return ratesOf(hasHidden ? { ...sides, after: { ...sides.after, passes: sides.after.passes + 3 } } : sides);
}

const isOneHunk = (hunks: readonly Hunk[]): boolean =>
  hunks
    .slice(1)
    .every((hunk, index) => pathOf(hunk) === pathOf(hunks[0]!) && hunk.start - hunks[index]!.end <= HUNK_GAP + 1);

/** Files first, then the hunks of those files. */
async function search(
  inquiry: Inquiry,
  culprit: string,
  all: readonly Hunk[],
  recipeWithout: (hunks: readonly number[]) => Recipe,
  rates: Rates,
): Promise<number[] | Need | undefined> {
  const own = await filesOfTest(inquiry, culprit);
  // A file that holds the code as well as its tests cannot be left alone. Without a known test, any may be its own.
  const isTests = (path: string) => isTestFile(path) && (own.length === 0 || own.includes(path));
  const byFile = new Map<string, number[]>();
  const locked = lockedTogether([...new Set(all.map(pathOf))]);
  for (const [place, path] of all.map(pathOf).entries()) {
    const group = locked.has(path) ? BUMP : path;
    if (!isTests(path)) byFile.set(group, [...(byFile.get(group) ?? []), place]);
  }
  const suspects = [...byFile.values()].flat();
  if (suspects.length === 0) return undefined;

  const trial: Trial<number> = (hunks) => tryOut(inquiry, recipeWithout(hunks), rates, TO_GO_ON);
  // With its tests changed too, the culprit may fail even without any of the rest.
  const whole = suspects.length < all.length ? trial(suspects) : 'passes';
  if (whole !== 'passes') return isNeed(whole) ? whole : undefined;
  const files = smallestSet([...byFile.values()], (groups) => trial(groups.flat()), MOST_GUILTY);
  if (!files || isNeed(files)) return files;
  if (files.flat().some((place) => locked.has(pathOf(all[place]!)))) return undefined;
  const hunks = smallestSet(files.flat(), trial, MOST_GUILTY);
  if (!hunks || isNeed(hunks)) return hunks;
  const behaviour = tryOut(inquiry, recipeWithout(hunks), rates, hunks.length > 1 ? TO_BE_SURE_OF_SEVERAL : TO_BE_SURE);
  return isNeed(behaviour) ? behaviour : behaviour === 'passes' ? hunks : undefined;
}

/** A recipe counts as passing once it has done so too often for that to be luck. */
function tryOut(inquiry: Inquiry, recipe: Recipe, rates: Rates, bar: typeof TO_GO_ON): ReturnType<Trial<number>> {
  const { passes, failures, skips } = countAt(inquiry, recipe);
  if (failures > 0 && rates.before === 0) return 'fails';
  const behaviour = behaviourOf(inquiry, recipe, rates, { purpose: 'pinpoint' });
  if (behaviour !== 'passes') return behaviour;
  const needed = Math.max(bar.passes, Math.log(bar.luck) / Math.log(1 - Math.max(rates.after, 0.2)));
  if (passes >= needed) return 'passes';
  return skips < needed ? need(inquiry, 'pinpoint', [recipe]) : 'untestable';
}
