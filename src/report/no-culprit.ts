import type { BlockContent, PhrasingContent } from 'mdast';
import type { Result } from '../formats/report.ts';
import { link, paragraph, say, strong, text } from './nodes.ts';
import { counted, endingText, failedShare, number, SKIP_REASONS, type Phrases } from './phrases.ts';

type Explanation = [headline: PhrasingContent[], why: PhrasingContent[], advice: PhrasingContent[]];

/** What happened, why no commit is named, and what to do. */
export function explainNoCulprit(phrases: Phrases, result: Exclude<Result, { status: 'found' }>): BlockContent[] {
  const [headline, why, advice] = explain(phrases, result);
  return [paragraph(strong(headline)), paragraph(why), paragraph(say`${strong(say`What to do:`)} ${advice}`)];
}

function explain(phrases: Phrases, result: Exclude<Result, { status: 'found' }>): Explanation {
  const { name, range, sides } = phrases.report;
  const share = (commit: string) => text(failedShare(phrases.at(commit)));
  switch (result.status) {
    case 'ambiguous':
      return explainAmbiguous(phrases, result);
    case 'good-fails':
      return explainGoodFails(phrases, result.good);
    case 'not-reproduced':
      return explainNotReproduced(phrases, result.cause);
    case 'aborted':
      return explainAborted(phrases, result);
    case 'bad-merge-base':
      return [
        say`The bug in ${name} is older than the range: it was fixed on the good side only.`,
        say`The good commit ${phrases.ids(range.goods)} is no ancestor of ${phrases.id(range.bad)}. Their merge base ${phrases.titled(result.mergeBase)} failed ${share(result.mergeBase)}, so the fix lies between it and the good commit.`,
        say`merge or cherry-pick that fix. To find where the bug came in, give a ${'good'} commit from before the merge base.`,
      ];
    case 'flaky':
      return [
        say`${name} is flaky, and no commit in the range is to blame.`,
        sides && range.suspects > 0
          ? say`It failed ${text(failedShare(sides.after))} at the bad commit ${phrases.id(range.bad)} and ${text(failedShare(sides.before))} before it, with no commit at which that rate changes.`
          : say`It failed ${share(range.bad)} at ${phrases.id(range.bad)}, which is both the good and the bad commit.`,
        say`look for a race, a dependence on time or order, or an outside service.`,
      ];
    case 'incomplete':
      return [
        say`The hunt for what broke ${name} is not finished.`,
        say`It reached its ${result.cause ?? result.budget} after ${text(counted(phrases.report.runs, 'run'))}${result.candidates.length > 0 ? say`, with ${result.candidates.length} of ${text(counted(range.suspects, 'suspect'))} left` : say`, before it had a range`}.`,
        phrases.context.repositoryUrl
          ? say`nothing, and the next failing run goes on from here without repeating any. To go on now, use the command below.`
          : say`run it again with a higher limit. With ${'state'}, a hunt goes on where the last one stopped.`,
      ];
  }
}

function explainAmbiguous(phrases: Phrases, { cause, candidates }: Result & { status: 'ambiguous' }): Explanation {
  const { name, metric, sides } = phrases.report;
  const oneOf =
    candidates.length === 1 || sides?.before.passes === 0
      ? say`${name} fails from ${phrases.id(candidates.at(-1)!)} on, but may have broken any time before.`
      : say`One of ${candidates.length} commits broke ${name}.`;
  switch (cause) {
    case 'never-passed':
    case 'unconfirmed':
    case 'passed-on-record':
    case 'untestable':
      return [
        oneOf,
        say`The commits just before ${phrases.id(candidates.at(-1)!)} cannot be tested, so no run can tell which it was. Nobody has been notified.`,
        say`read the candidates below, or make them testable with ${'fixes'} or ${'carry'} and hunt again.`,
      ];
    case 'outside-paths':
      return [
        say`No commit that touches ${'paths'} broke ${name}.`,
        say`The failure begins among commits that ${'paths'} leaves out.`,
        say`widen or remove ${'paths'} and hunt again.`,
      ];
    case 'replaced':
      return [
        oneOf,
        say`The failure begins at a commit of ${'refs/replace'} that matches none of the real ones it stands for.`,
        say`read the candidates below.`,
      ];
    case 'gradual':
      return [
        say`The number in ${name} drifted, and no single commit is to blame.`,
        say`${metric && text(`It went from ${number(metric.before.median)} to ${number(metric.after.median)}. `)}The commit where it crosses the middle accounts for less than a third of that.`,
        say`look at the chart for the steepest part, and hunt again with that as the range.`,
      ];
  }
}

