import type { DependencyDetails } from '../dependencies/details.ts';
import type { Conclusion } from './conclusion.ts';

/** What history says about dependencies and toolchains in a conclusion's range. It needs no run. */
export function dependencyDetails(conclusion: Conclusion): Promise<DependencyDetails> {
  void conclusion;
  return Promise.resolve({});
}
