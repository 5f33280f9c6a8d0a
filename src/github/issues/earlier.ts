import { UserError } from '../../errors.ts';
import { unpackState } from '../../formats/issue-body.ts';
import { isUnfinished, savedRange, type EarlierHunt } from '../../formats/saved-hunt.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import { explainFault, statusOf } from '../api/faults.ts';
import { hasFailedHere, isOfLeg, jobOf, ownPlace, type Job } from '../places/job.ts';
import type { Step } from '../step.ts';
import { knownCulprits, watchCulprits } from './known-culprits.ts';
import type { OurIssue } from './tracker.ts';

// An old culprit seldom comes back, and if it does it is only hunted anew.
const MOST_CLOSED_ISSUES = 20;

export async function requestedIssue({ tracker }: Step, number: number): Promise<OurIssue> {
  const { issue } = await tracker.get(number).catch((error: unknown) => {
    const hint =
      statusOf(error) === 404
        ? 'it does not exist, or the token lacks "issues: write".'
        : explainFault(error, 'issues: write');
    throw new UserError(`issue: #${number} cannot be read: ${hint}`);
  });
  if (issue) return issue;
  throw new UserError(
    `issue: #${number} was not filed by firstbad with this token, or has lost its marker. Give another number, or leave it empty.`,
  );
}

/** What the issues tell a hunt before it begins, and between its runs. */
export async function earlierHunts(
  step: Step,
  asked: OurIssue | undefined,
): Promise<Pick<HuntRequest, 'earlier' | 'lookAgain'> & { hasOpenIssue: boolean }> {
  if (asked) return { earlier: storedHunt(step, asked), hasOpenIssue: asked.isOpen };
  const issues = await listIssues(step);
  if (!issues) return { earlier: [], hasOpenIssue: false };
  const job = jobOf(step);
  const own = ownIssues(job, issues);
  const hunts = own.flatMap((issue) => huntsOfLeg(step, job, issue));
  const hasOpenIssue = own.some(({ isOpen, marker }) => isOpen && hasFailedHere(job, marker));
  // A few measurements cannot confirm another job's culprit, so a hunt for a number always searches.
  if (step.options['metric-pattern']) return { earlier: hunts, hasOpenIssue };

  // This leg's own culprit is checked against its stored runs, unless an unfinished hunt is resumed in their place.
  const resumes = hunts.some(({ saved }) => isUnfinished(saved.status));
  const rechecked = resumes ? [] : own.filter(({ marker }) => isOfLeg(job, marker) && hasFailedHere(job, marker));
  const isToConfirm = ({ marker }: OurIssue) => !rechecked.some((one) => one.marker.culprit === marker.culprit);
  const earlierAmong = (all: readonly OurIssue[]) => [...hunts, ...knownCulprits(job, all.filter(isToConfirm))];
  const look = watchCulprits(step, job, {
    hasCulprit: own.some(({ isOpen, marker }) => isOpen && marker.culprit && hasFailedHere(job, marker)),
  });
  return {
    earlier: earlierAmong(issues),
    hasOpenIssue,
    lookAgain: async () => ((await look()) ? earlierAmong(step.tracker.known) : undefined),
  };
}

async function listIssues({ tracker, observer, options, runner }: Step): Promise<OurIssue[] | undefined> {
  if (options.mode === 'probe' || options.find === 'fix' || runner.isPullRequest) return undefined;
  try {
    return await tracker.list();
  } catch (error) {
    // A job that only plans is often not allowed to read issues.
    const tell = options.mode === 'plan' ? observer.info : observer.warn;
    tell(
      `Hunting without the earlier issues: ${explainFault(error, `issues: ${options.mode === 'plan' ? 'read' : 'write'}`)}`,
    );
    return undefined;
  }
}

/** The issues whose hunts tonight's can build on, the most recently seen first: open ones, and closed culprits. */
function ownIssues(job: Job, issues: readonly OurIssue[]): OurIssue[] {
  const seen = issues.flatMap((issue) => {
    const lastSeen = ownPlace(job, issue.marker)?.lastSeen;
    return lastSeen === undefined ? [] : { issue, lastSeen };
  });
  const recent = seen.sort((a, b) => b.lastSeen.localeCompare(a.lastSeen)).map(({ issue }) => issue);
  const closed = recent.filter(({ isOpen, marker }) => !isOpen && marker.culprit).slice(0, MOST_CLOSED_ISSUES);
  return recent.filter((issue) => issue.isOpen || closed.includes(issue));
}

/** Another leg's runs are no evidence here, since it may differ in just what matters. */
function huntsOfLeg(step: Step, job: Job, issue: OurIssue): EarlierHunt[] {
  const { hunt } = ownPlace(job, issue.marker)!;
  const saved = issue.isOpen && hunt ? unpackState(hunt) : undefined;
  const isOurs = isOfLeg(job, issue.marker) && hasFailedHere(job, issue.marker);
  return [...(saved ? [{ saved, occasion: 'later' as const }] : []), ...(isOurs ? storedHunt(step, issue) : [])];
}

function storedHunt({ options, observer }: Step, issue: OurIssue): EarlierHunt[] {
  const isAsked = issue.number === options.issue;
  const saved = unpackState(issue.state);
  if (saved) return [{ saved, occasion: isAsked ? 'again' : 'later' }];
  if (issue.isOpen || isAsked)
    observer.warn(`The state stored in issue #${issue.number} is damaged, so its hunt starts afresh.`);
  if (!isAsked) return [];
  // The marker still knows the range.
  const { bad, good } = issue.marker;
  return [{ saved: savedRange(bad, good ? [good] : []), occasion: 'again' }];
}
