import { judgeBriefly, type Behaviour } from '../engine/behaviour.ts';
import { countVerdicts, type Counts, type Verdict } from '../engine/evidence.ts';
import type { Rates } from '../engine/rates.ts';
import { contentKey, isPlain, type Recipe, type Run } from '../probe/run.ts';
import { lookUp } from '../runners/results/look-up.ts';
import type { Inquiry } from './inquiry.ts';
import { failAlike } from './judge/complaints.ts';
import { need, type Need, type Purpose } from './need.ts';

export const verdictOn = ({ judge }: Inquiry, run: Run): Verdict | undefined => judge.read(run)?.verdict;

export const count = (inquiry: Inquiry, runs: readonly Run[]): Counts =>
  countVerdicts(runs.flatMap((run) => verdictOn(inquiry, run) ?? []));

export function runsOf({ runs }: Pick<Inquiry, 'runs'>, recipe: Recipe): Run[] {
  const key = contentKey(recipe);
  return runs.filter((run) => run.commit === recipe.commit && contentKey(run) === key);
}

export const countAt = (inquiry: Inquiry, recipe: Recipe): Counts => count(inquiry, runsOf(inquiry, recipe));

/** Whether the run came to its end without the test: it was not there yet, or was skipped. */
export function lacksTest({ test, judge }: Inquiry, run: Run): boolean {
  const reason = judge.read(run)?.reason;
  return test !== undefined && (reason === 'test-missing' || reason === 'test-skipped');
}

/** Whether the runner left the test out, and did not just fail to load it. */
export const isLeftOut = (inquiry: Inquiry, run: Run): boolean =>
  lacksTest(inquiry, run) && (run.results !== undefined || !run.signature?.missing);

/** Whether some commits, as they are, have a test that fails in the same way and is gone at the bad commit. */
export function failsUnderFormerName(
  { sequence, test, judge }: Inquiry,
  isAmong: (commit: string) => boolean,
): boolean {
  const atBad = judge.reference?.results;
  if (!test || !atBad) return false;
  return sequence
    .filter((run) => isPlain(run) && isAmong(run.commit))
    .flatMap(({ results }) => results?.failed ?? [])
    .some(
      (other) => !['failed', 'passed'].includes(lookUp(atBad, other).status) && failAlike(other.message, test.message),
    );
}

/** Asks for one run of the whole command at a commit as it is, unless there has been one. */
export function wholeRunAt(inquiry: Inquiry, commit: string): Need | undefined {
  if (inquiry.sequence.some((run) => run.commit === commit && isPlain(run) && !run.select)) return undefined;
  return { ...need(inquiry, 'confirm', []), recipes: [{ commit, clean: inquiry.manner.clean || undefined }] };
}

// A test that is carried into older code may need a module or a function that is newer.
const TOO_NEW = /^(test-missing|test-skipped|not-reached|different-failure|pattern-missing|setup-failed|conflict)$/;

/** Whether the run's commit may be from before the test could run: it lacks the test, or cannot run a carried one. */
export const predatesTest = (inquiry: Inquiry, run: Run): boolean =>
  run.carry ? TOO_NEW.test(inquiry.judge.read(run)?.reason ?? '') : lacksTest(inquiry, run);

/** Whether the machine was broken when the run was made. */
export const isVoid = ({ judge }: Inquiry, run: Run): boolean => judge.read(run)?.reason === 'machine-fault';

/** What some runs cost in all, in runs of the whole suite: by time or by tests, whichever is more. */
export function shareOfSuite({ hunt, judge, runs: all }: Inquiry, runs: readonly Run[]): number {
  const suite = all.find((run) => !run.select && run.commit === hunt.bad && run.testMilliseconds) ?? judge.reference!;
  const share = (measure: (run: Run) => number | undefined) =>
    measure(suite) ? runs.reduce((sum, run) => sum + (measure(run) ?? 0), 0) / measure(suite)! : undefined;
  const shares = [share((run) => run.testMilliseconds), share((run) => run.results?.counts?.ran)];
  return shares.every((value) => value === undefined) ? runs.length : Math.max(...shares.map((value) => value ?? 0));
}

/** How a recipe behaves, by as many runs as it takes to say. */
export function behaviourOf(
  inquiry: Inquiry,
  recipe: Recipe,
  rates: Rates,
  { purpose = 'confirm', judge = judgeBriefly }: { purpose?: Purpose; judge?: typeof judgeBriefly } = {},
): Exclude<Behaviour, 'unknown'> | Need {
  const behaviour = judge(countAt(inquiry, recipe), rates);
  return behaviour === 'unknown' ? need(inquiry, purpose, [recipe]) : behaviour;
}
