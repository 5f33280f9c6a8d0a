import { MOST_TEST_IDS, type Marker } from '../../formats/issue-body.ts';
import { concernsJob, hasFailedHere, isHere, ownPlace, placesOf, type Job } from '../places/job.ts';
import { isAbout, kindOf, releaseOf, sharesTests, type Topic } from './topics.ts';
import type { OurIssue } from './tracker.ts';

/** What is to be done with a topic. */
export type Placement =
  /** `postpone`: tonight has had its share of new issues. `ignore`: it is not worth one. */
  | { topic: Topic; action: 'create' | 'postpone' | 'ignore'; issue?: undefined }
  /** `keep-answer`: an unfinished re-bisect is no other answer, so the issue takes only its runs. */
  | { topic: Topic; action: 'update' | 'reopen' | 'leave' | 'keep-answer'; issue: OurIssue };

/** All that the decision depends on. */
export interface Situation {
  /** Of every job, newest first. */
  issues: readonly OurIssue[];
  job: Job;
  now: number;
  /** The issue that a re-bisect was asked for. */
  asked?: OurIssue;
  /** Numbers of closed issues whose last close was ours. */
  closedByUs: ReadonlySet<number>;
  /** Numbers of closed issues whose fix is newer than the commit tested, as in a rerun of an old night. */
  fixedLater: ReadonlySet<number>;
}

export const MOST_NEW_ISSUES = 5;
// A job needs seconds from filing an issue to notifying. One that is younger than this is still that job's.
const FILING_TAKES_MS = 5 * 60_000;
// Without a record of green runs, there is no telling whether a failure is the one that a person dismissed.
const DISMISSAL_LASTS_MS = 30 * 86_400_000;

/** Another job is in the middle of filing it. One that did so in its turn is done by the time that we have ours. */
export function isBeingFiled({ marker, createdAt }: OurIssue, now: number, { hasTurn = true } = {}): boolean {
  if (marker.announced || (marker.owed && !marker.claimedBy) || (marker.claimedBy?.inTurn && hasTurn)) return false;
  return now - Date.parse(marker.claimedBy?.at ?? createdAt) < FILING_TAKES_MS;
}

/** Decides where each topic belongs. No issue gets two. */
export function place(topics: readonly Topic[], situation: Situation): Placement[] {
  const answer = situation.asked && answerTo(situation.asked, topics, situation);
  const others = topics.filter((topic) => topic !== answer?.topic);
  const issues = situation.issues.filter(({ number }) => number !== answer?.issue?.number);
  const placed = new Map<Topic, Placement>(answer ? [[answer.topic, answer]] : []);
  const taken = new Set<OurIssue>();

  for (const topic of others) {
    // A re-bisect may run another command than the nightly, whose other failures are no business of this job's.
    const isForeign = situation.asked && !sharesTests(situation.asked.marker, topic.testIds);
    const own: Placement | undefined = isForeign
      ? { topic, action: 'ignore' }
      : topic.isWorthAnIssue
        ? amongKnownIssues(topic, { ...situation, issues })
        : undefined;
    if (own) placed.set(topic, own);
    if (own?.issue) taken.add(own.issue);
  }
  for (const topic of others.filter((unplaced) => !placed.has(unplaced))) {
    const issue = issues.find((candidate) => !taken.has(candidate) && awaits(candidate, topic, situation.job));
    if (issue) taken.add(issue);
    placed.set(
      topic,
      issue ? { topic, action: 'update', issue } : { topic, action: topic.isWorthAnIssue ? 'create' : 'ignore' },
    );
  }
  return limitNewIssues(topics.map((topic) => placed.get(topic)!));
}

function answerTo(issue: OurIssue, topics: readonly Topic[], { issues }: Situation): Placement | undefined {
  const related = topics.filter(({ testIds }) => sharesTests(issue.marker, testIds));
  const hasNoIssue = (topic: Topic) => !issues.some(({ marker }) => topic.kind !== 'shared' && isAbout(marker, topic));
  const topic =
    topics.find((candidate) => candidate.isWorthAnIssue && isAbout(issue.marker, candidate)) ??
    related.find(hasNoIssue) ??
    related[0] ??
    topics[0];
  if (!topic) return undefined;
  const keepsAnswer = topic.lead.status === 'incomplete' && kindOf(issue.marker) !== 'shared';
  return { topic, action: keepsAnswer ? 'keep-answer' : 'update', issue };
}

