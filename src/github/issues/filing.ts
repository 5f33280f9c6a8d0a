import { MOST_TEST_IDS, packState, type Marker } from '../../formats/issue-body.ts';
import { duplicateComment } from '../../report/comments.ts';
import { hasFailedHere } from '../places/job.ts';
import { compose, markerFor, showsHuntOf, type Material } from './draft.ts';
import { belongsIn, isBeingFiled, type Placement } from './placement.ts';
import { newNonce, type OurIssue, type Revision, type Tracker } from './tracker.ts';

export interface Filing extends Material {
  tracker: Tracker;
  labels: string[];
  /** The channels that are to reach the author, or may be once GitHub says who that is. */
  channels: string[];
  /** Called as soon as the topic has an issue, which a later step may still fail to finish. */
  onIssue: (issue: OurIssue) => void;
  /** Reaches the author through the channels `owed`. `record` stores those that a later job must make up for. */
  notify: (issue: OurIssue, owed: string[], record: (stillOwed: string[]) => Promise<unknown>) => Promise<void>;
}

export interface Filed {
  issue: OurIssue;
  action: 'created' | 'updated' | 'reopened' | 'left alone';
  /** The ids of the tests that the followers of a shared issue have not heard of. */
  newTests?: string[];
  /** Whether the page shows this leg's hunt. */
  writesPage?: boolean;
  /** Writes the issue again with more in its marker. Missing where it was left alone. */
  amend?: (marks: Partial<Marker>) => Promise<OurIssue>;
}

const MOST_CLAIMS = 10;

/** Files a topic. The author is notified by the one job whose claim to the commit stands in the marker. */
export async function file(filing: Filing, placement: Placement): Promise<Filed> {
  const { tracker, topic, visit } = filing;
  if (placement.issue) filing.onIssue(placement.issue);
  if (placement.action === 'leave') return { issue: placement.issue, action: 'left alone' };
  if (placement.action === 'keep-answer') {
    const state = packState(filing.saved);
    return { issue: await tracker.edit(placement.issue, (now) => ({ body: { ...now, state } })), action: 'left alone' };
  }

  const nonce = newNonce();
  let entry!: Entry;
  const enter = (former?: OurIssue) => (entry = entryIn(filing, former, { nonce, action: placement.action })).revision;
  let issue: OurIssue;
  if (placement.issue) issue = await tracker.edit(placement.issue, enter);
  else {
    const { title = '', body } = enter();
    issue = await tracker.create(title, body, filing.labels);
    filing.onIssue(issue);
    // Only a job that had no turn can have filed the same at the same moment.
    const twin = tracker.known.findLast(
      ({ isOpen, number, marker }) => isOpen && number < issue.number && belongsIn(marker, topic, visit.job),
    );
    if (twin) {
      await tracker.edit(issue, (own) => asDuplicate(own, twin));
      return file(filing, { topic, action: 'update', issue: twin });
    }
  }

  const { newTests, revision } = entry;
  let { notifiedIn } = entry;
  const amend = async (marks: Partial<Marker>) =>
    (issue = await tracker.edit(issue, (former) =>
      compose(filing, { ...former.marker, ...marks }, { former, notifiedIn }),
    ));
  const hasClaim = issue.marker.claimedBy?.job === nonce;
  // Without the lock, another job may meanwhile have written the same culprit into an older, unfinished issue.
  if (hasClaim && !tracker.hasTurn) {
    const unanswered = tracker.known.filter(
      ({ isOpen, number, marker }) => isOpen && number < issue.number && !marker.culprit,
    );
    await tracker.refresh(unanswered, { again: true }).catch(() => {});
    notifiedIn = notifierAmong(tracker.known, issue, topic.lead.commit!);
  }
  if (hasClaim && notifiedIn !== undefined) await amend(withoutClaim(issue.marker, topic.lead.commit!));
  else if (hasClaim) {
    await filing.notify(issue, issue.marker.owed ?? [], (owed) =>
      amend({ announced: owed.length === 0, owed: owed.length > 0 ? owed : undefined, claimedBy: undefined }),
    );
    // The page of a new issue can only now tell its own number.
  } else if (!placement.issue) await amend({});
  const action = revision.state === 'open' ? 'reopened' : placement.issue ? 'updated' : 'created';
  return { issue, action, newTests, writesPage: showsHuntOf(filing, issue.marker), amend };
}

