import type { NeverPassedReason, Result } from '../../formats/report.ts';
import { isPlain } from '../../probe/run.ts';
import { lookUp } from '../../runners/results/look-up.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { behaviourOf, count, countAt, failsUnderFormerName, isLeftOut, verdictOn, wholeRunAt } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { failAlike } from '../judge/complaints.ts';
import { filesOfTest, isWrittenIn } from '../judge/test-files.ts';
import { isOnBothSides, isTestSide } from '../judge/test-side.ts';
import { isNeed, need, type Need } from '../need.ts';
import { resultOfPatch } from '../prove/revert.ts';
import { recipeFor, runsAt, runsIn } from '../scope.ts';
import { about, type Exposure } from '../suspect.ts';
import type { Nowhere } from './older-code.ts';
import { whatStayed } from './what-stayed.ts';

// With no pass anywhere, only repeats at the commit itself tell a broken test from a flaky one.
const FAILURES_TO_BLAME = 4;
// With no green run to go by, a test older than this has probably been seen to pass.
const RECENT_MS = 3 * 24 * 60 * 60 * 1000;
const MOST_OTHER_CULPRITS = 100;

/**
 * The tests pass nowhere, so their author may have added a failing test. That is rare, and more often old commits were
 * not really tested. Gives nothing where the commit changed a test that had passed, and is to be checked like any other.
 */
export async function judgeAuthor(exposure: Exposure, nowhere: Nowhere): Promise<Conclusion | Need | undefined> {
  const { scope, commit, how } = exposure;
  const { inquiry } = scope;
  const { held, failsFrom } = nowhere;
  const { failures } = count(
    inquiry,
    runsIn(scope).filter((run) => scope.graph.includes(run.commit, commit)),
  );
  // The rule of succession: how likely the next run is to fail too.
  const unnamed = {
    status: 'ambiguous',
    candidates: [commit],
    confidence: (failures + 1) / (failures + 2),
  } satisfies Partial<Result>;
  const isKnown = scope.known?.culprit === commit;

  if (!isKnown && failsFrom !== undefined)
    return conclude(
      held!,
      { ...unnamed, candidates: [failsFrom], cause: 'exposed', how: 'cannot-run-earlier' },
      { exposedBy: commit },
    );
  if (commit === inquiry.hunt.uncommitted?.draft?.commit)
    return conclude(held ?? scope, { status: 'good-fails', good: scope.graph.range.bases[0] ?? commit });
  if (!isKnown && how === 'printed')
    return conclude(scope, { ...unnamed, cause: 'exposed', how: 'failed-before' }, { exposedBy: commit });

  const reason = isKnown ? undefined : await otherExplanation(exposure, nowhere);
  if (isNeed(reason)) return about(exposure, reason);
  if (reason) return conclude(scope, { ...unnamed, cause: 'never-passed', reason }, { testAddedBy: commit });
  if (how !== 'appears') return undefined;

  const here = countAt(inquiry, recipeFor(scope, commit));
  if (here.failures + here.skips < FAILURES_TO_BLAME)
    return about(exposure, need(inquiry, 'confirm', [recipeFor(scope, commit)]));
  // A test that fails half of its runs gets this far once in 2^failures hunts.
  const found = { status: 'found', culprit: commit, confidence: 1 - 2 ** -failures } as const;
  return conclude(scope, { ...found, passingParents: [] }, { testAddedBy: commit });
}

async function otherExplanation(exposure: Exposure, { held }: Nowhere): Promise<NeverPassedReason | Need | undefined> {
  return (
    (exposure.how === 'appears' ? await failedBefore(exposure, held) : undefined) ??
    ((await mayHavePassedThen(exposure)) ? 'world-changed' : undefined) ??
    (await whatStayed(exposure)) ??
    curedByOthers(exposure)
  );
}

