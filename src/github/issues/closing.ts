import type { Marker } from '../../formats/issue-body.ts';
import { fixedComment, revertNeedlessComment, type Recovery } from '../../report/comments.ts';
import { comment } from '../api/conversation.ts';
import { isBehind, isBranchGone } from '../api/refs.ts';
import type { Journal } from '../journal.ts';
import { closeRevert } from '../pulls/pulls.ts';
import type { Step } from '../step.ts';
import { sightingOn } from './job.ts';
import { awaitsPass, otherFailingBranches, settle, type Settlement } from './settlement.ts';
import type { OurIssue } from './tracker.ts';

export type FindFixes = (issue: OurIssue, range: { lastBad: string; green: string }) => Promise<Recovery['fixes']>;

export async function closeIssue(step: Step, journal: Journal, issue: OurIssue, why: string): Promise<OurIssue> {
  const marker = { ...issue.marker, closedByUs: new Date().toISOString() };
  const closed = await step.tracker.update({ ...issue, marker }, { state: 'closed', state_reason: 'completed' });
  journal.done.push(`Closed #${issue.number}.`);
  await postComment(step, journal, issue, why);
  return closed;
}

export async function postComment({ github }: Step, journal: Journal, { number }: OurIssue, text: string) {
  await journal.attempt(`The comment on #${number} could not be posted`, comment(github, number, text));
}

/** Takes note that these issues' tests passed at `commit`. Gives those that this closed, or in a dry run would. */
export async function settleIssues(
  step: Step,
  journal: Journal,
  issues: readonly OurIssue[],
  { branch, commit, findFixes }: { branch: string; commit: string; findFixes?: FindFixes },
): Promise<OurIssue[]> {
  const closed: OurIssue[] = [];
  for (const issue of issues.filter((candidate) => awaitsPass(candidate, branch))) {
    if (await isBehind(step.github, commit, sightingOn(branch, issue.marker)!.bad)) continue;
    const now = Date.now();
    const goneBranches = new Set<string>();
    for (const other of otherFailingBranches(issue.marker, { branch, now }))
      if (await isBranchGone(step.github, other)) goneBranches.add(other);
    const settlement = settle(issue, { branch, commit, now, goneBranches });
    const work = async () => {
      if (!step.options['dry-run']) await carryOut(step, journal, settlement, { branch, findFixes });
      else if (settlement.closes) journal.done.push(`A real run would close #${issue.number}.`);
      if (settlement.closes) closed.push(issue);
    };
    await journal.attempt(`Issue #${issue.number} could not be closed`, work());
  }
  return closed;
}

async function carryOut(
  step: Step,
  journal: Journal,
  { issue: before, marker, fix, failingOn, closes }: Settlement,
  { branch, findFixes }: { branch: string; findFixes?: FindFixes },
): Promise<void> {
  const { tracker, runner } = step;
  const passes = marker.passesNeeded ?? 1;
  const isNews = marker !== before.marker;
  let issue = { ...before, marker };
  let text: string | undefined;
  if (fix && before.isOpen && (closes || isNews)) {
    const fixes = (await findFixes?.(before, fix)) ?? [];
    text = fixedComment({ ...fix, fixes, branch, failingOn, passes }, runner);
    // That hunt may have taken minutes, in which people go on writing.
    if (findFixes) issue = { ...((await tracker.get(issue.number)).issue ?? issue), marker };
  }

  if (closes && issue.isOpen) {
    issue = await closeIssue(step, journal, { ...issue, marker: { ...marker, mendedAt: fix?.green } }, text!);
  } else if (isNews) {
    issue = await tracker.update(issue);
    const streak = `${sightingOn(branch, marker)?.passes} of the ${passes} passes in a row that it takes`;
    if (!fix) journal.done.push(`The test of #${issue.number} fails only some of the time, and has had ${streak}.`);
    else if (issue.isOpen && failingOn.length > 0) {
      journal.done.push(`Issue #${issue.number} stays open, as it still fails on another branch.`);
      await postComment(step, journal, issue, text!);
    }
  }
  if (fix && marker.revert?.base === branch) {
    const revert = await withdrawRevert(step, journal, issue, 'fixed');
    if (revert) await tracker.update({ ...issue, marker: { ...issue.marker, revert } });
  }
}

/** Closes the issue's revert, unless another job's issue still needs it. Gives the marker's new record, if any. */
export async function withdrawRevert(
  { github, tracker }: Step,
  journal: Journal,
  { number, marker: { revert } }: OurIssue,
  reason: 'fixed' | 'corrected',
): Promise<Marker['revert']> {
  if (!revert || revert.isOver) return undefined;
  const needsIt = ({ isOpen, marker }: OurIssue) => {
    const sighting = sightingOn(revert.base, marker);
    return isOpen && marker.culprit === revert.culprit && sighting !== undefined && !sighting.fixedAt;
  };
  // Of matrix legs that go green together, the last to list sees that the others are done.
  if ((await tracker.list()).some((other) => other.number !== number && needsIt(other))) return undefined;
  const wasOpen = await journal.attempt(
    `The revert pull request #${revert.pull} could not be closed`,
    closeRevert(github, revert, revertNeedlessComment(number, reason)),
    'pull-requests: write',
  );
  if (wasOpen) journal.done.push(`Closed the revert pull request #${revert.pull}.`);
  return wasOpen === undefined ? undefined : { ...revert, isOver: true };
}
