import type { PageContext } from '../report/context.ts';
import { renderMarkdown } from '../report/markdown.ts';
import type { Filing } from './filing.ts';
import { BODY_LIMIT, packState, writeBody, type Body, type Marker } from '../formats/issue-body.ts';
import { newNonce, type OurIssue } from './tracker.ts';

// What is left for our page however much people have added, and what a late field in the marker may need.
const LEAST_PAGE = 4000;
const MARKER_MARGIN = 300;

/** The text and marker that a result gives an issue. */
export class Draft {
  readonly answerChanged: boolean;
  readonly #filing: Filing;
  readonly #former: OurIssue | undefined;
  readonly #related: number[];
  readonly #marker: Marker;
  readonly #state: string;

  constructor(filing: Filing, former: OurIssue | undefined, ofTest: readonly OurIssue[]) {
    const { report, test, branch, requested } = filing;
    this.#filing = filing;
    this.#former = former;
    this.#state = packState(filing.saved);
    this.#related = ofTest
      .filter(({ number, isOpen }) => number < (former?.number ?? Infinity) && (isOpen || number === ofTest[0]?.number))
      .map(({ number }) => number);
    const culprit = report.commit ?? undefined;
    this.answerChanged = former?.marker.culprit !== culprit || former?.marker.status !== report.status;
    const isRebisect = requested !== undefined && former !== undefined;
    this.#marker = {
      since: new Date().toISOString(),
      claims: [],
      nonce: newNonce(),
      announced: true,
      branch,
      ...former?.marker,
      ...(!isRebisect && filing.wishes),
      lastSeen: new Date().toISOString(),
      test,
      name: report.name.slice(0, 200),
      status: report.status,
      culprit,
      good: report.range.goods[0],
      bad: isRebisect ? former.marker.bad : report.range.bad,
      times: (former?.marker.times ?? 0) + (isRebisect ? 0 : 1),
      corrects:
        this.answerChanged && former?.marker.culprit !== undefined ? former.marker.culprit : former?.marker.corrects,
    };
  }

  write(
    step: { claims: boolean; mention: boolean; notifiedIn?: number; number?: number },
    marks: Partial<Marker>,
  ): { title: string; body: Body } {
    const { report, contextFor, requested } = this.#filing;
    const { since, times, corrects, culprit } = this.#marker;
    const claims = [...new Set([...this.#marker.claims, ...(step.claims && culprit ? [culprit] : [])])].slice(-10);
    const context: PageContext = {
      ...contextFor(step.number ?? this.#former?.number, step),
      stillFailing: times > 1 && requested === undefined ? { since, times } : undefined,
      corrects: corrects === culprit ? undefined : corrects,
      relatedIssues: this.#related,
      notifiedIn: step.notifiedIn,
    };
    const frame: Body = {
      before: this.#former?.before ?? '',
      after: this.#former?.after ?? '',
      marker: { ...this.#marker, claims, ...marks },
      page: '',
      state: this.#state,
    };
    const room = () => BODY_LIMIT - MARKER_MARGIN - writeBody(frame).length;
    if (room() < LEAST_PAGE) frame.state = '';
    const { title, body: page } = renderMarkdown(report, context, room());
    return { title, body: { ...frame, page } };
  }
}
