import type { Report } from '../formats/report.ts';
import type { OurIssue, Tracker } from './tracker.ts';

/** Where a result belongs among the issues that a test already has. */
export type Placement = { kind: 'create' } | { kind: 'update' | 'reopen' | 'leave'; issue: OurIssue };

// A job needs seconds from filing an issue to notifying. One that is younger than this is still that job's.
const FILING_TAKES_MS = 5 * 60_000;
// Without a record of green runs, there is no telling whether a failure is the one that a person dismissed.
const DISMISSAL_LASTS_MS = 30 * 86_400_000;
// We note the time before GitHub does, and the clocks differ.
const CLOSING_TAKES_MS = 5 * 60_000;

const age = (time: string | undefined) => Date.now() - Date.parse(time ?? '');

export async function place(
  tracker: Tracker,
  ofTest: readonly OurIssue[],
  { commit, range }: Report,
  branch: string,
): Promise<Placement> {
  // A commit is the same on every branch. A failure without one is not.
  const ofBranch = ofTest.filter(({ marker }) => marker.branch === branch);
  const same =
    commit === null
      ? ofBranch.filter(({ marker }) => !marker.culprit)
      : ofTest.filter(({ marker }) => marker.culprit === commit);
  const open = same.findLast(({ isOpen }) => isOpen);
  if (open)
    return { kind: !open.marker.announced && age(open.createdAt) < FILING_TAKES_MS ? 'leave' : 'update', issue: open };

  const [closed] = same;
  if (closed) {
    const { reopened, mendedAt, good } = closed.marker;
    if (mendedAt && (await tracker.isBehind(range.bad, mendedAt))) return { kind: 'leave', issue: closed };
    if (!reopened && (await isClosedByUs(tracker, closed))) return { kind: 'reopen', issue: closed };
    const isSameFailure =
      good === range.goods[0] || (range.origin === 'walk' && age(closed.closedAt) < DISMISSAL_LASTS_MS);
    if (commit !== null || isSameFailure) return { kind: 'leave', issue: closed };
  }

  const awaitsThisAnswer = ({ isOpen, marker }: OurIssue) => {
    const greenSince = range.origin === 'last-green' && marker.good !== undefined && marker.good !== range.goods[0];
    const unanswered = ['incomplete', 'ambiguous'].includes(marker.status) && !greenSince;
    return isOpen && !marker.culprit && (unanswered || marker.corrects === commit);
  };
  const waiting = ofBranch.find(awaitsThisAnswer);
  return waiting ? { kind: 'update', issue: waiting } : { kind: 'create' };
}

/** A person may have reopened and closed it since, and with a personal token they have our login too. */
async function isClosedByUs(tracker: Tracker, { number, marker, author, closedAt }: OurIssue): Promise<boolean> {
  if (marker.closedByUs === undefined || age(marker.closedByUs) - age(closedAt) > CLOSING_TAKES_MS) return false;
  const { closedBy } = await tracker.get(number);
  return closedBy === undefined || closedBy === author;
}
