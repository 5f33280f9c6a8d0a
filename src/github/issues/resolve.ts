import { packState } from '../../formats/issue-body.ts';
import { savedRange } from '../../formats/saved-hunt.ts';
import type { Journal } from '../journal.ts';
import { isOfJob, isOfLeg, listsLegsOf, ownPlace, placesOf, type Job } from '../places/job.ts';
import type { Visit } from '../places/record.ts';
import { visitOf } from '../places/visit.ts';
import type { Step } from '../step.ts';
import { announce, carryOut, changeBy, type Change, type FindFixes } from './closing.ts';
import { awaitsWordOf } from './settlement.ts';
import type { OurIssue } from './tracker.ts';

/** Tells the issues that this job's tests have passed. Gives those that this closed, newest first. */
export async function resolve(
  step: Step,
  journal: Journal,
  findFixes?: FindFixes,
  hasPassed: (issue: OurIssue) => boolean = () => true,
): Promise<OurIssue[]> {
  const { runner, tracker, options } = step;
  if (runner.isPullRequest) {
    journal.done.push('This run tested a pull request, so no issue is closed.');
    return [];
  }
  const visit = await visitOf(step, runner.tested.commit);
  const what = "This job's issues could not be closed";
  const changes = await journal.attempt(what, changesByPass(step, visit, hasPassed));
  if (!changes) return [];
  const work = () => carryOut(step, journal, visit, changes);
  const needsTurn = changes.length > 0 && !options['dry-run'];
  const settled = (await journal.attempt(what, needsTurn ? tracker.inTurn(work) : work())) ?? [];
  for (const one of settled)
    await announce(step, journal, visit, { ...one, issue: asSeenBy(visit.job, one.issue) }, findFixes);
  if (journal.done.length + journal.failures.length === 0) journal.done.push('This job has no open issue to close.');
  return settled.flatMap(({ closes, issue }) => (closes ? issue : []));
}

/** Most green runs have nothing to add, and so take no turn. */
async function changesByPass(step: Step, visit: Visit, hasPassed: (issue: OurIssue) => boolean): Promise<Change[]> {
  const { tracker } = step;
  const { job, lineup } = visit;
  const mayBeFiledJustNow = lineup?.others.some(({ state }) => state === 'unchecked');
  await (mayBeFiledJustNow ? tracker.catchUp() : tracker.list());
  const awaiting = () => tracker.known.filter((issue) => awaitsWordOf(job, issue));
  await tracker.refresh(awaiting().filter(({ marker }) => ownPlace(job, marker) ?? listsLegsOf(job, marker)));
  const changes: Change[] = [];
  for (const issue of awaiting().filter((one) => hasPassed(asSeenBy(job, one)))) {
    const change = await changeBy(step, visit, issue, { state: 'passes' });
    if (change) changes.push(change);
  }
  return changes;
}

/** Where the issue's state is another leg's, one that names the tests and steps that failed in this job. */
function asSeenBy(job: Job, issue: OurIssue): OurIssue {
  const { marker } = issue;
  const place = [ownPlace(job, marker), ...placesOf(marker, job)].find((one) => one?.status && isOfJob(job, one));
  if (!place || isOfLeg(job, marker)) return issue;
  return {
    ...issue,
    state: packState({ ...savedRange(place.bad, []), tests: place.tests ?? [], steps: place.hunted }),
  };
}
