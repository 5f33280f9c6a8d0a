import { UserError } from '../../errors.ts';
import { unpackState } from '../../formats/issue-body.ts';
import { savedRange, type EarlierHunt } from '../../formats/saved-hunt.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import { explainFault, statusOf } from '../api/faults.ts';
import type { Step } from '../step.ts';
import { issuesOf, sightingOn, type Job } from './job.ts';
import type { OurIssue } from './tracker.ts';

// An old culprit seldom comes back, and if it does it is only hunted anew.
const MOST_CLOSED_ISSUES = 20;

/** A re-bisect runs in another workflow, on behalf of the job that filed the issue. */
export function jobOf({ test, formerTest, runner: { tested } }: Step, asked?: OurIssue): Job {
  if (asked) return { test: asked.marker.test, branch: asked.marker.branch };
  return { test, branch: tested.branch, former: { test: formerTest, branch: tested.event.branch } };
}

export async function requestedIssue({ tracker }: Step, number: number): Promise<OurIssue> {
  const { issue } = await tracker.get(number).catch((error: unknown) => {
    const hint =
      statusOf(error) === 404
        ? 'it does not exist, or the token lacks "issues: write".'
        : explainFault(error, 'issues: write');
    throw new UserError(`issue: #${number} cannot be read: ${hint}`);
  });
  if (issue) return issue;
  throw new UserError(
    `issue: #${number} was not filed by firstbad with this token, or has lost its marker. Give another number, or leave it empty.`,
  );
}

/** What the issues tell a hunt before it begins. */
export async function earlierHunts(
  step: Step,
  asked: OurIssue | undefined,
): Promise<Pick<HuntRequest, 'earlier' | 'lookAgain'> & { hasOpenIssue: boolean }> {
  const issues = asked ? [asked] : await earlierIssues(step);
  return {
    earlier: issues.flatMap((issue) => earlierHuntIn(step, issue)),
    hasOpenIssue: issues.some(({ isOpen }) => isOpen),
  };
}

/** The issues whose hunts tonight's can build on, the most recently seen first: open ones, and closed culprits. */
export async function earlierIssues(step: Step): Promise<OurIssue[]> {
  const { tracker, observer, options, runner } = step;
  if (options.mode === 'probe' || options.find === 'fix' || runner.isPullRequest) return [];
  const job = jobOf(step);
  try {
    const issues = issuesOf(job, await tracker.list()).flatMap((issue) => {
      const lastSeen = sightingOn(job.branch, issue.marker)?.lastSeen;
      return lastSeen === undefined ? [] : { issue, lastSeen };
    });
    const recent = issues.sort((a, b) => b.lastSeen.localeCompare(a.lastSeen)).map(({ issue }) => issue);
    const closed = recent.filter(({ isOpen, marker }) => !isOpen && marker.culprit).slice(0, MOST_CLOSED_ISSUES);
    return recent.filter((issue) => issue.isOpen || closed.includes(issue));
  } catch (error) {
    // A job that only plans is often not allowed to read issues.
    const tell = options.mode === 'plan' ? observer.info : observer.warn;
    tell(
      `Hunting without the earlier issues: ${explainFault(error, `issues: ${options.mode === 'plan' ? 'read' : 'write'}`)}`,
    );
    return [];
  }
}

export function earlierHuntIn({ options, observer }: Step, issue: OurIssue): EarlierHunt[] {
  const isAsked = issue.number === options.issue;
  const saved = unpackState(issue.state);
  if (saved) return [{ saved, occasion: isAsked ? 'again' : 'later' }];
  if (issue.isOpen || isAsked)
    observer.warn(`The state stored in issue #${issue.number} is damaged, so its hunt starts afresh.`);
  if (!isAsked) return [];
  // The marker still knows the range.
  const { bad, good } = issue.marker;
  return [{ saved: savedRange(bad, good ? [good] : []), occasion: 'again' }];
}
