import type { BlockContent } from 'mdast';
import type { Result } from '../../formats/report.ts';
import { counted, failedShare, hasUntestedCommits, number, SKIP_REASONS, type Phrases } from '../phrases.ts';
import { inWorkflow, labelled, link, option, paragraph, say, strong, text } from '../writers/nodes.ts';
import { explainAmbiguous } from './ambiguous.ts';
import { editedTestFiles, lacksIgnoredFiles, likelyCause, uncommittedEdits } from './causes.ts';
import type { Explanation } from './explanation.ts';
import { explainAborted, explainIncomplete } from './unfinished.ts';

/** What happened, why no commit is named, and what to do. */
export function explainNoCulprit(phrases: Phrases, result: Exclude<Result, { status: 'found' }>): BlockContent[] {
  const [headline, why, advice] = explain(phrases, result);
  return [paragraph(strong(headline)), paragraph(why), paragraph(labelled('What to do', advice))];
}

function explain(phrases: Phrases, result: Exclude<Result, { status: 'found' }>): Explanation {
  switch (result.status) {
    case 'ambiguous':
      return explainAmbiguous(phrases, result);
    case 'good-fails':
      return explainGoodFails(phrases, result.good);
    case 'not-reproduced':
      return explainNotReproduced(phrases, result.cause);
    case 'aborted':
      return explainAborted(phrases, result);
    case 'incomplete':
      return explainIncomplete(phrases, result);
    case 'bad-merge-base':
      return explainMergeBase(phrases, result.mergeBase);
    case 'flaky':
      return explainFlaky(phrases);
  }
}

const share = (phrases: Phrases, commit: string) => text(failedShare(phrases.at(commit)));

function explainMergeBase(phrases: Phrases, mergeBase: string): Explanation {
  const { range } = phrases.report;
  const [good, bad] = [phrases.ids(range.goods), phrases.id(range.bad)];
  const base = say`Their merge base ${phrases.titled(mergeBase)} failed ${share(phrases, mergeBase)}`;
  if (phrases.seeksFix) {
    return [
      say`No commit fixed ${phrases.what}: the bug came in on the failing side only.`,
      say`The failing commit ${bad} is no ancestor of ${good}. ${base}, so the bug lies between it and the failing commit.`,
      say`hunt for the commit that broke it, with the merge base as ${option('good')} and without ${option('find', 'fix')}.`,
    ];
  }
  return [
    say`The bug in ${phrases.what} is older than the range: it was fixed on the good side only.`,
    say`The good commit ${good} is no ancestor of ${bad}. ${base}, so the fix lies between it and the good commit.`,
    say`merge or cherry-pick that fix, which ${option('find', 'fix')} finds with the merge base as ${option('bad')}. To find where the bug came in, give a ${option('good')} commit from before the merge base.`,
  ];
}

function explainFlaky(phrases: Phrases): Explanation {
  const { range, sides } = phrases.report;
  const flaky = say`${phrases.what} ${text(phrases.agree('is', 'are'))} flaky`;
  const newest = phrases.seeksFix
    ? say`the good commit ${phrases.ids(range.goods)}`
    : say`the bad commit ${phrases.id(range.bad)}`;
  return [
    phrases.seeksFix || hasUntestedCommits(phrases.report)
      ? say`${flaky}.`
      : say`${flaky}, and no commit in the range is to blame.`,
    sides && range.suspects > 0
      ? say`It failed ${text(failedShare(sides.after))} at ${newest} and ${text(failedShare(sides.before))} before it, with no commit at which that rate changes.`
      : say`It failed ${share(phrases, range.bad)} at the same commit, ${phrases.id(range.bad)}.`,
    say`look for a race, a dependence on time or order, or an outside service.`,
  ];
}

