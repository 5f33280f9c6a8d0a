import { packState } from '../../formats/issue-body.ts';
import { PLACE_STATE_LIMIT } from '../../formats/places.ts';
import { focusOn } from '../../formats/report.ts';
import { rebisectComment } from '../../report/comments.ts';
import { concernsJob, isHere, isOfLeg, listsLegsOf, ownPlace, placesOf } from '../places/job.ts';
import { withOwnWord } from '../places/record.ts';
import { withPlaces } from '../places/section.ts';
import { postComment } from './closing.ts';
import type { Round } from './file-topic.ts';
import type { OurIssue, Revision } from './tracker.ts';

/**
 * An aborted search files nothing, but the issue that it was working on keeps its runs for the next try. For a leg
 * that `fail-fast` cancelled, any issue of its job will do: it may be cancelled every night, and must still get on.
 */
export async function keepAbortedRuns(round: Round, untouched: readonly OurIssue[]): Promise<OurIssue | undefined> {
  const { step, hunted, journal, visit } = round;
  const { report, asked, signal } = hunted;
  const { job } = visit;
  const aborted = report.findings.filter(({ status }) => status === 'aborted');
  if (aborted.length === 0) return undefined;
  const wasResumed = ({ number, isOpen, marker }: OurIssue) =>
    asked ? number === asked.number : isOpen && ownPlace(job, marker)?.status === 'incomplete';
  const ofJob = step.tracker.known.filter(({ isOpen, marker }) => signal.aborted && isOpen && concernsJob(job, marker));
  const issue =
    untouched.find(wasResumed) ??
    ofJob.find(({ marker }) => ownPlace(job, marker)?.hunt) ??
    ofJob.find(({ marker }) => ownPlace(job, marker) ?? listsLegsOf(job, marker));
  if (!issue) return undefined;

  const saved = hunted.savedFor(aborted);
  const revise = (current: OurIssue): Revision => {
    const { marker } = current;
    if (asked || (isOfLeg(job, marker) && marker.status === 'incomplete'))
      return { body: { ...current, state: packState(saved) } };
    const hunt = packState(saved, PLACE_STATE_LIMIT) || undefined;
    const before = placesOf(marker, job);
    const places =
      ownPlace(job, marker)?.state === 'fails'
        ? before.map((place) => (isHere(job, place) ? { ...place, hunt } : place))
        : withOwnWord(before, visit, { state: 'unchecked', legs: job.legs, hunt });
    return { body: withPlaces(current, places, step.runner.repositoryUrl) };
  };
  if (await journal.attempt(`Issue #${issue.number} could not be updated`, step.tracker.edit(issue, revise)))
    journal.done.push(`Issue #${issue.number} keeps the runs so far.`);
  if (asked)
    await postComment(step, journal, issue, rebisectComment(focusOn(report, aborted[0]!), hunted.links, undefined));
  return issue;
}
