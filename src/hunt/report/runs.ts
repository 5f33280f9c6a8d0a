import type { Finding, Result, RunLine } from '../../formats/report.ts';
import type { Conclusion } from '../../investigate/conclusion.ts';
import { verdictOn, isVoid } from '../../investigate/evidence.ts';
import type { Inquiry, Scope } from '../../investigate/inquiry.ts';
import { runsIn } from '../../investigate/scope.ts';
import { isPlain, type Run } from '../../probe/run.ts';
import type { HuntEnd } from '../loop/loop.ts';
import { withFiles } from '../loop/selections.ts';
import type { SharedOutcome } from './outcomes.ts';
import { variantOf } from './variant.ts';

/** Every run of this hunt, after those of an earlier one that still count. */
export function listRuns(inquiry: Inquiry, { runs, stop, isOwn }: HuntEnd): RunLine[] {
  const [tonight, counted] = [new Set(runs), new Set(inquiry.runs)];
  const line = (run: Run) => {
    const { applied, stage, ending, milliseconds, value, unreadable } = run;
    return { ...variantOf(run), applied, stage, ending, milliseconds, value, unreadable };
  };
  const isOwnTrial = ({ select, upstream }: Run) =>
    select?.trial ? select.trial.tests.at(-1)!.id === inquiry.test?.id : upstream !== undefined;
  const judged = [...inquiry.runs.filter((run) => !tonight.has(run)), ...runs].map((run): RunLine => {
    const { verdict, reason } =
      ((counted.has(run) || isOwnTrial(run) || isVoid(inquiry, run)) && inquiry.judge.read(run)) || {};
    return { ...line(run), verdict, reason, reused: !isOwn(run) };
  });
  return stop?.kind === 'aborted' ? [...judged, { ...line(stop.run), reused: false }] : judged;
}

/** The run whose output is quoted: the culprit's own, or the one that explains why there is none. */
export function runToShow({ result, inquiry, scope }: Conclusion, { stop }: HuntEnd): Run | undefined {
  const { judge, hunt } = inquiry;
  if (result.status === 'aborted' && stop?.kind === 'aborted') return stop.run;
  if (result.status === 'incomplete' && result.cause === 'environment')
    return inquiry.sequence.findLast((run) => isVoid(inquiry, run));
  const runs = scope ? runsIn(scope) : inquiry.runs.filter(isPlain);
  const failureAt = (commit: string | undefined) => {
    const here = runs.filter((run) => run.commit === commit && run.excerpt !== undefined);
    return (
      here.findLast((run) => verdictOn(inquiry, run) === 'bad') ??
      here.findLast((run) => verdictOn(inquiry, run) !== 'good')
    );
  };
  const commit =
    result.status === 'found'
      ? result.culprit
      : result.status === 'good-fails'
        ? result.good
        : result.status === 'bad-merge-base'
          ? result.mergeBase
          : undefined;
  const isFix = hunt.options.find === 'fix' && result.status === 'found';
  return (isFix ? undefined : failureAt(commit)) ?? judge.reference ?? failureAt(hunt.bad);
}

/** The command that runs this finding's own tests, where runs of that kind have shown the failure. */
export async function narrowCommand({ inquiry }: Conclusion, tests: SharedOutcome['tests'], { machine }: HuntEnd) {
  const shown = inquiry.manner.narrowed && inquiry.runs.find((run) => run.select && verdictOn(inquiry, run) === 'bad');
  if (!shown) return undefined;
  const selection = {
    level: shown.select!.level,
    tests: await withFiles(inquiry.hunt, tests),
    runner: inquiry.judge.reference!.results!.runner,
  };
  return (await machine.commandFor(selection)) ?? shown.command;
}

export function sampleOfSkips(scope: Scope, result: Result): Finding['untestable'] {
  const candidates = new Set('candidates' in result ? result.candidates : []);
  const skipped = runsIn(scope).filter(
    (run) => run.excerpt && candidates.has(run.commit) && verdictOn(scope.inquiry, run) === 'skip',
  );
  const last = skipped.at(-1);
  return last && { commit: last.commit, excerpt: last.excerpt! };
}
