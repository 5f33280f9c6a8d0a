import { hasErrorsOf } from '../../probe/output/similarity.ts';
import type { Recipe, Run } from '../../probe/run.ts';
import { concludeEarly, type Conclusion } from '../conclusion.ts';
import { count, countAt, runsOf, shareOfSuite, verdictOn } from '../evidence.ts';
import type { Inquiry, Reading } from '../inquiry.ts';
import { failAlike } from '../judge/complaints.ts';
import { alongside, isNeed, need, type Need } from '../need.ts';
import { crossCheck, findDisagreement } from './cross-check.ts';

export type Select = NonNullable<Recipe['select']>;
type Search = (inquiry: Inquiry) => Promise<Conclusion | Need>;

// A flaky test needs several tries to fail. They may cost this share of one whole run.
const TRIES_AT_BAD = { least: 2, most: 24, share: 0.2 };
// After that many narrow runs without the failure, the whole command gets only a few.
const WHOLE_RUNS_AT_BAD = { passes: 3, failures: 2 };
/** Skips that the whole command would get too. */
const NOT_THE_SELECTIONS_FAULT =
  /^(setup-failed|install-failed|exit-125|test-skipped|conflict|no-change|checkout|submodule|no-directory)$/;

/**
 * Searches with the narrowest of `selects` that can be trusted: one that shows the same failure at the bad commit, and
 * has been seen to run the test at a commit that passes. In the end that is the whole command.
 */
export async function withFewerTests(
  given: Inquiry,
  selects: readonly Select[],
  search: Search,
): Promise<Conclusion | Need> {
  const whole = narrowedTo(given, []);
  let passedNarrowly = false;
  for (const index of selects.keys()) {
    const narrow = narrowedTo(given, selects.slice(index));
    const trial = tryAtBad(given, narrow, selects[index]!);
    passedNarrowly ||= trial === 'passes';
    if (trial === 'passes' || trial === 'differs') continue;
    // Runners cost by the round, so there the trial goes along with the search.
    if (isNeed(trial) && given.hunt.options.mode !== 'plan') return trial;

    const wider = narrowedTo(given, selects.slice(index + 1));
    const disagrees = findDisagreement(narrow, whole) || findDisagreement(narrow, wider);
    if (disagrees === true) continue;
    if (disagrees) return disagrees;

    const answer = await search(narrow);
    if (isNeed(trial)) {
      if (isNeed(answer)) return { ...answer, recipes: [...trial.recipes, ...answer.recipes] };
    } else if (isNeed(answer)) return alongside(answer, answer.settled && crossCheck(answer.settled, wider, whole));
    else return crossCheck(answer, wider, whole) ?? answer;
  }
  return (passedNarrowly ? settleRareFailure(given, whole) : undefined) ?? search(whole);
}

/** The inquiry with the first of `selects` as its way to run. The others, and the whole command, are to fall back on. */
function narrowedTo(given: Inquiry, selects: readonly Select[]): Inquiry {
  const { judge } = given;
  const isSeen = (reading: Reading | undefined) =>
    reading !== undefined && reading.verdict !== 'skip' && !reading.unlisted;
  const isSeenToRun = (run: Run) =>
    selects.some(({ key }) => key === run.select!.key) && (run.results?.counts?.ran ?? 0) > 0;
  // A selection that finds nothing says that the test is not there, until a wider run has found it all the same.
  const isAbsenceFalse = given.runs.some(
    (run) =>
      run.select &&
      judge.read(run)?.reason === 'test-missing' &&
      runsOf(given, run).some((other) => isSeen(judge.read(other))),
  );
  // A commit that cannot even load the tests fails the whole command in the same way.
  const isBrokenAlike = (run: Run) =>
    given.runs.some(
      (other) =>
        !other.select &&
        judge.read(other)?.reason === judge.read(run)?.reason &&
        (failsToLoadAlike(run, other) || hasErrorsOf(run, other)),
    );
  const isConclusive = (run: Run) => {
    const reading = judge.read(run);
    if (reading?.verdict !== 'skip') return reading !== undefined && (!reading.unlisted || isSeenToRun(run));
    if (reading.reason === 'test-missing') return !run.carry && !isAbsenceFalse;
    return (
      (run.carry !== undefined && !!run.results?.failed.length) ||
      run.undo !== undefined ||
      run.fault !== undefined ||
      isBrokenAlike(run) ||
      NOT_THE_SELECTIONS_FAULT.test(reading.reason!)
    );
  };
  const levels = selects.map(({ level }) => level);
  const shape = (recipe: Recipe): Recipe => {
    const tried = runsOf(given, recipe).filter((run) => run.select && !isConclusive(run));
    const select = selects.find(({ level }) => !tried.some((run) => run.select!.level === level));
    return given.shape(select ? { ...recipe, select } : recipe);
  };
  const runs = given.runs.filter((run) => !run.select || (levels.includes(run.select.level) && isConclusive(run)));
  return { ...given, runs, shape, manner: { ...given.manner, narrowed: selects.length > 0 } };
}

function tryAtBad(given: Inquiry, narrow: Inquiry, select: Select): 'fails' | 'passes' | 'differs' | Need {
  const { hunt, judge } = given;
  const atBad = runsOf(given, { commit: hunt.bad });
  const tries = atBad.filter((run) => run.select?.level === select.level);
  const failures = tries.filter((run) => verdictOn(given, run) === 'bad');
  if (failures.some((run) => failAlike(judge.textOf(run), judge.textOf(judge.reference!)))) return 'fails';
  if (tries.some((run) => verdictOn(given, run) !== 'good' || !narrow.runs.includes(run))) return 'differs';
  // A probe that was not given the plan runs the whole command, and would do so for ever.
  if (hunt.options.mode === 'plan' && tries.length === 0 && atBad.length > 1) return 'differs';

  const least = select.level === 'tests' ? TRIES_AT_BAD.least : 1;
  const mayGoOn = tries.length < TRIES_AT_BAD.most && shareOfSuite(given, tries) < TRIES_AT_BAD.share;
  if (tries.length >= least && !mayGoOn) return 'passes';
  return { ...need(narrow, 'reproduce', [{ commit: hunt.bad }]), note: 'Running only what failed.' };
}

/** The test passes by itself. Either it needs its neighbours to fail, or it is flaky and seldom fails at all. */
function settleRareFailure(given: Inquiry, whole: Inquiry): Conclusion | Need | undefined {
  const { hunt } = given;
  const { passes, failures, skips } = countAt(whole, { commit: hunt.bad });
  if (failures + (hunt.tonight ? 1 : 0) >= WHOLE_RUNS_AT_BAD.failures || skips > 0) return undefined;
  if (passes < WHOLE_RUNS_AT_BAD.passes) return need(whole, 'reproduce', [{ commit: hunt.bad }]);
  const all = count(given, runsOf(given, { commit: hunt.bad }));
  const confidence = all.passes / (all.passes + 1);
  return concludeEarly(
    given,
    failures > 0 ? { status: 'flaky', confidence } : { status: 'not-reproduced', cause: 'passes' },
  );
}

const failsToLoadAlike = ({ results }: Run, whole: Run) =>
  !!results?.failed.some(({ wholeFile, id }) => wholeFile && whole.results?.failed.some((other) => other.id === id));
