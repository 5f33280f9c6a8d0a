import { BODY_LIMIT, MOST_TEST_IDS, packState, writeBody, type Body, type Marker } from '../../formats/issue-body.ts';
import { PLACE_STATE_LIMIT, type Place } from '../../formats/places.ts';
import { focusOn, type Report } from '../../formats/report.ts';
import type { SavedHunt } from '../../formats/saved-hunt.ts';
import type { PageContext } from '../../report/context.ts';
import { addedFailingTest } from '../../report/culprit/found.ts';
import { sharedTitle, titleOf } from '../../report/title.ts';
import { renderMarkdown, renderShared } from '../../report/writers/markdown.ts';
import { isHere, isOfLeg, leadOf, listsLegsOf, ownPlace, placesOf } from '../places/job.ts';
import { withOtherLegs, withoutOverduePlaces, withOwnWord, type Visit } from '../places/record.ts';
import { LEAST_PAGE, withPlacesShown } from '../places/section.ts';
import { isAbout, kindOf, passesNeededFor, releaseOf, sharesTests, type Topic } from './topics.ts';
import { newNonce, type OurIssue, type Revision } from './tracker.ts';

/** What an issue is written from. */
export interface Material {
  visit: Visit;
  report: Report;
  topic: Topic;
  saved: SavedHunt;
  /** The issues as they were before tonight, newest first. */
  earlierIssues: readonly OurIssue[];
  /** A re-bisect of this very issue, which is no new sighting. */
  isAsked: boolean;
  wishes: Pick<Marker, 'notify' | 'neverNotify' | 'reverts'>;
  /** Whether a test passed tonight or belongs to another topic, and so is no longer this issue's. */
  hasLeft: (testId: string) => boolean;
  contextFor: (issue: number | undefined) => PageContext;
}

// What late fields in the marker may need, and what a leg that is not listed yet will.
const MARKER_MARGIN = 2500;
const ROOM_FOR_A_LEG = 100;
// After so long without a word from the leg whose hunt the page shows, the page is another's to write.
const PAGE_IS_STALE_AFTER_MS = 8 * 86_400_000;

/** The marker once this leg has reported the topic. The page stays with one leg, and the others only add their places. */
export function markerFor(material: Material, former: Marker | undefined): { marker: Marker; answerChanged: boolean } {
  const { visit, report, topic, isAsked, wishes } = material;
  const { status, commit, range } = topic.lead;
  const dependency = releaseOf(topic.lead);
  const { job } = visit;
  const writesPage = !former || isAsked || takesPage(material, former);
  const answerChanged =
    writesPage &&
    (former?.culprit !== (commit ?? undefined) ||
      former?.status !== status ||
      former.dependency?.version !== dependency?.version);
  const isSameFailure = !!former && kindOf(former) === topic.kind && (topic.kind === 'shared' || !answerChanged);
  const places = placesFor(material, former, { writesPage, answerChanged, isSameFailure });
  const failing = places.filter(({ state }) => state === 'fails');
  const tests = [...new Set(failing.flatMap((place) => place.tests ?? []))].slice(0, MOST_TEST_IDS);
  const passesNeeded = Math.max(1, ...failing.map((place) => place.passesNeeded ?? 1));
  const now = new Date(visit.now).toISOString();
  const ofAll = {
    places,
    branches: undefined,
    tests: tests.length > 0 ? tests : undefined,
    passesNeeded: passesNeeded > 1 ? passesNeeded : undefined,
  };
  if (!writesPage) return { marker: { ...former, ...ofAll }, answerChanged };

  const marker = {
    ...{ since: now, claims: [], nonce: newNonce(), announced: true, toldIn: job.run, bad: range.bad },
    ...former,
    ...ofAll,
    ...(!isAsked && { ...wishes, bad: range.bad }),
    branch: job.branch,
    lastSeen: now,
    test: job.test,
    leg: job.leg,
    name: report.name.slice(0, 200),
    status,
    culprit: commit ?? undefined,
    exposedBy: commit === null ? undefined : topic.lead.exposedBy,
    addedTest: addedFailingTest(topic.lead) || undefined,
    dependency,
    good: range.goods[0],
    times: (former?.times ?? 0) + (isAsked ? 0 : 1),
    corrects: answerChanged && former?.culprit !== undefined ? former.culprit : former?.corrects,
  };
  return { marker, answerChanged };
}

function takesPage({ visit: { job, now }, topic }: Material, former: Marker): boolean {
  const lead = leadOf(former, job);
  if (lead?.state !== 'fails' || isHere(job, lead) || kindOf(former) !== topic.kind) return true;
  return now - Date.parse(lead.lastSeen) > PAGE_IS_STALE_AFTER_MS;
}

