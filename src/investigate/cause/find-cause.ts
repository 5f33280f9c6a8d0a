import { shortId } from '../../git/history.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { count } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { isNeed, type Need } from '../need.ts';
import { findAndConfirm } from '../prove/confirm.ts';
import { findLaterPass } from '../prove/later-pass.ts';
import { openScope, runsIn } from '../scope.ts';
import { about, runsWith, type Exposure } from '../suspect.ts';
import { changesCode, failsJustAsAt } from './older-cause.ts';
import { searchOlderCode } from './older-code.ts';
import { tryWithItsCode } from './swap.ts';
import { judgeAuthor } from './test-author.ts';

/** Finds where the failure begins to show and, if that commit may only have shown it, what caused it. */
export async function findCause(scope: Scope): Promise<Conclusion | Need> {
  return followUp(await findAndConfirm(scope));
}

async function followUp(exposure: Conclusion | Exposure | Need): Promise<Conclusion | Need> {
  if (exposure.kind !== 'exposure') return exposure;
  const { commit, scope, how } = exposure;
  const older = await searchOlderCode(exposure);
  if (isNeed(older))
    return { ...about(exposure, older), note: `Trying the tests of ${shortId(commit)} on older code.` };
  if (older.kind !== 'nowhere') return followUp(older);

  const { inquiry, graph } = scope;
  const { held, isAnswerable } = older;
  // If the tests fail differently with the suspect's code than without, that code is really tested and plays a part.
  const takesPart =
    how === 'changed' &&
    (await changesCode(inquiry, commit)) &&
    !graph.parentsOf(commit).some((parent) => held && failsJustAsAt(held, parent, commit));
  if (isAnswerable || takesPart || how === 'entangled') return findCause({ ...scope, answerable: commit });
  const needsItsCode = held && graph.parentsOf(commit).every((parent) => runsWith(held, parent, 'bad').length === 0);
  const entangled = needsItsCode && commit !== scope.answerable ? await tryWithItsCode(exposure) : undefined;
  if (entangled) return followUp(entangled);

  const since = count(
    inquiry,
    runsIn(scope).filter((run) => scope.graph.includes(run.commit, commit)),
  );
  if (since.passes > 0 && how === 'appears')
    return conclude(scope, { status: 'flaky', confidence: since.passes / (since.passes + 1) });
  // A test may be added before the code that makes it pass.
  const later = await findLaterPass(scope, commit, { revert: 'untestable', rates: { after: 1, before: 0 } });
  if (isNeed(later)) return about(exposure, later);
  if (later.passedAt) return findCause(await openScope({ ...scope, restarts: [...scope.restarts, later.passedAt] }));

  const verdict = await judgeAuthor(exposure, older);
  return verdict ?? findCause({ ...scope, answerable: commit });
}