function explainGoodFails(phrases: Phrases, good: string): Explanation {
  const { report } = phrases;
  const { range, script, testMissingAt } = report;
  const { lastGreenUrl, runUrl } = phrases.context;
  const failed = share(phrases, good);
  const cause = likelyCause(phrases);
  if (phrases.seeksFix) {
    return [
      say`${phrases.fails} at both ends, so there is no fix in the range.`,
      say`The commit that should pass, ${phrases.titled(good)}, failed ${failed}.`,
      cause ?? say`give a ${option('good')} commit at which the test passes.`,
    ];
  }
  const why =
    range.origin === 'walk'
      ? say`No commit that passes was found on the way back. The oldest tried, ${phrases.titled(good)}, failed ${failed} too.`
      : say`The good commit ${phrases.titled(good)} fails today too (${failed}).`;
  const compare =
    lastGreenUrl !== undefined &&
    say`compare ${link(lastGreenUrl, text('the last green run'))} with ${link(runUrl, text('this one'))}, and `;
  const setup = lacksIgnoredFiles(report)
    ? say` With ${option('isolate')} or ${option('jobs')}, ignored files such as dependencies are not there unless ${option('setup')} makes them.`
    : script.setup === undefined &&
      say` If each commit needs its own install or build, give that as ${option('setup')}.`;
  const dependency = report.releaseSearch?.outcome !== 'ruled-out' && say`a dependency, `;
  const older = say` If the bug is simply older, give an earlier ${option('good')}.`;
  const advice = testMissingAt.includes(good)
    ? say`the test seems not to exist at the good commit. Name its files in ${option('carry')} and hunt again.`
    : hasUntestedCommits(report)
      ? say`start with the commits below, whose changes no run could take back. Then look outside the repository.${older}`
      : say`${compare}look for what changed outside the repository: ${dependency}${inWorkflow("the runner's image", 'an installed tool')}, a service or the date.${setup}${older}`;
  const headline =
    cause || hasUntestedCommits(report)
      ? say`${phrases.fails} at both ends of the range.`
      : say`${phrases.fails}, but no commit in the range is to blame.`;
  // An edit is only a guess at the cause, so the other way out is named too.
  return [headline, why, cause ? say`${cause}${editedTestFiles(report).length > 0 && older}` : advice];
}

function explainNotReproduced(phrases: Phrases, cause: (Result & { status: 'not-reproduced' })['cause']): Explanation {
  const { report } = phrases;
  const { range, metric, observations } = report;
  const bad = phrases.id(range.bad);
  if (cause === 'no-shift') {
    const level = ({ median, spread }: { median: number; spread: number }) =>
      `${number(median)} ± ${number(Number(spread.toPrecision(2)))}`;
    const [older, newer] = phrases.seeksFix ? [bad, say`the good commit`] : [say`the good commit`, bad];
    return [
      say`The number in ${phrases.what} has not shifted.`,
      metric
        ? say`It is ${text(level(metric.before))} at ${older} and ${text(level(metric.after))} at ${newer}, and no commit changes it by more than noise could.`
        : say`The good and the bad commit have the same files.`,
      report.editsSetAside > 0
        ? say`commit your changes, if they are what shifts it. ${uncommittedEdits(report)}`
        : say`nothing. To see a smaller shift, make the measurement less noisy.`,
    ];
  }
  const headline = say`The failure of ${phrases.what} could not be reproduced.`;
  const edits = report.editsSetAside > 0 && uncommittedEdits(report);
  if (cause === 'untestable') {
    const skipped = observations.findLast(
      ({ commit, reason }) => reason && [range.bad, ...range.goods].includes(commit),
    );
    const reason = skipped?.reason && text(`: ${SKIP_REASONS[skipped.reason]}`);
    return [
      headline,
      say`The end of the range ${skipped ? phrases.id(skipped.commit) : bad} gave no verdict${reason}.`,
      likelyCause(phrases) ??
        say`check ${option('run')}, ${option('setup')} and the patterns against the output of that commit.${edits && say` ${edits}`}`,
    ];
  }
  const passed = say`The bad commit ${bad} passed ${text(counted(phrases.at(range.bad).passes, 'time'))} in a row`;
  if (phrases.context.otherStepFailed !== undefined)
    return [headline, say`${passed}.`, say`read the log of the step that failed.`];
  if (edits) return [headline, say`${passed}. ${edits}`, say`look at your own changes first, with ${'git diff HEAD'}.`];
  if (phrases.seeksFix)
    return [
      headline,
      say`${passed}, so there is nothing for a later commit to fix.`,
      say`give a ${option('bad')} commit at which the test fails.`,
    ];
  return [
    headline,
    say`${passed}, so the failure was a rare flake or came from the machine.`,
    say`nothing, unless it comes back. Then check that ${option('run')} is the command that failed.`,
  ];
}
