import { countAt } from '../evidence.ts';
import type { Found, Scope } from '../inquiry.ts';
import { need, type Need } from '../need.ts';
import { recipeFor } from '../scope.ts';

// A test that is flaky without the commit seldom fails this often in a row.
const FAILURES_TO_ACQUIT = 4;

/**
 * Was it the commit's content? A tag, a message or a date can fail a test too. Where the revert is no proof, the whole
 * change is taken out at the commit itself, and that must pass.
 */
export function isContentToBlame(scope: Scope, { culprit, passingParents }: Found): boolean | Need {
  const { inquiry, graph, repair } = scope;
  // Taking it out gives its first parent's files, which must be known to pass as they are.
  if (repair || passingParents[0] === undefined || passingParents[0] !== graph.parentsOf(culprit)[0]) return true;
  const recipe = { ...recipeFor(scope, passingParents[0]), commit: culprit, revert: culprit };
  const { passes, failures, skips } = countAt(inquiry, recipe);
  if (passes > 0 || skips > 0) return true;
  return failures < FAILURES_TO_ACQUIT && need(inquiry, 'confirm', [recipe]);
}
