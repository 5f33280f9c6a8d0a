import { assess } from '../../engine/assessment.ts';
import { Evidence, type Verdict } from '../../engine/evidence.ts';
import { Visibility } from '../../engine/visibility.ts';
import { knownCulpritsIn, type KnownCulprit } from '../../formats/known-culprit.ts';
import { savedRange } from '../../formats/saved-hunt.ts';
import { literal } from '../../git/git.ts';
import { shortId } from '../../git/history.ts';
import type { Recipe } from '../../probe/run.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { countAt, runsOf } from '../evidence.ts';
import type { Inquiry, Scope, Start } from '../inquiry.ts';
import { need, type Need } from '../need.ts';
import { revertRecipe } from '../prove/revert.ts';
import { onlyIn } from '../prove/same-complaint.ts';
import { countSides, observationsIn, openScope, recipeFor } from '../scope.ts';
import { runsWith } from '../suspect.ts';
import { searchIn } from './prior.ts';

const MOST_RUNS = 4;
const MOST_CULPRITS = 2;
const MOST_FILES = 200;

/**
 * Checks the culprits that other jobs have found for this failure: it must fail at the commit, pass at its parent, and
 * pass with the commit reverted. Gives nothing after a single run to the contrary, and then this job searches for itself.
 */
export async function confirmKnownCulprit(inquiry: Inquiry): Promise<Conclusion | Need | undefined> {
  const { hunt, test } = inquiry;
  // A few measurements cannot confirm that a number shifted.
  if (hunt.options['metric-pattern']) return undefined;
  const mayBeOurs = ({ tests, isOfThisJob }: KnownCulprit) =>
    test && tests.length > 0 ? tests.includes(test.id) : isOfThisJob || (!test && tests.length === 0);
  let checked = 0;
  for (const known of knownCulpritsIn(hunt.earlier).filter(mayBeOurs)) {
    const scope = await scopeAround(inquiry, known);
    if (!scope) continue;
    const answer = await check(scope, known);
    if (answer || ++checked === MOST_CULPRITS) return answer;
  }
  return undefined;
}

/** Gives nothing where this job would never name that commit, as when it has been green since. */
async function scopeAround(given: Inquiry, known: KnownCulprit): Promise<Scope | undefined> {
  const { hunt } = given;
  const { culprit, goods, recipes } = known;
  const carried = known.addedTest ? [] : recipes.filter((recipe) => recipe.carry);
  const isOwnStartOfUse =
    hunt.start.goods.length > 0 && !(hunt.start.fromRecord && carried.length + hunt.options.carry.length > 0);
  const start: Start = isOwnStartOfUse ? hunt.start : { goods, origin: 'earlier-hunt', fromRecord: true };
  if (start.goods.length === 0) return undefined;

  // The issue has the guilty lines already.
  const inquiry: Inquiry = { ...given, mayRun: (purpose) => purpose !== 'pinpoint' && given.mayRun(purpose) };
  const footing = { inquiry, start, restarts: [], known: { ...savedRange(known.bad, [...goods]), culprit } };
  const scope = await openScope(footing);
  const { graph, nameable } = scope;
  const isSuspect = (commit: string) => graph.numberOf(commit) !== undefined;
  if (!isSuspect(culprit) || nameable?.has(culprit) === false || hunt.skipped.has(culprit)) return undefined;
  if (hunt.options.history === 'first-parent' && !graph.firstParentLine(hunt.bad).includes(culprit)) return undefined;

  // Of the ways in which the tests were carried, the one that worked furthest back serves both commits.
  const lastAt = (commit: string | undefined) => carried.findLast((recipe) => recipe.commit === commit)?.carry;
  const way = lastAt(graph.parentsOf(culprit)[0]) ?? lastAt(culprit);
  if (way && !isSuspect(way.from)) return undefined;
  const repaired = recipes.filter(({ repair }) => repair !== undefined && isSuspect(repair));
  const commit = repaired[0]?.repair;
  return {
    ...scope,
    carry: way && { from: way.from, ways: [way] },
    repair: commit === undefined ? undefined : { commit, stretch: new Set(repaired.map((one) => one.commit)) },
  };
}

type Expectation = [recipe: Recipe, verdict: Verdict];

