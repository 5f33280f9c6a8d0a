import { setTimeout as sleep } from 'node:timers/promises';
import { packState, type Marker } from '../../formats/issue-body.ts';
import { duplicateComment } from '../../report/comments.ts';
import { Draft, type Material } from './draft.ts';
import { issuesOf, sightingOn } from './job.ts';
import { isBeingFiled, type Placement } from './placement.ts';
import { isAbout } from './topics.ts';
import { newNonce, type IssueChange, type OurIssue, type Tracker } from './tracker.ts';

export interface Filing extends Material {
  tracker: Tracker;
  labels: string[];
  /** Whether any channel is to reach the author, or may be once GitHub says who that is. */
  wantsToNotify: boolean;
  /** Called as soon as the topic has an issue, which a later step may still fail to finish. */
  onIssue: (issue: OurIssue) => void;
  /** Reaches the author through the channels `owed`, or all. Gives those that a later night must make up for. */
  notify: (issue: OurIssue, { owed, isFirst }: { owed?: string[]; isFirst: boolean }) => Promise<string[]>;
  /** How long a claim waits for those that other jobs had on their way. */
  claimWaitMs: number;
}

export interface Filed {
  issue: OurIssue;
  action: 'created' | 'updated' | 'reopened' | 'left alone';
  /** Writes the issue again with more in its marker. Missing where it was left alone. */
  amend?: (marks: Partial<Marker>) => Promise<OurIssue>;
}

const MOST_CLAIMS = 10;

/**
 * Files a topic. GitHub has no locks, so the author is notified by election: a job claims the commit in its issue's
 * marker, waits, and lists again. The oldest issue with the claim wins, and within one issue the last to write.
 */
export async function file(filing: Filing, placement: Placement): Promise<Filed> {
  const { tracker, topic, job, isAsked } = filing;
  if (placement.action === 'leave') return leave(filing, placement.issue);
  if (placement.action === 'keep-answer') {
    filing.onIssue(placement.issue);
    return leave(filing, await tracker.update({ ...placement.issue, state: packState(filing.saved) }));
  }

  const culprit = topic.lead.commit ?? '';
  const mayClaim = culprit !== '' && filing.wantsToNotify && !hasTold(placement.issue, culprit);
  // The election holds only if the claim follows close upon the look at the others.
  if (mayClaim) await tracker.list();
  const former =
    issuesOf(job, tracker.known).find(({ number }) => number === placement.issue?.number) ?? placement.issue;
  if (former && mayClaim && !isAsked && isBeingFiled(former, Date.now())) return leave(filing, former);
  if (former) filing.onIssue(former);

  const draft = new Draft(filing, former);
  const hadClaim = former?.marker.claims.includes(culprit) ?? false;
  const holders = (own: number | undefined) =>
    tracker.known.filter(({ number, marker }) => number !== own && marker.claims.includes(culprit));
  const outranks = (own: number) => (other: OurIssue) =>
    other.marker.announced || !!other.marker.owed || other.number < own;
  let notifiedIn = holders(former?.number).findLast(hadClaim ? outranks(former!.number) : () => true)?.number;
  const isNews = draft.answerChanged || !former?.marker.announced;
  const claims = mayClaim && isNews && !hasTold(former, culprit) && notifiedIn === undefined;
  // An issue that a re-bisect corrects is news again, even if it had been closed.
  const reopens = placement.action === 'reopen' || (former?.isOpen === false && draft.answerChanged && culprit !== '');

  const claimedBy = claims ? { job: newNonce(), at: new Date().toISOString() } : undefined;
  let marker: Marker = {
    ...draft.marker,
    ...(claims && { claims: [...new Set([...draft.marker.claims, culprit])].slice(-MOST_CLAIMS) }),
    ...(reopens && { reopened: true, closedByUs: undefined }),
    announced: former !== undefined && !claims,
    claimedBy,
    owed: claims && hadClaim ? former?.marker.owed : undefined,
  };
  let issue: OurIssue;
  const save = async (to: OurIssue, marks: Partial<Marker>, change: IssueChange = {}) => {
    marker = { ...marker, ...marks };
    const { title, ...body } = draft.write(marker, { number: to.number, notifiedIn });
    return (issue = await tracker.update({ ...to, ...body }, { ...change, ...(title !== to.title && { title }) }));
  };
  if (former) issue = await save(former, {}, reopens ? { state: 'open', state_reason: 'reopened' } : {});
  else {
    const { title = '', ...body } = draft.write(marker, { notifiedIn });
    issue = await tracker.create(title, body, filing.labels);
    filing.onIssue(issue);
  }
  const action = reopens ? 'reopened' : former ? 'updated' : 'created';
  const amend = (marks: Partial<Marker>) => save(issue, marks);
  if (former && !claims) return { issue, action, amend };

  if (claims) await sleep(filing.claimWaitMs);
  // Better to risk a second issue than to leave this one without its mention.
  await tracker.list().catch(() => []);
  const twin = former ? undefined : olderTwin(filing, issue);
  if (twin) {
    const duplicate = {
      ...issue,
      marker: { ...marker, duplicate: true },
      page: duplicateComment(twin.number),
      state: '',
    };
    await tracker.update(duplicate, { state: 'closed', state_reason: 'not_planned' });
    return leave(filing, twin);
  }
  const listed = tracker.known.find(({ number }) => number === issue.number) ?? issue;
  if (listed.marker.claimedBy?.job !== claimedBy?.job) return leave(filing, listed);

  notifiedIn ??= holders(issue.number).findLast(outranks(issue.number))?.number;
  const wins = claims && notifiedIn === undefined;
  const owed = wins ? await filing.notify(issue, { owed: marker.owed, isFirst: !hadClaim }) : [];
  await amend({
    claims: wins ? marker.claims : marker.claims.filter((commit) => commit !== culprit),
    announced: owed.length === 0,
    owed: owed.length > 0 ? owed : undefined,
    claimedBy: undefined,
  });
  return { issue, action, amend };
}

const hasTold = (issue: OurIssue | undefined, culprit: string) =>
  issue?.marker.announced === true && issue.marker.claims.includes(culprit);

function leave({ onIssue }: Filing, issue: OurIssue): Filed {
  onIssue(issue);
  return { issue, action: 'left alone' };
}

/** The issue that another run of this job filed about the same topic at the same moment. */
function olderTwin({ tracker, job, topic }: Filing, own: OurIssue): OurIssue | undefined {
  return issuesOf(job, tracker.known).findLast(
    ({ isOpen, number, marker }) =>
      isOpen &&
      number < own.number &&
      isAbout(marker, topic) &&
      (topic.kind !== 'shared' || sightingOn(job.branch, marker) !== undefined),
  );
}
