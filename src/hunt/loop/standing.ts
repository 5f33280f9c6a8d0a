import type { Conclusion } from '../../investigate/conclusion.ts';
import type { Need } from '../../investigate/need.ts';
import type { Failure } from './failures.ts';

/** Where the search stands for failures that have behaved alike. The first of them speaks for all. */
export interface Standing {
  failures: Failure[];
  answer: Conclusion | Need;
}
