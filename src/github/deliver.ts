import { memoizeByIdentity } from '../memoize.ts';
import type { Hunted } from './hunted.ts';
import { announce, carryOut, changeBy, type Change } from './issues/closing.ts';
import { authorshipOf, contextWith, fileTopic, type Outcome, type Round } from './issues/file-topic.ts';
import { keepAbortedRuns } from './issues/keep-runs.ts';
import { MOST_NEW_ISSUES } from './issues/placement.ts';
import { mustFile, plan, type Outset } from './issues/plan.ts';
import { awaitsWordOf, remarkOn } from './issues/settlement.ts';
import { topicsOf, type Topic } from './issues/topics.ts';
import type { OurIssue } from './issues/tracker.ts';
import type { Journal } from './journal.ts';
import { isFork } from './notify/audience.ts';
import { letOthersWrite } from './places/fail-fast.ts';
import type { Visit } from './places/record.ts';
import { visitOf } from './places/visit.ts';
import { tendRevert } from './pulls/tend-revert.ts';
import type { Step } from './step.ts';

/** Files each finding, reaches the authors, closes what is fixed, and last of all opens the reverts. */
export async function deliver(step: Step, hunted: Hunted, journal: Journal, given?: Visit): Promise<Outcome[]> {
  const { report, asked } = hunted;
  const topics = topicsOf(report.findings);
  const authorship = memoizeByIdentity((topic: Topic) => authorshipOf(step, hunted, topic));
  const silence = reasonForSilence(step, hunted);
  if (silence) journal.done.push(`${silence}: nothing was posted or sent.`);
  // Asked ahead of our turn, which other legs may be waiting for.
  const unfiled = await Promise.all(
    topics
      .slice(0, MOST_NEW_ISSUES)
      .map(async (topic) => ({ topic, context: contextWith(hunted, await authorship(topic)) })),
  );
  if (silence) return unfiled;
  if (report.commit !== null && !step.options.notify && (await isFork(step)))
    step.observer.info('This repository is a fork, so nobody is notified unless notify is set.');

  const visit = given ?? (await visitOf(step, report.range.bad, asked));
  const outset = { step, hunted, journal, visit, topics, authorshipOf: authorship };
  if (!(await hasBusiness(outset))) return [];
  const done = await journal.attempt(
    'The issues could not be written',
    step.tracker.inTurn(() => fileAll(outset)),
  );
  if (!done) return unfiled;
  for (const outcome of done.outcomes) if (!hunted.signal.aborted) await tendRevert(done.round, outcome);
  const issue = done.outcomes.find(({ filed }) => filed)?.issue;
  if (issue && step.runner.matrix?.failFast) await letOthersWrite(step, visit, issue, hunted.signal).catch(() => {});
  return done.outcomes;
}

function reasonForSilence({ options, runner }: Step, { report, links }: Hunted): string | undefined {
  if (options['dry-run']) return 'This was a dry run';
  if (runner.isPullRequest) return 'This run tested a pull request';
  if (report.find === 'fix') return 'This hunt looked for a fix';
  return links.otherStepFailed === undefined ? undefined : 'The test was not what failed tonight';
}

/** With nothing to file, a turn is only taken where an issue waits to hear from this job. */
async function hasBusiness(outset: Outset): Promise<boolean> {
  const { step, hunted, visit } = outset;
  const { report, signal } = hunted;
  // Cancelled legs have only seconds to write, one after another. So a leg with nothing new does not take a turn.
  const hasLearnt = () => hunted.savedFor(report.findings).runs.some(({ commit }) => commit !== report.range.bad);
  if (signal.aborted && !mustFile(outset) && !hasLearnt()) return false;
  const isLeg = visit.job.leg !== undefined;
  if (mustFile(outset) && !isLeg) return true;
  const issues = await (isLeg ? step.tracker.catchUp() : step.tracker.list()).catch(() => []);
  return mustFile(outset) || issues.some((issue) => awaitsWordOf(visit.job, issue));
}

async function fileAll(outset: Outset): Promise<{ round: Round; outcomes: Outcome[] }> {
  const { step, hunted, journal } = outset;
  const { placements, ...seen } = await plan(outset);
  const round: Round = { ...outset, ...seen };
  // A leg that `fail-fast` cancelled still files what it found. After any other cancellation, filing stops.
  const isCalledOff = () => hunted.signal.aborted && !step.runner.matrix?.failFast;
  const outcomes: Outcome[] = [];
  for (const placement of placements) {
    const { topic, action } = placement;
    if (action === 'postpone') outcomes.push({ topic, context: { ...hunted.links, unfiled: true } });
    else if (action !== 'ignore' && !isCalledOff()) outcomes.push(await fileTopic(round, placement));
  }
  const postponed = placements.filter(({ action }) => action === 'postpone').length;
  if (postponed > 0)
    journal.done.push(`A night gets ${MOST_NEW_ISSUES} new issues at most. Left for later nights: ${postponed}.`);

  const touched = new Set([...placements, ...outcomes].map(({ issue }) => issue?.number));
  const untouched = (round.issues ?? []).filter(({ number }) => !touched.has(number));
  const resumed = await keepAbortedRuns(round, untouched);
  if (!hunted.asked && !hunted.signal.aborted)
    await tellOtherIssues(
      round,
      untouched.filter(({ number }) => number !== resumed?.number),
      outcomes,
    );
  return { round, outcomes };
}

/** The issues that tonight's findings are not about learn whether this leg passes their tests, and may be closed. */
async function tellOtherIssues(round: Round, issues: readonly OurIssue[], outcomes: readonly Outcome[]): Promise<void> {
  const { step, hunted, journal, visit, topics } = round;
  const filed = outcomes.flatMap(({ topic, filed: result }) => (result ? { topic, issue: result.issue } : []));
  const night = { topics, filed, findings: hunted.report.findings, passesNow: hunted.passesNow };
  const changes: Change[] = [];
  for (const issue of issues.filter((one) => awaitsWordOf(visit.job, one))) {
    const remark = remarkOn(issue, night, visit);
    const change = remark && (await changeBy(step, visit, issue, remark));
    if (change) changes.push(change);
  }
  for (const settled of await carryOut(step, journal, visit, changes)) await announce(step, journal, visit, settled);
}