function explainGoodFails(phrases: Phrases, good: string): Explanation {
  const { name, range, script, testMissingAt } = phrases.report;
  const { lastGreenUrl, runUrl } = phrases.context;
  const failed = text(failedShare(phrases.at(good)));
  const why =
    range.origin === 'walk'
      ? say`No commit that passes was found on the way back. The oldest tried, ${phrases.titled(good)}, failed ${failed} too.`
      : say`The good commit ${phrases.titled(good)} fails today too (${failed}).`;
  const compare =
    lastGreenUrl &&
    say`compare ${link(lastGreenUrl, text('the last green run'))} with ${link(runUrl, text('this one'))}, and `;
  const advice = testMissingAt.includes(good)
    ? say`the test seems not to exist at the good commit. Name its files in ${'carry'} and hunt again.`
    : say`${compare || false}look for what changed outside the repository: a dependency, the runner's image, a service or the date.${script.setup === undefined && say` If each commit needs its own install or build, give that as ${'setup'}.`} If the bug is simply older, give an earlier ${'good'}.`;
  const ending = phrases.report.failure?.ending;
  const isMistyped = !testMissingAt.includes(good) && ending?.kind === 'exit' && [126, 127].includes(ending.code);
  const checkCommand = say`the shell cannot find or start the command at either end. Check its spelling, and that it is installed.`;
  return [say`${name} fails, but no commit in the range is to blame.`, why, isMistyped ? checkCommand : advice];
}

function explainNotReproduced(phrases: Phrases, cause: (Result & { status: 'not-reproduced' })['cause']): Explanation {
  const { name, range, metric, observations } = phrases.report;
  const bad = phrases.id(range.bad);
  if (cause === 'no-shift') {
    const level = ({ median, spread }: { median: number; spread: number }) =>
      `${number(median)} ± ${number(Number(spread.toPrecision(2)))}`;
    return [
      say`The number in ${name} has not shifted.`,
      metric
        ? say`It is ${text(level(metric.before))} at the good commit and ${text(level(metric.after))} at ${bad}, and no commit changes it by more than noise could.`
        : say`The good and the bad commit have the same files.`,
      say`nothing. To see a smaller shift, make the measurement less noisy.`,
    ];
  }
  if (cause === 'untestable') {
    const skipped = observations.findLast(
      ({ commit, reason }) => reason && [range.bad, ...range.goods].includes(commit),
    );
    const reason = skipped?.reason && text(`: ${SKIP_REASONS[skipped.reason]}`);
    return [
      say`The failure of ${name} could not be reproduced.`,
      say`The end of the range ${skipped ? phrases.id(skipped.commit) : bad} gave no verdict${reason}.`,
      say`check ${'run'}, ${'setup'} and the patterns against the output of that commit.`,
    ];
  }
  return [
    say`The failure of ${name} could not be reproduced.`,
    say`The bad commit ${bad} passed ${phrases.at(range.bad).passes} times in a row, so the failure was a rare flake or came from the machine.`,
    say`nothing, unless it comes back. Then check that ${'run'} is the command that failed.`,
  ];
}

function explainAborted(phrases: Phrases, result: Result & { status: 'aborted' }): Explanation {
  const { name } = phrases.report;
  if (result.cause === 'cancelled')
    return [say`The hunt for what broke ${name} was cancelled.`, say`The checkout is as it was.`, say`start it again.`];
  const { commit, stage, code, signal } = result;
  return [
    say`The hunt for what broke ${name} was aborted.`,
    say`At ${phrases.id(commit)}, ${stage} ended with ${text(endingText({ kind: 'exit', code, signal }))}. An exit code from 128 to 255 or a signal stops the hunt.`,
    say`if that crash is the bug, set ${`bad-exit-codes: ${code}`} and hunt again.`,
  ];
}
