import { setTimeout as sleep } from 'node:timers/promises';
import type { GitHub } from '../api/client.ts';
import type { Runner } from '../runner.ts';
import { findOwnJob, hasFailed, listJobs, stepsOf, withoutRef, type Job, type JobStep } from './jobs.ts';

/** The jobs of the run that is hunted. */
export interface TestedJobs {
  jobs: Job[];
  /** The job that this action runs in, and its step there, as far as the API shows them. */
  own?: Job;
  ownStep?: JobStep;
}

const PAUSES_MS = [1000, 2000, 4000, 8000];
// A step's times come from the runner's clock, in whole seconds, and Node takes a moment to start.
const START_SLACK_MS = 3000;

/** The API shows a running job's steps some seconds late, so this waits until they have caught up. */
export async function readTestedJobs(github: GitHub, runner: Runner, pauses = PAUSES_MS): Promise<TestedJobs> {
  for (let attempt = 0; ; attempt++) {
    const jobs = await listJobs(github, runner.tested.runId);
    const own = runner.tested.isThisRun ? findOwnJob(jobs, runner.job) : undefined;
    if (!own || own.status === 'completed') return { jobs };
    const showsFailure = stepsOf(own).some(hasFailed);
    const isLate = runner.job.status === 'failure' && !showsFailure;
    const ownStep = isLate ? undefined : stepsOf(own).find((step) => isOwnStep(step, runner));
    const pause = pauses[attempt];
    if (showsFailure || ownStep || pause === undefined) return { jobs, own, ownStep };
    await sleep(pause);
  }
}

function isOwnStep({ name, status, started_at }: JobStep, { job }: Runner): boolean {
  if (status !== 'in_progress') return false;
  if (withoutRef(name) === job.unnamedStep) return true;
  // Another step that was left unnamed is not ours, however young it is.
  const isAnother = name === 'Set up job' || (/^Run (?!\/?\.\/)/.test(name) && !/firstbad|bisect|hunt/i.test(name));
  return !isAnother && (!started_at || Date.parse(started_at) >= performance.timeOrigin - START_SLACK_MS);
}
