import type { Conclusion } from './conclusion.ts';
import type { Need } from './need.ts';

/** For a failure that the good commit has too: looks for the release of a dependency that brought it. */
export function findRelease(conclusion: Conclusion): Promise<Conclusion | Need> {
  return Promise.resolve(conclusion);
}
