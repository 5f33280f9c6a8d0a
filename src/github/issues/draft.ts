import { BODY_LIMIT, MOST_TEST_IDS, packState, writeBody, type Body, type Marker } from '../../formats/issue-body.ts';
import { focusOn, type Report } from '../../formats/report.ts';
import type { SavedHunt } from '../../formats/saved-hunt.ts';
import type { PageContext } from '../../report/context.ts';
import { renderMarkdown, renderShared } from '../../report/writers/markdown.ts';
import { sightingsOf, withSighting, type Job } from './job.ts';
import { kindOf, passesNeededFor, sharesTests, type Topic } from './topics.ts';
import { newNonce, type OurIssue } from './tracker.ts';

/** What an issue is written from. */
export interface Material {
  job: Job;
  report: Report;
  topic: Topic;
  saved: SavedHunt;
  /** This job's issues as they were before tonight, newest first. */
  earlierIssues: readonly OurIssue[];
  /** A re-bisect of this very issue, which is no new sighting. */
  isAsked: boolean;
  wishes: Pick<Marker, 'notify' | 'neverNotify'>;
  /** Whether a test passed tonight or belongs to another topic, and so is no longer this issue's. */
  hasLeft: (testId: string) => boolean;
  contextFor: (issue: number | undefined) => PageContext;
}

// What is left for our page however much people have added, and what late fields in the marker may need.
const LEAST_PAGE = 4000;
const MARKER_MARGIN = 2500;

/** The text and marker that a topic gives an issue. */
export class Draft {
  readonly answerChanged: boolean;
  readonly marker: Marker;
  readonly #material: Material;
  readonly #former: OurIssue | undefined;
  readonly #state: string;

  constructor(material: Material, former: OurIssue | undefined) {
    const { commit, status, dependency } = material.topic.lead;
    this.#material = material;
    this.#former = former;
    this.#state = packState(material.saved);
    this.answerChanged =
      former?.marker.culprit !== (commit ?? undefined) ||
      former?.marker.status !== status ||
      former.marker.dependency?.version !== dependency?.to;
    this.marker = markerFor(material, former?.marker, this.answerChanged);
  }

  /** The title is left out where a person has chosen one, and the answer is the same. */
  write(marker: Marker, { number, notifiedIn }: { number?: number; notifiedIn?: number }): Body & { title?: string } {
    const { report, topic, job, isAsked, contextFor } = this.#material;
    const { since, times, corrects, culprit, revert } = marker;
    const given = contextFor(number);
    const otherBranches = sightingsOf(marker).flatMap(({ name }) => (name === job.branch ? [] : name));
    const context: PageContext = {
      ...given,
      stillFailing: times > 1 && !isAsked ? { since, times } : undefined,
      corrects: corrects === culprit ? undefined : corrects,
      relatedIssues: this.#relatedIssues(),
      otherBranches: otherBranches.length > 0 ? otherBranches : undefined,
      revertUrl:
        revert && revert.culprit === culprit && !revert.isOver
          ? `${given.repositoryUrl}/pull/${revert.pull}`
          : undefined,
      notifiedIn,
    };
    const frame: Body = {
      before: this.#former?.before ?? '',
      after: this.#former?.after ?? '',
      marker,
      page: '',
      state: this.#state,
    };
    const room = () => BODY_LIMIT - MARKER_MARGIN - writeBody(frame).length;
    if (room() < LEAST_PAGE) frame.state = '';
    const { title, body: page } =
      topic.kind === 'shared'
        ? renderShared(report, topic.findings, context, room())
        : renderMarkdown(focusOn(report, topic.lead), context, room());
    const mayRetitle = this.answerChanged || this.#former?.title === this.#former?.marker.title;
    return mayRetitle ? { ...frame, page, title, marker: { ...marker, title: title.trim() } } : { ...frame, page };
  }

  #relatedIssues(): number[] {
    const { earlierIssues, topic } = this.#material;
    const related = earlierIssues.filter(({ marker }) => sharesTests(marker, topic.testIds));
    return related
      .filter(({ number, isOpen }, index) => number < (this.#former?.number ?? Infinity) && (isOpen || index === 0))
      .map(({ number }) => number);
  }
}

function markerFor(material: Material, former: Marker | undefined, answerChanged: boolean): Marker {
  const { job, report, topic, isAsked, wishes, hasLeft } = material;
  const { status, commit, dependency, range } = topic.lead;
  const now = new Date().toISOString();
  const isSameFailure =
    former !== undefined && kindOf(former) === topic.kind && (topic.kind === 'shared' || !answerChanged);
  // A test that was skipped or not reached tonight has not been fixed.
  const unseen = isSameFailure ? (former.tests ?? []).filter((id) => !hasLeft(id)) : [];
  const tests = [...new Set([...topic.testIds, ...unseen])].slice(0, MOST_TEST_IDS);
  // Tonight's few runs may all fail, though the first hunt saw the test pass as well.
  const passesNeeded = Math.max(passesNeededFor(topic), (!answerChanged && former?.passesNeeded) || 1);
  const sighting = {
    bad: range.bad,
    branches: withSighting(former, { name: job.branch, bad: range.bad, lastSeen: now }),
  };
  return {
    since: now,
    claims: [],
    nonce: newNonce(),
    announced: true,
    branch: job.branch,
    bad: range.bad,
    ...former,
    ...(!isAsked && { ...wishes, ...sighting }),
    lastSeen: now,
    test: job.test,
    name: report.name.slice(0, 200),
    status,
    culprit: commit ?? undefined,
    dependency: dependency && { name: dependency.name, version: dependency.to },
    tests: tests.length > 0 ? tests : undefined,
    passesNeeded: passesNeeded > 1 ? passesNeeded : undefined,
    good: range.goods[0],
    times: (former?.times ?? 0) + (isAsked ? 0 : 1),
    corrects: answerChanged && former?.culprit !== undefined ? former.culprit : former?.corrects,
  };
}
