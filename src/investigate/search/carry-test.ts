import { shortId } from '../../git/history.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { count, countAt } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { filesOfTest } from '../judge/test-files.ts';
import { isNeed, need, type Need } from '../need.ts';
import { findAndConfirm, type Appears } from '../prove/confirm.ts';
import { findLaterPass } from '../prove/later-pass.ts';
import { checkRevert } from '../prove/revert.ts';
import { reasonNotToBlame } from '../prove/spare-author.ts';
import { openScope, recipeFor, runsIn } from '../scope.ts';
import { walkBack } from './find-good.ts';

// With no pass anywhere, only repeats at the commit itself tell a broken test from a flaky one.
const FAILURES_TO_BLAME = 4;

/** The test fails from a commit on and did not run before it. Takes it back into older commits, and searches on. */
export async function carryTest({ commit, scope: plain }: Appears): Promise<Conclusion | Need> {
  const { inquiry } = plain;
  const { history } = inquiry.hunt;
  const paths = await filesOfTest(inquiry, commit);
  if (paths.length === 0) return neverPassed(plain, commit, paths);

  const carry = { from: commit, paths, drop: await history.formerNames(paths, commit, plain.start.goods) };
  const open = (start = plain.start) => openScope({ ...plain, start }, { tip: commit, carry });
  const scope = await open();
  const note = `The test does not run before ${shortId(commit)}. Taking it into older commits.`;
  const during = (wanted: Need): Need => ({ progress: { scope, candidates: [commit] }, ...wanted, note });
  const countsAt = (id: string) =>
    count(
      inquiry,
      runsIn(scope).filter((run) => run.commit === id),
    );

  const [parent = commit] = scope.graph.parentsOf(commit);
  const untried = [...new Set([parent, ...scope.graph.range.bases])].filter((id) =>
    Object.values(countsAt(id)).every((runs) => runs === 0),
  );
  if (untried.length > 0) {
    const recipes = untried.map((id) => recipeFor(scope, id));
    return during(need(inquiry, 'search', recipes));
  }

  let range = scope;
  const isInRange = (id: string) => scope.graph.numberOf(id) !== undefined || scope.graph.range.bases.includes(id);
  const { passes } = count(
    inquiry,
    runsIn(scope).filter((run) => isInRange(run.commit)),
  );
  const [base = parent] = scope.graph.range.bases;
  // A green night says nothing of a test that it did not run, so only a good commit that the user gave is the limit.
  if (passes === 0 && countsAt(base).failures > 0 && (plain.start.fromRecord || plain.start.origin === 'walk')) {
    const good = await walkBack(inquiry, base, { carry });
    if (isNeed(good)) return during(good);
    if (countAt(inquiry, { commit: good, carry }).passes > 0) range = await open({ goods: [good], origin: 'walk' });
  }
  if (passes === 0 && range === scope) {
    const never = await neverPassed({ ...plain, carry: undefined }, commit, paths);
    return isNeed(never) ? during(never) : never;
  }

  const found = await findAndConfirm(range);
  if (found.kind === 'appears') return neverPassed(plain, commit, paths);
  if (isNeed(found)) return during(found);
  // The commit that the test came with failed only with a repair, which this range does not have.
  if (found.result.status === 'not-reproduced' && plain.repair) {
    const candidates = plain.graph.commits.map(({ id }) => id).filter((id) => plain.graph.includes(commit, id));
    return conclude(plain, { status: 'ambiguous', cause: 'untestable', candidates, confidence: 0.5 });
  }
  return backedByRevert(found, commit);
}

/** An old commit may fail a new test for reasons of its age, so only undoing it shows that it is the cause. */
async function backedByRevert(found: Conclusion, carriedFrom: string): Promise<Conclusion | Need> {
  const { result, scope, checks } = found;
  if (result.status !== 'found' || checks?.revert === 'passes') return found;
  const { culprit, confidence } = result;
  // Less has changed up to where the test came, so a revert that cannot be tested at the bad commit may be there.
  const isUntested = checks?.revert === 'conflicts' || checks?.revert === 'untestable';
  if (isUntested && culprit === carriedFrom) return found;
  const earlier = isUntested ? await checkRevert(scope!, culprit, carriedFrom) : undefined;
  if (isNeed(earlier)) return { ...earlier, progress: { scope: scope!, candidates: [culprit] } };
  if (earlier?.result === 'passes') return found;
  return { ...found, result: { status: 'ambiguous', cause: 'unconfirmed', candidates: [culprit], confidence } };
}

/** That is rare, and more often means that old commits are tested against tonight's code or dependencies. */
async function neverPassed(scope: Scope, commit: string, testFiles: readonly string[]): Promise<Conclusion | Need> {
  const { inquiry } = scope;
  const since = runsIn(scope).filter((run) => scope.graph.includes(run.commit, commit));
  const { passes, failures } = count(inquiry, since);
  if (passes > 0) return conclude(scope, { status: 'flaky', confidence: passes / (passes + 1) });

  // The rule of succession: how likely the next run is to fail too.
  const confidence = (failures + 1) / (failures + 2);
  const reason = await reasonNotToBlame(scope, commit, testFiles);
  if (reason) {
    const result = { status: 'ambiguous', cause: 'never-passed', reason, confidence } as const;
    return conclude(scope, { ...result, candidates: [commit] }, { testAddedBy: commit });
  }
  const here = countAt(inquiry, recipeFor(scope, commit));
  if (here.failures + here.skips < FAILURES_TO_BLAME)
    return { ...need(inquiry, 'confirm', [recipeFor(scope, commit)]), progress: { scope, candidates: [commit] } };
  // A test may be added before the code that makes it pass.
  const later = await findLaterPass(scope, commit, { revert: 'untestable', rates: { after: 1, before: 0 } });
  if (isNeed(later)) return { ...later, progress: { scope, candidates: [commit] } };
  if (later.passedAt) {
    const rest = await findAndConfirm(await openScope({ ...scope, restarts: [...scope.restarts, later.passedAt] }));
    return rest.kind === 'appears' ? carryTest(rest) : rest;
  }
  // A test that fails half of its runs gets this far once in 2^failures hunts.
  const found = { status: 'found', culprit: commit, confidence: 1 - 2 ** -failures } as const;
  return conclude(scope, { ...found, passingParents: [] }, { testAddedBy: commit });
}