interface Entry {
  revision: Revision;
  /** Another issue whose job it was to notify the author. */
  notifiedIn?: number;
  newTests: string[];
}

function entryIn(
  filing: Filing,
  former: OurIssue | undefined,
  { nonce, action }: { nonce: string; action: Placement['action'] },
): Entry {
  const { tracker, topic, visit, isAsked } = filing;
  const { marker, answerChanged } = markerFor(filing, former?.marker);
  const culprit = topic.lead.commit ?? '';
  const hadClaim = marker.claims.includes(culprit);
  const notifiedIn = notifierAmong(tracker.known, former, culprit);

  const isTaken = !!former && !isAsked && isBeingFiled(former, Date.now(), { hasTurn: tracker.hasTurn });
  // A job that joins may be set to notify, where the one that filed was not.
  const isNews = !marker.announced || (!hadClaim && (answerChanged || !hasFailedHere(visit.job, former!.marker)));
  if (culprit !== '' && filing.channels.length > 0 && isNews && !isTaken && notifiedIn === undefined) {
    marker.announced = false;
    // Earlier releases mailed with their claim, and did not record it.
    marker.owed = hadClaim ? (marker.owed ?? filing.channels.filter((one) => one !== 'email')) : filing.channels;
    marker.claims = [...new Set([...marker.claims, culprit])].slice(-MOST_CLAIMS);
    marker.claimedBy = { job: nonce, at: new Date().toISOString(), inTurn: tracker.hasTurn };
  } else if (!isTaken && (notifiedIn !== undefined || !hadClaim)) Object.assign(marker, withoutClaim(marker, culprit));

  // An issue that a re-bisect corrects is news again, even if it had been closed.
  const reopens = former?.isOpen === false && (action === 'reopen' || (isAsked && answerChanged && culprit !== ''));
  if (reopens) {
    // Reopening for a leg that never had the failure is no relapse, so firstbad may still close the issue.
    // That holds only once, since a matrix may have other legs every night.
    const isElsewhere = !isAsked && !marker.reopenedElsewhere && !hasFailedHere(visit.job, former.marker);
    Object.assign(marker, { [isElsewhere ? 'reopenedElsewhere' : 'reopened']: true, closedByUs: undefined });
  }
  const newTests = former ? testsToTellOf(filing, former.marker) : [];
  if (reopens || newTests.length > 0) marker.toldIn = visit.job.run;
  const revision = compose(filing, marker, { former, notifiedIn, answerChanged });
  return {
    revision: reopens ? { ...revision, state: 'open', state_reason: 'reopened' } : revision,
    notifiedIn,
    newTests,
  };
}

/** Of two issues that both claim a commit, it is the one that has begun to notify, or else the older. */
function notifierAmong(issues: readonly OurIssue[], own: OurIssue | undefined, culprit: string): number | undefined {
  const hasBegun = ({ announced, owed, claimedBy }: Marker) => announced || (owed !== undefined && !claimedBy);
  const outranks = ({ number, marker }: OurIssue) =>
    !own?.marker.claims.includes(culprit) || hasBegun(marker) || (number < own.number && !hasBegun(own.marker));
  return issues.findLast(
    (other) => other.number !== own?.number && other.marker.claims.includes(culprit) && outranks(other),
  )?.number;
}

const withoutClaim = ({ claims }: Marker, culprit: string): Partial<Marker> => ({
  claims: claims.filter((commit) => commit !== culprit),
  announced: true,
  owed: undefined,
  claimedBy: undefined,
});

/** Once in a run, however many legs it has. */
function testsToTellOf({ topic, visit: { job } }: Filing, { tests, toldIn }: Marker): string[] {
  const wasTold = toldIn !== undefined && toldIn === job.run;
  if (topic.kind !== 'shared' || !tests || tests.length >= MOST_TEST_IDS || wasTold) return [];
  return topic.testIds.filter((id) => !tests.includes(id));
}

const asDuplicate = (own: OurIssue, twin: OurIssue): Revision => ({
  body: { ...own, marker: { ...own.marker, duplicate: true }, page: duplicateComment(twin.number), state: '' },
  state: 'closed',
  state_reason: 'not_planned',
});
