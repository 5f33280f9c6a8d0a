import { SUBMODULE_MODE } from '../../../git/hunks.ts';
import type { Conclusion } from '../../conclusion.ts';
import { isNeed, type Need } from '../../need.ts';
import { recipeFor } from '../../scope.ts';
import { searchUpstream } from './search.ts';

/**
 * Where all that is guilty in the culprit is a submodule's pointer: the commit between the two pointers. A submodule
 * inside that one is not searched.
 */
export async function lookInSubmodule(answer: Conclusion): Promise<Conclusion | Need> {
  const { result, scope, guilty } = answer;
  if (result.status !== 'found' || !scope || guilty?.places.length !== 1) return answer;
  const { before, after } = guilty.all[guilty.places[0]!]!;
  if (before?.mode !== SUBMODULE_MODE || after?.mode !== SUBMODULE_MODE || before.blob === after.blob) return answer;
  const { inquiry } = scope;
  const upstream = await inquiry.hunt.submoduleAt?.(result.culprit, after.path).catch(() => undefined);
  if (!upstream) return answer;
  const found = await searchUpstream(inquiry, recipeFor(scope, result.culprit), upstream, {
    from: before.blob,
    to: after.blob,
  });
  return isNeed(found) ? { ...found, settled: { scope, result } } : { ...answer, ...found };
}