/** The commit may only have renamed a failing test, or have turned on one that could not be tried without it. */
async function failedBefore(
  { scope, commit }: Exposure,
  held: Scope | undefined,
): Promise<NeverPassedReason | Need | undefined> {
  const { inquiry, graph } = scope;
  const { test, sequence } = inquiry;
  const [parent] = graph.parentsOf(commit);
  if (parent === undefined || !test) return undefined;
  const wanted = wholeRunAt(inquiry, parent);
  if (wanted) return wanted;
  const isOlder = (id: string) => !graph.includes(id, commit);
  if (failsUnderFormerName(inquiry, isOlder)) return 'written-before';

  // A package that is missing here fails old and new tests alike, and the new one may have passed for its author.
  const older = sequence.filter((run) => isPlain(run) && isOlder(run.commit)).flatMap(({ results }) => results ?? []);
  const hasNeverPassed = (other: FailedTest) =>
    older.every((results) => !['passed', 'unlisted'].includes(lookUp(results, other).status));
  const others = older.flatMap(({ failed }) => failed).filter(({ id }) => id !== test.id);
  if (others.some((other) => failAlike(other.message, test.message) && hasNeverPassed(other)))
    return 'like-older-tests';

  return held && (await wasTriedApart(held, commit, parent)) ? undefined : 'inseparable';
}

/** Whether the commit wrote or turned on the test, and the test was then tried without the commit's code. */
async function wasTriedApart(held: Scope, commit: string, parent: string): Promise<boolean> {
  const { inquiry } = held;
  const { hunt, test } = inquiry;
  const carried = held.carry!.ways.findLast(({ patch }) => !patch)!.paths;
  const own = (await hunt.history.filesChangedBy(commit)).filter(({ path }) => carried.includes(path));
  // A file that holds both the test and code takes the bug along when it is carried.
  const tookCode = own.some(({ path, status }) => status === 'M' && !isTestSide(path, hunt) && !isOnBothSides(path));
  const runs = runsAt(held, parent).filter((run) => !isLeftOut(inquiry, run) && verdictOn(inquiry, run) !== 'good');
  // An old test that did not load before this commit may have been broken by any earlier one.
  const wasOnlyBlocked =
    runs.every((run) => verdictOn(inquiry, run) === 'skip') &&
    (await isWrittenIn(hunt.history, parent, await filesOfTest(inquiry, commit), test!.title));
  return own.length > 0 && runs.length > 0 && !tookCode && !wasOnlyBlocked;
}

/** A service, a certificate or the date can make a test fail at every commit, though it passed when it was written. */
async function mayHavePassedThen({
  scope: {
    inquiry: { hunt, judge },
    start,
  },
  commit,
}: Exposure): Promise<boolean> {
  if (judge.reference?.fault) return true;
  if (start.origin !== 'walk') return false;
  const [then, now] = await Promise.all([hunt.history.dateOf(commit), hunt.history.dateOf(hunt.bad)]);
  return Date.parse(now) - Date.parse(then) > RECENT_MS;
}

/** A sound test that was added to broken code passes once the night's other culprits are taken out. */
function curedByOthers({ scope, commit }: Exposure): NeverPassedReason | Need | undefined {
  const { inquiry, graph } = scope;
  const { hunt, sequence, judge } = inquiry;
  const failing = new Set(judge.reference?.results?.failed.map(({ id }) => id));
  const culprits = [
    ...sequence.flatMap((run) => (run.commit === hunt.bad && !run.alsoRevert && run.revert) || []),
    ...hunt.earlier.flatMap(({ saved }) => (saved.tests.some((id) => failing.has(id)) && saved.culprit) || []),
  ];
  const place = (id: string) => graph.numberOf(id) ?? -1;
  const [revert, ...more] = [...new Set(culprits)]
    .filter((id) => id !== commit && (place(id) < 0 || graph.includes(commit, id)))
    .sort((a, b) => place(b) - place(a))
    .slice(0, MOST_OTHER_CULPRITS);
  if (revert === undefined) return undefined;
  const recipe = { commit, revert, alsoRevert: more.length > 0 ? more : undefined };
  const behaviour = behaviourOf(inquiry, recipe, { after: 1, before: 0 });
  if (isNeed(behaviour)) return behaviour;
  return behaviour === 'fails' || resultOfPatch(inquiry, recipe, behaviour) === 'gone' ? undefined : 'other-culprits';
}