function amongKnownIssues(topic: Topic, situation: Situation): Placement | undefined {
  const { issues, job, now } = situation;
  const known = issues.filter(({ marker }) => belongsIn(marker, topic, job));
  // Earlier releases filed an issue for each leg, and a leg stays with its own.
  const own = known.filter(({ marker }) => hasFailedHere(job, marker));
  const open = own.findLast(({ isOpen }) => isOpen);
  if (open) return { topic, action: isBeingFiled(open, now) ? 'leave' : 'update', issue: open };

  const release = issues.find(
    (issue) => issue.isOpen && hasFailedHere(job, issue.marker) && couldNotCheck(topic, issue),
  );
  if (release) return { topic, action: 'leave', issue: release };

  const closed = amongClosedIssues(topic, own, situation);
  const another = known.findLast(({ isOpen }) => isOpen);
  if (another && closed?.action !== 'leave') return { topic, action: 'update', issue: another };
  return closed ?? amongClosedIssues(topic, known, situation);
}

/** A commit and a package are the same everywhere. Failures with neither are shared by one job on one branch. */
export const belongsIn = (marker: Marker, topic: Topic, job: Job): boolean =>
  isAbout(marker, topic) && (topic.kind !== 'shared' || concernsJob(job, marker));

function amongClosedIssues(topic: Topic, closed: readonly OurIssue[], situation: Situation): Placement | undefined {
  const { closedByUs, fixedLater } = situation;
  const issue = closed.find(
    ({ marker }) =>
      marker.dependency?.version === releaseOf(topic.lead)?.version &&
      (topic.kind !== 'shared' || sharesTests(marker, topic.testIds)),
  );
  if (!issue) return undefined;
  if (fixedLater.has(issue.number)) return { topic, action: 'leave', issue };
  if (closedByUs.has(issue.number) && !issue.marker.reopened) return { topic, action: 'reopen', issue };
  return topic.kind !== 'shared' || wasDismissed(topic, issue, situation)
    ? { topic, action: 'leave', issue }
    : undefined;
}

/** The tests of a release's issue still fail, and tonight the registry or the other repository could not be asked why. */
function couldNotCheck({ kind, lead, testIds }: Topic, { marker }: OurIssue): boolean {
  const wasHindered = lead.releaseSearch?.outcome === 'unavailable' || lead.upstreamSearch !== undefined;
  if (kind !== 'shared' || kindOf(marker) !== 'release' || !wasHindered) return false;
  return testIds.every((id) => marker.tests?.includes(id));
}

function wasDismissed({ findings, testIds }: Topic, { marker, closedAt }: OurIssue, { job, now }: Situation): boolean {
  const { tests = [] } = marker;
  const good = ownPlace(job, marker)?.good ?? marker.good;
  const knowsAllTests = tests.length > 0 && tests.length < MOST_TEST_IDS;
  if (knowsAllTests && testIds.some((id) => !tests.includes(id))) return false;
  const isRecent = now - Date.parse(closedAt ?? '') < DISMISSAL_LASTS_MS;
  return findings.some(
    ({ range }) => range.goods[0] === good || (['walk', 'earlier-hunt'].includes(range.origin) && isRecent),
  );
}

/** Whether the issue has no answer yet, and this topic is it for every leg that fails there. */
function awaits({ isOpen, marker }: OurIssue, topic: Topic, job: Job): boolean {
  if (!isOpen || kindOf(marker) !== 'shared' || !hasFailedHere(job, marker)) return false;
  const { range, commit } = topic.lead;
  if (commit !== null && marker.corrects === commit) return true;
  const failing = placesOf(marker, job).filter((place) => place.state === 'fails' || isHere(job, place));
  return failing.every((place) => {
    const { status = '', good } = place;
    if (!sharesTests(place, topic.testIds)) return false;
    if (topic.kind === 'release') return true;
    if (topic.kind === 'shared') return status === 'incomplete';
    const wasGreenSince = range.origin === 'last-green' && good !== undefined && good !== range.goods[0];
    return ['incomplete', 'ambiguous'].includes(status) && !(wasGreenSince && isHere(job, place));
  });
}

function limitNewIssues(placements: readonly Placement[]): Placement[] {
  const isUnfinished = ({ topic }: Placement) => Number(topic.lead.status === 'incomplete');
  // An unfinished hunt cannot wait, since its issue is what keeps its runs.
  const queue = placements
    .filter(({ action }) => action === 'create')
    .sort((a, b) => isUnfinished(b) - isUnfinished(a));
  return placements.map((placement) =>
    queue.indexOf(placement) < MOST_NEW_ISSUES ? placement : { topic: placement.topic, action: 'postpone' },
  );
}
