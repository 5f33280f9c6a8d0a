import { mendedComment } from '../report/comments.ts';
import type { Runner } from './runner.ts';
import type { OurIssue, Tracker } from './tracker.ts';

/** One that has been closed before and is open again belongs to people. */
export const isOursToClose = ({ isOpen, marker }: OurIssue): boolean =>
  isOpen && !marker.reopened && !marker.closedByUs;

/** The open issues of a test that a green run on this branch settles. */
export async function mendedIssues(tracker: Tracker, test: string, { tested }: Runner): Promise<OurIssue[]> {
  const mended: OurIssue[] = [];
  for (const issue of (await tracker.list()).filter(isOursToClose)) {
    const { marker } = issue;
    if (marker.test === test && marker.branch === tested.branch && !(await tracker.isBehind(tested.commit, marker.bad)))
      mended.push(issue);
  }
  return mended;
}

export async function close(tracker: Tracker, issue: OurIssue, comment: string, mendedAt?: string): Promise<void> {
  const marker = { ...issue.marker, closedByUs: new Date().toISOString(), mendedAt };
  await tracker.update({ ...issue, marker }, { state: 'closed', state_reason: 'completed' });
  await tracker.comment(issue, comment);
}

export function closeAsMended(tracker: Tracker, issue: OurIssue, runner: Runner): Promise<void> {
  const green = runner.tested.commit;
  return close(tracker, issue, mendedComment({ lastBad: issue.marker.bad, green }, runner), green);
}
