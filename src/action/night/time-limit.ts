import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { untilAborted } from '../../cancellation.ts';
import { findOwnJob, hasPassed, listJobs, stepsOf, type Job } from '../../github/runs/jobs.ts';
import type { DeclaredJob } from '../../github/runs/workflow-file.ts';
import type { Step } from '../../github/step.ts';
import type { ActionOptions } from '../../options/schema.ts';
import { contextInput, isGiven } from '../inputs.ts';
import { ownStepIn } from '../job/this-job.ts';
import { ownJobs } from '../job/workflows.ts';

/** Something that ends the step or its token, at a known time. */
export interface Deadline {
  what: string;
  /** In milliseconds, as are all times here. */
  lasts: number;
  elapsed: number;
}

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const JOB_LASTS = 6 * HOUR;
const SLIM_JOB_LASTS = 15 * MINUTE;
const APP_TOKEN_LASTS = HOUR;
// The rest is for putting the checkout back, filing, and the job's later steps. Of six hours, the hunt ends at five.
const SHARE_BEFORE_DEADLINE = 5 / 6;

/** The time from now in which a hunt ends well before each deadline, and the deadline that decides it. */
export function fitTimeLimit(most: number, deadlines: readonly Deadline[]): { limit: number; what?: string } {
  const limits = deadlines
    // One that we have outlived was never ours.
    .filter(({ lasts, elapsed }) => elapsed < lasts)
    .map(({ what, lasts, elapsed }) => {
      // A job that is nearly out of time still gets a short hunt.
      const limit = Math.max(lasts * SHARE_BEFORE_DEADLINE - elapsed, (lasts - elapsed) / 10);
      return { limit: Math.ceil(limit), what };
    });
  return [{ limit: most }, ...limits].sort((a, b) => a.limit - b.limit)[0]!;
}

/** The options with the default time limit cut to what the job has left. One that the user gave counts from now. */
export function limitTime(step: Step, own: Job | undefined, declared: readonly DeclaredJob[]): ActionOptions {
  const { options, observer } = step;
  if (isGiven('time-limit')) return options;
  const { limit, what } = fitTimeLimit(options['time-limit'], deadlinesOf(step, own, declared));
  if (what && options['time-limit'] - limit >= 10 * MINUTE)
    observer.info(`The hunt has ${Math.ceil(limit / MINUTE)} min, so that it can report before ${what}.`);
  return { ...options, 'time-limit': limit };
}

/** The same for a step that has not read its job yet. */
export async function withTimeLimit(step: Step, signal: AbortSignal): Promise<ActionOptions> {
  const { github, runner } = step;
  if (isGiven('time-limit')) return step.options;
  const listing = listJobs(github, runner.runId).catch(() => []);
  const own = findOwnJob(await untilAborted(listing, signal), runner.job);
  return limitTime(step, own, await untilAborted(ownJobs(github, runner), signal));
}

function deadlinesOf({ runner, options }: Step, own: Job | undefined, declared: readonly DeclaredJob[]): Deadline[] {
  const now = Date.now();
  const elapsed = Math.max(0, now - (own ? Date.parse(own.started_at) : firstTraceOfJob(now)));
  const declarations = declared.filter(({ key, steps }) => key === runner.job.key && steps.length > 0);
  const declaration = declarations.length === 1 ? declarations[0] : undefined;
  const steps = declaration?.steps ?? [];
  const isSlim = /\bubuntu-slim\b/.test(JSON.stringify(own?.labels ?? declaration?.['runs-on'] ?? ''));
  const timeoutOf = (part?: { 'timeout-minutes'?: string }) => Number(part?.['timeout-minutes']) * MINUTE || undefined;
  const longestJob = process.env.RUNNER_ENVIRONMENT === 'self-hosted' ? Infinity : isSlim ? SLIM_JOB_LASTS : JOB_LASTS;
  const stepLasts = timeoutOf(steps[ownStepIn(steps) ?? -1]);
  const isAppToken = options.token?.startsWith('ghs_') && options.token !== contextInput('workflow-token');
  return [
    { what: 'the job times out', lasts: Math.min(longestJob, timeoutOf(declaration) ?? JOB_LASTS), elapsed },
    ...(stepLasts ? [{ what: 'the step times out', lasts: stepLasts, elapsed: performance.now() }] : []),
    ...(isAppToken
      ? [{ what: "the app's token expires", lasts: APP_TOKEN_LASTS, elapsed: tokenAge(own, elapsed, now) }]
      : []),
  ];
}

/** An app's token is made by a step of this job, and by one of the last hour if it still works. */
export function tokenAge(own: Job | undefined, jobAge: number, now: number): number {
  const recent = (own ? stepsOf(own) : [])
    .filter(hasPassed)
    .map(({ name, started_at }) => ({ name, age: now - Date.parse(started_at ?? '') }))
    .filter(({ age }) => age < APP_TOKEN_LASTS);
  const maker = recent.findLast(({ name }) => /token/i.test(name));
  return Math.max(0, maker?.age ?? (jobAge < APP_TOKEN_LASTS ? jobAge : (recent[0]?.age ?? 0)));
}

/** The runner empties its temporary folder for each job, and then keeps its own folders and each step's script there. */
function firstTraceOfJob(now: number): number {
  const folder = process.env.RUNNER_TEMP ?? '';
  try {
    const times = readdirSync(folder)
      .filter((name) => /^(_(github|runner)_|[0-9a-f]{8}-[0-9a-f-]{27}\.)/.test(name))
      .map((name) => statSync(join(folder, name)))
      .flatMap(({ birthtimeMs, mtimeMs }) => [birthtimeMs, mtimeMs]);
    return Math.min(now, ...times.filter((time) => now - time < JOB_LASTS));
  } catch {
    return now;
  }
}
