import type { GitHub } from '../api/client.ts';
import type { Runner } from '../runner.ts';

/** What we read of a job in the API. A step has no id, command or exit code there. */
export interface Job {
  id: number;
  name: string;
  status: string;
  conclusion: string | null;
  started_at: string;
  labels: string[];
  run_attempt?: number;
  check_run_url?: string;
  runner_name?: string | null;
  steps?: JobStep[];
}

export interface JobStep {
  name: string;
  status: string;
  conclusion: string | null;
  started_at?: string | null;
  completed_at?: string | null;
}

/** What recognises a step in another run of its job. */
export interface StepKey {
  name: string;
  /** How many steps of that name come before it. */
  index: number;
}

type Ended = Pick<Job, 'conclusion'>;

export const hasFailed = ({ conclusion }: Ended): boolean => conclusion === 'failure' || conclusion === 'timed_out';
export const hasPassed = ({ conclusion }: Ended): boolean => conclusion === 'success';

export function listJobs({ api, repo }: GitHub, run_id: number, filter: 'latest' | 'all' = 'latest'): Promise<Job[]> {
  return api.paginate(api.actions.listJobsForWorkflowRun, { ...repo, run_id, filter, per_page: 100 });
}

/** The steps that the workflow has written down, without those that the runner adds at the end. */
export const stepsOf = (job: Job): JobStep[] =>
  (job.steps ?? []).filter(({ name }) => !/^(Post |Complete job$|Stop containers$)/.test(name));

/** An unnamed step is called "Run owner/action@ref", and stays the same step when the ref is bumped. */
export const withoutRef = (name: string): string => name.replace(/^(Run [\w.-]+\/[\w./-]+)@\S+$/, '$1');

const namesakes = (job: Job, name: string) => stepsOf(job).filter((step) => withoutRef(step.name) === name);

export function keyOf(job: Job, step: JobStep): StepKey {
  const name = withoutRef(step.name);
  return { name, index: namesakes(job, name).indexOf(step) };
}

export const findStep = (job: Job, { name, index }: StepKey): JobStep | undefined => namesakes(job, name)[index];

/** A job of a reusable workflow is called "caller / job". Gives the part up to and with the last slash. */
export const callerPrefix = ({ name }: Job): string | undefined => /^.* \/ /.exec(name)?.[0];

export function findOwnJob(
  jobs: readonly Job[],
  { checkRunId, nameWithMatrix, runnerName }: Runner['job'],
): Job | undefined {
  const only = (matches: readonly Job[]) => (matches.length === 1 ? matches[0] : undefined);
  const running = jobs.filter(({ status }) => status !== 'completed');
  return (
    jobs.find((job) => checkRunId !== '' && job.check_run_url?.endsWith(`/${checkRunId}`)) ??
    only(running.filter((job) => runnerName !== undefined && job.runner_name === runnerName)) ??
    only(jobs.filter(({ name }) => name === nameWithMatrix || name.endsWith(` / ${nameWithMatrix}`))) ??
    only(running)
  );
}
