import { UserError } from '../errors.ts';
import { explainFault, statusOf } from '../github/faults.ts';
import { unpackState } from '../formats/issue-body.ts';
import type { OurIssue } from '../github/tracker.ts';
import { savedRange, type EarlierHunt } from '../formats/saved-hunt.ts';
import type { Step } from './step.ts';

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

/** The issue whose hunt tonight's can build on: an unfinished one, or else the last that named a commit. */
export async function lastNightsIssue({ tracker, test, runner, observer }: Step): Promise<OurIssue | undefined> {
  try {
    const issues = (await tracker.list()).filter(
      ({ marker }) => marker.test === test && marker.branch === runner.tested.branch,
    );
    issues.sort((a, b) => b.marker.lastSeen.localeCompare(a.marker.lastSeen));
    const open = issues.filter(({ isOpen }) => isOpen);
    return (
      open.find(({ marker }) => marker.status === 'incomplete') ??
      [...open, ...issues].find(({ marker }) => marker.status === 'found')
    );
  } catch (error) {
    observer.warn(`Hunting without the earlier issues: ${explainFault(error, 'issues: write')}`);
    return undefined;
  }
}

export function earlierHuntIn({ options, observer }: Step, issue: OurIssue): EarlierHunt | undefined {
  const saved = unpackState(issue.state);
  if (saved) return { saved, occasion: options.issue === undefined ? 'later' : 'again' };
  observer.warn(`The state stored in issue #${issue.number} is damaged, so the hunt starts afresh.`);
  if (options.issue === undefined) return undefined;
  // The marker still knows the range.
  const { bad, good } = issue.marker;
  return {
    saved: savedRange(bad, good ? [good] : []),
    occasion: 'again',
  };
}
