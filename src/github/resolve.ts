import { mendedComment } from '../report/comments.ts';
import type { GitHub } from './client.ts';
import type { Runner } from './runner.ts';
import type { OurIssue, Tracker } from './tracker.ts';

/** The open issues of a test that a green run on this branch settles. */
export async function mendedIssues(
  { api, repo }: GitHub,
  tracker: Tracker,
  test: string,
  { tested }: Runner,
): Promise<OurIssue[]> {
  const mended: OurIssue[] = [];
  for (const issue of await tracker.list()) {
    const { marker } = issue;
    // One that has been closed before and is open again belongs to people now.
    if (
      !issue.isOpen ||
      marker.test !== test ||
      marker.branch !== tested.branch ||
      marker.reopened ||
      marker.closedByUs
    )
      continue;
    // A rerun of an old night is green at a commit from before the failure.
    const comparison = await api.repos
      .compareCommitsWithBasehead({ ...repo, basehead: `${marker.bad}...${tested.commit}`, per_page: 1 })
      .catch(() => undefined);
    if (comparison?.data.status !== 'behind') mended.push(issue);
  }
  return mended;
}

export async function closeAsMended(tracker: Tracker, issue: OurIssue, runner: Runner): Promise<void> {
  const marker = { ...issue.marker, closedByUs: new Date().toISOString() };
  await tracker.update({ ...issue, marker }, { state: 'closed', state_reason: 'completed' });
  await tracker.comment(issue, mendedComment({ lastBad: marker.bad, green: runner.tested.commit }, runner));
}
