import { packState } from '../formats/issue-body.ts';
import { focusOn } from '../formats/report.ts';
import { finishedComment, rebisectComment } from '../report/comments.ts';
import type { Hunted } from './hunted.ts';
import { closeIssue, postComment, settleIssues } from './issues/closing.ts';
import { jobOf } from './issues/earlier.ts';
import { authorshipOf, contextWith, fileTopic, type Outcome, type Round } from './issues/file-topic.ts';
import { issuesOf, sightingOn } from './issues/job.ts';
import { MOST_NEW_ISSUES, place, type Placement } from './issues/placement.ts';
import { answeredElsewhere, passingIssues } from './issues/settlement.ts';
import { learnOfClosedIssues } from './issues/situation.ts';
import { topicsOf } from './issues/topics.ts';
import type { OurIssue } from './issues/tracker.ts';
import type { Journal } from './journal.ts';
import { isFork } from './notify/audience.ts';
import { tendRevert } from './pulls/tend-revert.ts';
import type { Step } from './step.ts';

// Longer than another job takes from listing the issues to writing its own claim.
const CLAIM_WAIT_MS = 2000;

/** Files each finding, reaches the authors, closes what is fixed, and last of all opens the reverts. */
export async function deliver(
  step: Step,
  hunted: Hunted,
  journal: Journal,
  { claimWaitMs = CLAIM_WAIT_MS } = {},
): Promise<Outcome[]> {
  const { report, asked } = hunted;
  const topics = topicsOf(report.findings);
  const silence = reasonForSilence(step, hunted);
  if (silence) {
    journal.done.push(`${silence}: nothing was posted or sent.`);
    return Promise.all(
      topics.slice(0, MOST_NEW_ISSUES).map(async (topic) => ({
        topic,
        context: contextWith(hunted, await authorshipOf(step, hunted, topic)),
      })),
    );
  }
  if (report.commit !== null && !step.options.notify && (await isFork(step)))
    step.observer.info('This repository is a fork, so nobody is notified unless notify is set.');

  const job = jobOf(step, asked);
  const { issues, placements } = await plan({ step, hunted, journal, job, topics });
  const round: Round = { step, hunted, journal, job, issues, topics, claimWaitMs };
  const outcomes: Outcome[] = [];
  for (const placement of placements) {
    const { topic, action } = placement;
    if (action === 'postpone') outcomes.push({ topic, context: { ...hunted.links, unfiled: true } });
    else if (action !== 'ignore' && !hunted.signal.aborted) outcomes.push(await fileTopic(round, placement));
  }
  const postponed = placements.filter(({ action }) => action === 'postpone').length;
  if (postponed > 0)
    journal.done.push(`A night gets ${MOST_NEW_ISSUES} new issues at most. Left for later nights: ${postponed}.`);

  const untouched = (issues ?? []).filter(({ number }) => !placements.some(({ issue }) => issue?.number === number));
  const resumed = await keepAbortedRuns(round, untouched);
  if (!asked && !hunted.signal.aborted)
    await closeWhatIsOver(
      round,
      untouched.filter((issue) => issue !== resumed),
      placements,
      outcomes,
    );
  for (const outcome of outcomes) if (!hunted.signal.aborted) await tendRevert(round, outcome);
  return outcomes;
}

function reasonForSilence({ options, runner }: Step, { report, links }: Hunted): string | undefined {
  if (options['dry-run']) return 'This was a dry run';
  if (runner.isPullRequest) return 'This run tested a pull request';
  if (report.find === 'fix') return 'This hunt looked for a fix';
  return links.otherStepFailed === undefined ? undefined : 'The test was not what failed tonight';
}

async function plan({ step, hunted, journal, job, topics }: Omit<Round, 'issues' | 'claimWaitMs'>) {
  const situation = { branch: job.branch, now: Date.now(), asked: hunted.asked };
  const look = async () => {
    const issues = issuesOf(job, await step.tracker.list());
    const asked = issues.find(({ number }) => number === hunted.asked?.number) ?? hunted.asked;
    const closed = await learnOfClosedIssues(step, issues, topics);
    return { issues, placements: place(topics, { ...situation, ...closed, issues, asked }) };
  };
  // With nothing to file, the issues are only looked at in case one can be closed.
  const isNeeded = hunted.asked !== undefined || topics.some(({ isWorthAnIssue }) => isWorthAnIssue);
  const seen = await (isNeeded ? journal.attempt('The issue could not be filed', look()) : look().catch(() => {}));
  const blind = { ...situation, issues: [], closedByUs: new Set<number>(), fixedLater: new Set<number>() };
  return seen ?? { issues: undefined, placements: place(topics, blind) };
}

/** An aborted search files nothing, but the issue that it was working on keeps its runs for the next try. */
async function keepAbortedRuns({ step, hunted, journal, job }: Round, untouched: readonly OurIssue[]) {
  const { report, asked } = hunted;
  const aborted = report.findings.filter(({ status }) => status === 'aborted');
  const issue = untouched.find(({ number, isOpen, marker }) =>
    asked ? number === asked.number : isOpen && marker.status === 'incomplete' && sightingOn(job.branch, marker),
  );
  if (!issue || aborted.length === 0) return undefined;
  const keeping = step.tracker.update({ ...issue, state: packState(hunted.savedFor(aborted)) });
  if (await journal.attempt(`Issue #${issue.number} could not be updated`, keeping))
    journal.done.push(`Issue #${issue.number} keeps the runs so far.`);
  if (asked)
    await postComment(step, journal, issue, rebisectComment(focusOn(report, aborted[0]!), hunted.links, undefined));
  return issue;
}

async function closeWhatIsOver(
  { step, hunted: { report, passesNow }, journal, job }: Round,
  untouched: readonly OurIssue[],
  placements: readonly Placement[],
  outcomes: readonly Outcome[],
): Promise<void> {
  const pass = { branch: job.branch, commit: report.range.bad, passesNow };
  const fixed = passingIssues(untouched, placements, pass);
  await settleIssues(step, journal, fixed, pass);

  const rest = untouched.filter((issue) => !fixed.includes(issue));
  const filed = outcomes.flatMap(({ topic, filed: result }) => (result ? { topic, issue: result.issue } : []));
  for (const { issue, answers } of answeredElsewhere(rest, filed, pass))
    await journal.attempt(
      `Issue #${issue.number} could not be closed`,
      closeIssue(step, journal, issue, finishedComment(answers)),
    );
}
