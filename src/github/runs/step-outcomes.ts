import { setTimeout as sleep } from 'node:timers/promises';
import type { Outcome } from '../../job/traces.ts';
import type { DeclaredStep } from '../../job/workflow.ts';
import type { GitHub } from '../api/client.ts';
import type { Runner } from '../runner.ts';
import { findOwnJob, hasFailed, hasPassed, listJobs, type Job, type JobStep } from './jobs.ts';
import { isShownAs } from './workflow-file.ts';

/** This job as the API has it, with its entry for each step of the workflow. */
export interface ListedJob {
  job: Job;
  steps: (JobStep | undefined)[];
}

// With hundreds of jobs, the API may lack one for half a minute.
const PAUSES_MS = [500, 1000, 2000, 4000, 8000, 16_000];
const PREAMBLE = /^(?:Set up (?:job|runner)$|Initialize containers$|Pre |(?:Pull|Build) \S*[/:@]\S*$)/;

/** Pairs the workflow's steps with the API's, which have no ids: by name, and the rest by their place between those. */
export function alignSteps(declared: readonly DeclaredStep[], { steps: all = [] }: Job): ListedJob['steps'] {
  const isFirst = ({ name }: JobStep) => !PREAMBLE.test(name) || declared[0]?.name === name;
  const listed = all.slice(all.findIndex(isFirst) >>> 0);
  const fits = declared.map((step) => listed.map((entry) => isShownAs(step, entry)));
  // The longest common subsequence, from each pair of places on.
  const most = Array.from({ length: declared.length + 1 }, () => new Array<number>(listed.length + 1).fill(0));
  for (let at = declared.length - 1; at >= 0; at--)
    for (let to = listed.length - 1; to >= 0; to--)
      most[at]![to] = Math.max(Number(fits[at]![to]) + most[at + 1]![to + 1]!, most[at + 1]![to]!, most[at]![to + 1]!);

  const aligned: ListedJob['steps'] = [];
  for (let to = 0; aligned.length < declared.length;) {
    const at = aligned.length;
    if (to >= listed.length) aligned.push(undefined);
    else if (Number(fits[at]![to]) + most[at + 1]![to + 1]! === most[at]![to]) aligned.push(listed[to++]);
    else if (most[at]![to + 1] === most[at]![to]) to++;
    else aligned.push(undefined);
  }
  return aligned;
}

export function outcomeOf(step: JobStep | undefined): Outcome | undefined {
  if (!step) return undefined;
  const timeOf = (time?: string | null) => Date.parse(time ?? '') || undefined;
  const ended = hasFailed(step) ? 'failed' : hasPassed(step) ? 'passed' : 'skipped';
  const result = step.status === 'completed' ? ended : 'running';
  return { result, started: timeOf(step.started_at), ended: timeOf(step.completed_at) };
}

/** The API is some seconds late, so this waits until it shows the end of every step before firstbad's own. */
export async function listOwnJob(
  github: GitHub,
  runner: Runner,
  { steps: declared, ownStep }: { steps: readonly DeclaredStep[]; ownStep: number | undefined },
  pauses = PAUSES_MS,
): Promise<ListedJob | undefined> {
  for (let attempt = 0; ; attempt++) {
    const job = findOwnJob(await listJobs(github, runner.runId), runner.job);
    const steps = job ? alignSteps(declared, job) : [];
    const isOver = (step: JobStep | undefined, index: number) =>
      step?.status === 'completed' || declared[index]!.background !== undefined || declared[index]!.run === undefined;
    const showsStatus = runner.job.status !== 'failure' || steps.some((step) => step && hasFailed(step));
    const before = steps.slice(0, ownStep ?? 0);
    const isBusy = before.some((step, index) => step && step.status !== 'completed' && !declared[index]!.background);
    const pause = pauses[attempt];
    if ((job && showsStatus && before.every(isOver) && !isBusy) || pause === undefined) return job && { job, steps };
    await sleep(pause);
  }
}