async function check(scope: Scope, known: KnownCulprit): Promise<Conclusion | Need | undefined> {
  const { inquiry, graph } = scope;
  const { culprit, addedTest } = known;
  const { bad, options } = inquiry.hunt;
  // A merge is not to blame here if the failure came in with its branch.
  const parents = graph.parentsOf(culprit).slice(0, addedTest || options.history === 'first-parent' ? 1 : undefined);
  const [parent, ...merged] = parents;
  const { after, before } = countSides(scope, culprit);
  if (parent === undefined || after.passes + before.failures > 0) return undefined;

  const expected: Expectation[] = [[{ commit: bad }, 'bad']];
  if (culprit !== bad) expected.push([recipeFor(scope, culprit), 'bad']);
  // Before a test was added, there is nothing to pass.
  expected.push([recipeFor(scope, parent), addedTest ? 'skip' : 'good']);
  for (const side of merged) expected.push([recipeFor(scope, side), 'good']);

  const revert = revertRecipe(scope, culprit);
  const conflicts = runsOf(inquiry, revert).some(
    ({ ending }) => ending.kind === 'not-run' && ending.cause === 'conflict',
  );
  // Where the revert did not help the other job, it would prove nothing here.
  const canRevert = known.revert === 'passes' && !addedTest && !conflicts;
  const needsRevert = complainsOfSomethingElse(scope, culprit) || (await mayHaveBeenFixedSince(scope, known));
  if (needsRevert && !canRevert) return undefined;
  // Trying the narrow command has already used one of the runs.
  const triesRevert = canRevert && (needsRevert || expected.length + Number(inquiry.manner.narrowed) < MOST_RUNS);
  if (triesRevert) expected.push([revert, 'good']);

  const wanted = stillToRun(inquiry, expected);
  if (!wanted) return undefined;
  if (wanted.length > 0) {
    const note = `An issue blames ${shortId(culprit)} for a failure like this one. Checking that first.`;
    const progress = { scope, candidates: graph.commits.map(({ id }) => id) };
    return { ...need(inquiry, 'confirm', wanted), note, progress };
  }

  const search = await searchIn(scope);
  const { belief } = assess(search, new Evidence(graph, observationsIn(scope)), new Visibility(search));
  const found = { status: 'found', culprit, confidence: belief.probability[graph.numberOf(culprit)!]! } as const;
  if (addedTest) return conclude(scope, { ...found, passingParents: [] }, { testAddedBy: culprit });
  const checks = { revert: conflicts ? 'conflicts' : triesRevert ? 'passes' : undefined } as const;
  return conclude(scope, { ...found, passingParents: parents }, { checks, exposedBy: scope.carry && known.exposedBy });
}

/** Gives nothing if a run has gone otherwise. */
function stillToRun(inquiry: Inquiry, expected: readonly Expectation[]): Recipe[] | undefined {
  const wanted: Recipe[] = [];
  for (const [recipe, verdict] of expected) {
    const { passes, failures, skips } = countAt(inquiry, recipe);
    const fitting = { good: passes, bad: failures, skip: skips }[verdict];
    const contrary = passes + failures - (verdict === 'skip' ? 0 : fitting);
    if (contrary > 0 || (fitting === 0 && skips > 0)) return undefined;
    if (fitting === 0) wanted.push(recipe);
  }
  return wanted;
}

/** A test that lists offenders may fail at the culprit for one, and tonight for another. */
function complainsOfSomethingElse(scope: Scope, culprit: string): boolean {
  const { inquiry } = scope;
  const [then, tonight] = [runsWith(scope, culprit, 'bad'), runsWith(scope, inquiry.hunt.bad, 'bad')];
  return onlyIn(inquiry, then, tonight).length > 0 && onlyIn(inquiry, tonight, then).length > 0;
}

/** Whether a commit that the other job did not have changes the culprit's files, so that today's failure may be a new one. */
async function mayHaveBeenFixedSince({ inquiry, graph }: Scope, known: KnownCulprit): Promise<boolean> {
  const { history, bad } = inquiry.hunt;
  if (known.bad === bad) return false;
  const since = graph.numberOf(known.bad) === undefined ? known.culprit : known.bad;
  const files = (await history.filesChangedBy(known.culprit)).slice(0, MOST_FILES).map(({ path }) => literal(path));
  return files.length > 0 && (await history.changesTo(files, bad, [since])).length > 0;
}
