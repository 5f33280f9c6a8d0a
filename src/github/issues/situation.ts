import type { GitHub } from '../api/client.ts';
import { isBehind } from '../api/refs.ts';
import { hasFailedHere, type Job } from '../places/job.ts';
import { belongsIn, type Situation } from './placement.ts';
import { sharesTests, type Topic } from './topics.ts';
import type { OurIssue, Tracker } from './tracker.ts';

// We note the time before GitHub does, and the clocks differ.
const CLOSING_TAKES_MS = 5 * 60_000;

/** Asks GitHub what the list does not tell of the closed issues that tonight's topics may go to. */
export async function learnOfClosedIssues(
  { github, tracker }: { github: GitHub; tracker: Tracker },
  issues: readonly OurIssue[],
  topics: readonly Topic[],
  job: Job,
): Promise<Pick<Situation, 'closedByUs' | 'fixedLater'>> {
  const [closedByUs, fixedLater] = [new Set<number>(), new Set<number>()];
  for (const topic of topics.filter(({ isWorthAnIssue }) => isWorthAnIssue)) {
    const isCandidate = ({ isOpen, marker }: OurIssue) =>
      !isOpen && belongsIn(marker, topic, job) && (topic.kind !== 'shared' || sharesTests(marker, topic.testIds));
    // Of many closed issues, only two matter for each release to blame: this leg's newest, and any other leg's.
    const newest = new Map(
      issues
        .filter(isCandidate)
        .toReversed()
        .map((issue) => [`${hasFailedHere(job, issue.marker)} ${issue.marker.dependency?.version}`, issue]),
    );
    for (const issue of newest.values()) {
      const { mendedAt: fixedAt } = issue.marker;
      if (fixedAt && (await isBehind(github, topic.lead.range.bad, fixedAt))) fixedLater.add(issue.number);
      else if (await isClosedByUs(tracker, issue)) closedByUs.add(issue.number);
    }
  }
  return { closedByUs, fixedLater };
}

/** A person may have reopened and closed it since, and with a personal token they have our login too. */
async function isClosedByUs(tracker: Tracker, { number, marker, author, closedAt }: OurIssue): Promise<boolean> {
  if (marker.closedByUs === undefined) return false;
  if (Date.parse(closedAt ?? '') - Date.parse(marker.closedByUs) > CLOSING_TAKES_MS) return false;
  const { closedBy } = await tracker.get(number);
  return closedBy === undefined || closedBy === author;
}
