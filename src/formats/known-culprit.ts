import type { Recipe } from '../probe/run.ts';
import { savedRange, type EarlierHunt, type SavedHunt } from './saved-hunt.ts';

/** A culprit that another job or leg has found. Its runs are no evidence here, so only its name is handed on. */
export interface KnownCulprit {
  culprit: string;
  /** It added the test, which has never passed. */
  addedTest: boolean;
  exposedBy: string | undefined;
  /** Where its revert was tried, and what came of that. */
  bad: string;
  revert: string | undefined;
  goods: readonly string[];
  /** Empty for the command as a whole. */
  tests: readonly string[];
  /** Another leg of this very job found it, so it is worth a check even where only one of the two names its tests. */
  isOfThisJob: boolean;
  /** What it took to run the test at some commits. */
  recipes: readonly Pick<Recipe, 'commit' | 'repair' | 'carry'>[];
}

type Carrier = SavedHunt & { elsewhere: Omit<KnownCulprit, 'goods'> };

/** As a hunt with only a range, whose good commits are fetched and checked like those of any other. */
export function asEarlierHunt({ goods, ...elsewhere }: KnownCulprit): EarlierHunt {
  const saved: Carrier = { ...savedRange(elsewhere.bad, [...goods]), status: 'elsewhere', elsewhere };
  return { saved, occasion: 'later' };
}

export const knownCulpritsIn = (earlier: readonly EarlierHunt[]): KnownCulprit[] =>
  earlier.flatMap(({ saved }) => ('elsewhere' in saved ? { ...(saved as Carrier).elsewhere, goods: saved.goods } : []));