function placesFor(
  { visit, topic, isAsked, hasLeft, saved, earlierIssues }: Material,
  former: Marker | undefined,
  { writesPage, answerChanged, isSameFailure }: Record<'writesPage' | 'answerChanged' | 'isSameFailure', boolean>,
): Place[] {
  const { job } = visit;
  const { status, range } = topic.lead;
  const before = former && ownPlace(job, former);
  // A test that was skipped or not reached tonight has not been fixed.
  const unseen = isSameFailure && before?.state === 'fails' ? (before.tests ?? []).filter((id) => !hasLeft(id)) : [];
  const tests = [...new Set([...topic.testIds, ...unseen])].slice(0, MOST_TEST_IDS);
  // Tonight's few runs may all fail, though the first hunt saw the test pass as well.
  const inherited = topic.kind === 'shared' ? before?.passesNeeded : former?.passesNeeded;
  const passesNeeded = Math.max(passesNeededFor(topic), (!answerChanged && inherited) || 1);
  const needsOwnRuns = !writesPage && (status === 'incomplete' || topic.kind === 'release' || passesNeeded > 1);
  const found = {
    status,
    good: range.goods[0],
    tests: tests.length > 0 ? tests : undefined,
    firstTest: topic.lead.tests[0]?.slice(0, 100),
    passesNeeded: passesNeeded > 1 ? passesNeeded : undefined,
    hunted: saved.steps,
    hunt: (needsOwnRuns && packState(saved, PLACE_STATE_LIMIT)) || undefined,
  };

  // When the issue gets a new answer, the other legs have not confirmed it yet, and become unchecked.
  const isNewAnswer = former && (kindOf(former) !== topic.kind || former.culprit !== (topic.lead.commit ?? undefined));
  const places = (former ? placesOf(former, job) : []).map((place): Place => {
    if (isHere(job, place)) return isAsked ? { ...place, ...found } : place;
    if (isNewAnswer && place.state === 'fails' && !isOfLeg(job, place)) return { ...place, state: 'unchecked' };
    return place;
  });
  if (isAsked) return places;
  const listsLegs = !former || listsLegsOf(job, former);
  const word = { ...found, state: 'fails' as const, legs: listsLegs ? (job.legs ?? 1) : undefined };
  const withOwn = withOwnWord(withoutOverduePlaces(places, visit), visit, word);
  const inOtherIssues = earlierIssues.flatMap(({ marker }) =>
    marker.nonce === former?.nonce || isAbout(marker, topic) ? [] : placesOf(marker),
  );
  return listsLegs ? withOtherLegs(withOwn, visit, inOtherIssues) : withOwn;
}

/** The body for a marker. The title is left out where a person has chosen one, and the answer is the same. */
export function compose(
  material: Material,
  marker: Marker,
  { former, notifiedIn, answerChanged }: { former?: OurIssue; notifiedIn?: number; answerChanged?: boolean },
): Revision {
  const { report, topic, visit, isAsked, contextFor, saved } = material;
  const { job } = visit;
  const given = contextFor(former?.number);
  const shown = (body: Body) => withPlacesShown(body, given.repositoryUrl);
  if (former && !showsHuntOf(material, marker)) return { body: shown({ ...former, marker }) };

  const { since, times, corrects, culprit, revert, places = [] } = marker;
  const context: PageContext = {
    ...given,
    stillFailing: times > 1 && !isAsked ? { since, times } : undefined,
    corrects: corrects === culprit ? undefined : corrects,
    relatedIssues: relatedIssues(material, former),
    revertUrl:
      revert && revert.culprit === culprit && !revert.isOver ? `${given.repositoryUrl}/pull/${revert.pull}` : undefined,
    notifiedIn,
  };
  const frame = { before: former?.before ?? '', after: former?.after ?? '', marker, page: '', state: packState(saved) };
  const spare = MARKER_MARGIN + ROOM_FOR_A_LEG * Math.max(0, (job.legs ?? 0) - places.length);
  const room = () => BODY_LIMIT - spare - writeBody(shown(frame)).length;
  if (room() < LEAST_PAGE) frame.state = '';
  const { body: page } =
    topic.kind === 'shared'
      ? renderShared(report, topic.findings, context, room())
      : renderMarkdown(focusOn(report, topic.lead), context, room());
  if (!answerChanged && former?.title !== former?.marker.title) return { body: shown({ ...frame, page }) };

  const ofJob = job.leg !== undefined && listsLegsOf(job, marker) ? { ...report, name: job.name } : report;
  const isSeveral = topic.kind === 'shared' && topic.findings.length > 1;
  const title = isSeveral ? sharedTitle(ofJob, topic.findings) : titleOf(focusOn(ofJob, topic.lead));
  return { title, body: shown({ ...frame, page, marker: { ...marker, title: title.trim() } }) };
}

export const showsHuntOf = ({ visit: { job }, topic }: Material, marker: Marker): boolean =>
  marker.test === job.test &&
  marker.leg === job.leg &&
  marker.branch === job.branch &&
  marker.culprit === (topic.lead.commit ?? undefined);

function relatedIssues({ earlierIssues, topic, visit: { job } }: Material, former: OurIssue | undefined): number[] {
  const related = earlierIssues.filter(
    ({ marker }) =>
      placesOf(marker).some((place) => isOfLeg(job, place) && place.status) && sharesTests(marker, topic.testIds),
  );
  return related
    .filter(({ number, isOpen }, index) => number < (former?.number ?? Infinity) && (isOpen || index === 0))
    .map(({ number }) => number);
}
