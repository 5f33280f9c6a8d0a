import type { Marker } from '../../formats/issue-body.ts';
import { isFailing } from '../../formats/places.ts';
import {
  finishedComment,
  fixedComment,
  noLongerRunsComment,
  revertNeedlessComment,
  type Recovery,
} from '../../report/comments.ts';
import { comment } from '../api/conversation.ts';
import { isBehind } from '../api/refs.ts';
import type { Journal } from '../journal.ts';
import { isHere, isOfJob, placesOf } from '../places/job.ts';
import type { Visit } from '../places/record.ts';
import { withPlaces } from '../places/section.ts';
import { learnOfSilentPlaces, type SilentPlaces } from '../places/silent.ts';
import { closeRevert } from '../pulls/pulls.ts';
import type { Step } from '../step.ts';
import { isOursToClose, settle, type Remark, type Settlement } from './settlement.ts';
import type { OurIssue } from './tracker.ts';

export type FindFixes = (issue: OurIssue, range: { lastBad: string; green: string }) => Promise<Recovery['fixes']>;

/** A remark that changes something in an issue. */
export interface Change {
  issue: OurIssue;
  remark: Remark;
  silent: SilentPlaces;
}

export interface Settled extends Change, Settlement {}

export async function postComment({ github }: Step, journal: Journal, { number }: OurIssue, text: string) {
  await journal.attempt(`The comment on #${number} could not be posted`, comment(github, number, text));
}

/** Gives nothing where the issue says as much already, or knows of a later commit. */
export async function changeBy({ github }: Step, visit: Visit, issue: OurIssue, remark: Remark) {
  const { job, commit } = visit;
  const { marker } = issue;
  const silent = await learnOfSilentPlaces(github, marker, visit);
  const { isNews, closes, branch } = settle(issue, remark, visit, silent);
  const endsRevert = branch !== 'fails' && marker.revert?.base === job.branch && !marker.revert.isOver;
  if (!isNews && !closes && !endsRevert) return undefined;
  const failing = placesOf(marker, job).filter((place) => isFailing(place) && isOfJob(job, place));
  const nearest = failing.find((place) => isHere(job, place)) ?? failing[0];
  if (nearest && (await isBehind(github, commit, nearest.bad))) return undefined;
  return { issue, remark, silent } satisfies Change;
}

/** Writes the changes, and closes the issues that no longer fail anywhere. Their comments are for `announce` to post. */
export async function carryOut(step: Step, journal: Journal, visit: Visit, changes: readonly Change[]) {
  const settled: Settled[] = [];
  for (const change of changes) {
    const what = `Issue #${change.issue.number} could not be closed`;
    const one = await journal.attempt(what, settleIssue(step, journal, visit, change));
    if (one) settled.push(one);
  }
  return settled;
}

async function settleIssue(step: Step, journal: Journal, visit: Visit, change: Change): Promise<Settled> {
  const { tracker, runner, options } = step;
  const { number } = change.issue;
  let settlement = settle(change.issue, change.remark, visit, change.silent);
  if (options['dry-run']) {
    if (settlement.closes) journal.done.push(`A real run would close #${number}.`);
    return { ...change, ...settlement };
  }
  const issue = await tracker.edit(change.issue, (current) => {
    settlement = settle(current, change.remark, visit, change.silent);
    const { places, isNews, closes, fix } = settlement;
    if (!closes) return isNews ? { body: withPlaces(current, places, runner.repositoryUrl) } : undefined;
    const marker = { ...current.marker, closedByUs: new Date().toISOString(), mendedAt: fix?.green };
    const body = withPlaces({ ...current, marker }, places, runner.repositoryUrl);
    return { body, state: 'closed', state_reason: 'completed' };
  });

  const { closes, streak, branch, failing } = settlement;
  if (closes) journal.done.push(`Closed #${number}.`);
  else if (streak) {
    const had = `${streak.passes} of the ${streak.needed} passes in a row that it takes`;
    journal.done.push(`The test of #${number} fails only some of the time, and has had ${had}.`);
  } else if (issue.isOpen && failing.length > 0) {
    const where = branch === 'fails' ? 'in another job or leg' : 'on another branch';
    journal.done.push(`Issue #${number} stays open, as it still fails ${where}.`);
  }
  if (branch !== 'fails' && issue.marker.revert?.base === visit.job.branch) {
    const recording = withdrawRevert(step, journal, issue, 'fixed').then(
      (revert) => revert && tracker.edit(issue, (now) => ({ body: { ...now, marker: { ...now.marker, revert } } })),
    );
    await journal.attempt(`Issue #${number} could not be updated`, recording);
  }
  return { ...change, ...settlement, issue };
}

/** One comment when an issue is closed, and one when a whole branch passes again. Finding the fix may take minutes. */
export async function announce(step: Step, journal: Journal, { job }: Visit, settled: Settled, findFixes?: FindFixes) {
  const { issue, remark, closes, branch, fix, failing } = settled;
  if (step.options['dry-run'] || !(closes || (branch === 'cleared' && fix && isOursToClose(issue)))) return;
  let text = remark.answers ? finishedComment(remark.answers) : noLongerRunsComment(step.runner);
  if (fix && !remark.answers) {
    const fixes = (await findFixes?.(issue, fix)) ?? [];
    const failingOn = [...new Set(failing.map((place) => place.branch))];
    text = fixedComment({ ...fix, fixes, branch: job.branch, failingOn }, step.runner);
  }
  await postComment(step, journal, issue, text);
}

/** Closes the issue's revert, unless another issue still needs it. Gives the marker's new record, if any. */
export async function withdrawRevert(
  { github, tracker }: Step,
  journal: Journal,
  { number, marker: { revert } }: OurIssue,
  reason: 'fixed' | 'corrected',
): Promise<Marker['revert']> {
  if (!revert || revert.isOver) return undefined;
  const needsIt = (other: OurIssue) =>
    other.number !== number &&
    other.isOpen &&
    other.marker.culprit === revert.culprit &&
    placesOf(other.marker).some((place) => isFailing(place) && place.branch === revert.base);
  // Earlier releases filed an issue for each leg. Of legs that go green together, the last sees that the others are done.
  await tracker.refresh((await tracker.list()).filter(needsIt));
  if (tracker.known.some(needsIt)) return undefined;
  const wasOpen = await journal.attempt(
    `The revert pull request #${revert.pull} could not be closed`,
    closeRevert(github, revert, revertNeedlessComment(number, reason)),
    'pull-requests: write',
  );
  if (wasOpen) journal.done.push(`Closed the revert pull request #${revert.pull}.`);
  return wasOpen === undefined ? undefined : { ...revert, isOver: true };
}
