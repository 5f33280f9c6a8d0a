import type { Report } from '../formats/report.ts';
import type { SavedHunt } from '../formats/saved-hunt.ts';
import { cameBackComment, duplicateComment, rebisectComment } from '../report/comments.ts';
import type { PageContext } from '../report/context.ts';
import { Draft } from './draft.ts';
import { packState, type Marker } from '../formats/issue-body.ts';
import { place, type Placement } from './placement.ts';
import type { IssueChange, OurIssue, Tracker } from './tracker.ts';

export interface Filing {
  tracker: Tracker;
  report: Report;
  saved: SavedHunt;
  test: string;
  branch: string;
  labels: string[];
  /** The issue that a re-bisect was asked for. */
  requested: number | undefined;
  /** Whether any channel is to reach the author. */
  wantsToNotify: boolean;
  /** False when GitHub failed to say who the author is. The next night then makes up for the mention. */
  knowsAuthor: boolean;
  wishes: Pick<Marker, 'notify' | 'neverNotify'>;
  contextFor: (issue: number | undefined, { mention }: { mention: boolean }) => PageContext;
}

export interface Filed {
  issue: OurIssue;
  action: 'created' | 'updated' | 'reopened' | 'left alone';
  /** This job, and no other, is to notify the author. */
  notifies: boolean;
  /** An earlier night could not add the mention, but has sent the mail. */
  catchesUp?: boolean;
  /** To be posted on the issue. It is left to the caller, so that its failure cannot hold up the mail. */
  comment?: string;
}

/**
 * Files a result in two steps. The first claims the commit and mentions nobody. A fresh list then shows whether another
 * job was quicker, and only the winner's second step mentions the author.
 */
export async function fileReport(filing: Filing, onFiled: (issue: OurIssue) => void): Promise<Filed> {
  const { tracker, report, test, requested } = filing;
  const ofTest = (await tracker.list()).filter(({ marker }) => marker.test === test);
  const asked = requested === undefined ? undefined : (await tracker.get(requested)).issue;
  const placement: Placement = asked
    ? { kind: 'update', issue: asked }
    : await place(tracker, ofTest, report, filing.branch);
  const former = placement.kind === 'create' ? undefined : placement.issue;
  if (former) onFiled(former);
  if (placement.kind === 'leave') return { issue: placement.issue, action: 'left alone', notifies: false };

  // An unfinished hunt is no other answer, so the issue keeps its culprit and takes only the runs.
  if (asked && (report.status === 'aborted' || (report.status === 'incomplete' && asked.marker.culprit))) {
    if (report.status === 'incomplete') await tracker.update({ ...asked, state: packState(filing.saved) });
    const comment = rebisectComment(report, filing.contextFor(asked.number, { mention: false }), undefined);
    return { issue: asked, action: 'left alone', notifies: false, comment };
  }

  const draft = new Draft(filing, former, ofTest);
  const rival = (own: OurIssue | undefined) =>
    tracker.known.find(
      ({ number, marker }) =>
        number !== own?.number &&
        marker.claims.includes(report.commit ?? '') &&
        (marker.announced || number < (own?.number ?? Infinity)),
    );
  const alreadyTold = former?.marker.announced === true && former.marker.claims.includes(report.commit ?? '');
  const isNews = former === undefined || draft.answerChanged || !former.marker.announced;
  const claims =
    (filing.wantsToNotify || !filing.knowsAuthor) && report.commit !== null && isNews && !alreadyTold && !rival(former);
  // An issue that a re-bisect corrects is news again, even if it had been closed.
  const reopens =
    placement.kind === 'reopen' || (former?.isOpen === false && draft.answerChanged && report.commit !== null);

  let issue: OurIssue;
  if (former) {
    const change: IssueChange = reopens ? { state: 'open', state_reason: 'reopened' } : {};
    const marks = { announced: !claims, ...(reopens && { reopened: true, closedByUs: undefined }) };
    const { title, body } = draft.write({ claims, mention: false, notifiedIn: rival(former)?.number }, marks);
    issue = await tracker.update({ ...former, ...body }, draft.answerChanged ? { ...change, title } : change);
  } else {
    const { title, body } = draft.write({ claims, mention: false }, { announced: false });
    issue = await tracker.create(title, body, filing.labels);
    onFiled(issue);
  }

  let notifies = false;
  if (claims || !former) {
    // Better to risk a second issue than to leave this one without its mention.
    await tracker.list().catch(() => []);
    const twin = former
      ? undefined
      : tracker.known.findLast(
          (other) =>
            other.isOpen &&
            other.number < issue.number &&
            other.marker.test === test &&
            other.marker.culprit === issue.marker.culprit,
        );
    if (twin) {
      onFiled(twin);
      const marker = { ...issue.marker, duplicate: true };
      await tracker.update(
        { ...issue, marker, page: duplicateComment(twin.number), state: '' },
        { state: 'closed', state_reason: 'not_planned' },
      );
      return { issue: twin, action: 'left alone', notifies: false };
    }
    const notifiedIn = rival(issue)?.number;
    notifies = claims && notifiedIn === undefined;
    issue = await tracker.update({
      ...issue,
      ...draft.write(
        { claims: notifies, mention: notifies, notifiedIn, number: issue.number },
        { announced: !notifies || filing.knowsAuthor },
      ).body,
    });
  }

  const context = filing.contextFor(issue.number, { mention: false });
  const comment = asked
    ? rebisectComment(report, context, asked.marker.culprit)
    : reopens
      ? cameBackComment(report, context)
      : undefined;
  const action = reopens ? 'reopened' : former ? 'updated' : 'created';
  return { issue, action, notifies, catchesUp: !draft.answerChanged, comment };
}
