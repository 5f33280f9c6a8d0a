import { untilAborted } from '../../cancellation.ts';
import { messageOf, UserError } from '../../errors.ts';
import { unpackState } from '../../formats/issue-body.ts';
import { requestedIssue } from '../../github/issues/earlier.ts';
import { resolve } from '../../github/issues/resolve.ts';
import type { OurIssue } from '../../github/issues/tracker.ts';
import { Journal } from '../../github/journal.ts';
import { isOfLeg, jobOf } from '../../github/places/job.ts';
import type { Step } from '../../github/step.ts';
import type { Wishes } from '../../job/cast.ts';
import { tellingOutcomes } from '../../job/obstacles.ts';
import { havePassed, maskedSteps, stepKeys } from '../../job/passes.ts';
import { planJob, type Plan } from '../../job/plan.ts';
import type { ReadJob } from '../../job/read-job.ts';
import { followHead } from '../checkout/head.ts';
import { huntSteps } from '../job/hunt-steps.ts';
import { addToSummary, decline, logPlan, planMarkdown } from '../job/print-plan.ts';
import { readThisJob, type ThisJob } from '../job/this-job.ts';
import { asksForRebisect, isAutoMode } from '../job/choose-mode.ts';
import { journalMarkdown } from '../print/summary.ts';
import { resolveStep } from './resolve.ts';

const stepsOfIssue = ({ state }: OurIssue) => unpackState(state)?.steps;

const inMode = (step: Step, mode: Step['options']['mode']): Step => ({ ...step, options: { ...step.options, mode } });

const wishesOf = ({ options }: Step): Wishes => ({
  step: options.step,
  setupSteps: options['setup-steps'].length > 0 ? options['setup-steps'] : undefined,
  hasSetup: options.setup !== undefined,
});

/** Without `run`: hunts the steps of this job that failed, and closes the issues of those that passed. */
export async function jobStep(given: Step, signal: AbortSignal): Promise<void> {
  const { runner } = given;
  if (!runner.tested.isThisRun)
    throw new UserError(
      'run: is empty. Under workflow_run the tests are in another run, so give the command that fails.',
    );
  const isGreen = runner.job.status !== 'failure';
  const thisJob = await readThisJob(given, { wantsWrites: true, signal });
  const { job } = thisJob;
  if (!job.parts.some(({ script }) => script) && isGreen)
    throw new UserError("run: is empty, and no step before firstbad's runs a command. In a job of its own, give run.");

  const { step, asked } = await forThisJob(await inCheckout(given, job, signal), signal);
  try {
    await carryOutPlan(step, { ...thisJob, asked }, signal);
  } catch (error) {
    // A re-bisect that is meant for another job or leg must not turn this one red.
    if (!isGreen || !isAutoMode() || asksForRebisect(step.options)) throw error;
    step.observer.warn(messageOf(error));
  }
}

async function carryOutPlan(step: Step, thisJob: ThisJob & { asked: OurIssue | undefined }, signal: AbortSignal) {
  const { options, runner } = step;
  const { job, listed, whyUnlisted, asked } = thisJob;
  const isGreen = runner.job.status !== 'failure';
  const ofIssue = stepKeys(job).flatMap((key, index) => (asked && stepsOfIssue(asked)?.includes(key) ? index : []));
  const isRebisect = asksForRebisect(options);
  const isForced = isRebisect || (isGreen && !isAutoMode());
  const plan = planJob(job, { ...wishesOf(step), isGreen, regardless: isForced ? ofIssue : undefined });
  if (plan.tests.length === 0 && isGreen && !isForced) return closeOnGreen(step, job, plan, signal);
  if (plan.tests.length === 0 && !listed)
    throw new UserError(`The failed step cannot be told: ${whyUnlisted} Or name it with the input step.`);

  logPlan(step, plan);
  try {
    await (plan.huntable ? huntSteps(inMode(step, 'hunt'), { ...thisJob, plan }, signal) : decline(step, plan));
    if (!isRebisect && !signal.aborted) await closeOnRed(step, job);
  } finally {
    if (plan.huntable) await addToSummary(step, planMarkdown(plan));
  }
}

/** The checkout may have a `path`, which only the workflow tells. */
async function inCheckout(step: Step, { root }: ReadJob, signal: AbortSignal): Promise<Step> {
  const options = { ...step.options, 'working-directory': root };
  return { ...step, options, runner: { ...step.runner, tested: await followHead(step.runner, options, signal) } };
}

/** A dispatch starts every job and every leg. For all but the one that filed the issue, it is a night like any other. */
async function forThisJob(step: Step, signal: AbortSignal): Promise<{ step: Step; asked?: OurIssue }> {
  const { options, observer } = step;
  if (options.issue === undefined) return { step };
  const asked = await untilAborted(requestedIssue(step, options.issue), signal);
  if (isOfLeg(jobOf(step), asked.marker)) return { step, asked };
  observer.info(
    `Issue #${asked.number} was filed by the job "${asked.marker.name}", so this job does not hunt it again.`,
  );
  return { step: { ...step, options: { ...options, issue: undefined, good: [], bad: undefined } } };
}

async function closeOnGreen(step: Step, job: ReadJob, plan: Plan, signal: AbortSignal): Promise<void> {
  await resolveStep(inMode(step, 'resolve'), signal, (issue) =>
    havePassed(job, stepsOfIssue(issue), { isGreen: true }),
  );
  const masked = maskedSteps(job);
  const why = `GitHub hides how step ${masked.map((index) => index + 1).join(', ')} went, as it has continue-on-error, so it is neither hunted nor taken to have passed.`;
  // The plan for the night on which the tests do fail.
  const preview = planJob(job, { ...wishesOf(step), regardless: [] });
  const shown =
    masked.length > 0
      ? { ...preview, why, mends: [tellingOutcomes(job, masked)] }
      : { ...preview, why: `${plan.why} ${preview.why}` };
  if (masked.length > 0) step.observer.info(why);
  await addToSummary(step, planMarkdown(shown));
}

/** One step may pass again while another fails. */
async function closeOnRed(step: Step, job: ReadJob): Promise<void> {
  const journal = new Journal(step.observer.warn);
  const hasPassed = (issue: OurIssue) => havePassed(job, stepsOfIssue(issue), { isGreen: false });
  const closed = await resolve(step, journal, undefined, hasPassed);
  journal.failures.forEach(step.observer.warn);
  if (closed.length > 0) await addToSummary(step, journalMarkdown(journal, step.redact));
}
