import { untilAborted } from '../../cancellation.ts';
import type { GitHub } from '../../github/api/client.ts';
import { explainFault } from '../../github/api/faults.ts';
import type { Runner } from '../../github/runner.ts';
import { callerPrefix, findOwnJob, hasPassed, listJobs } from '../../github/runs/jobs.ts';
import { ownJobs } from '../job/workflows.ts';

/** The job that called the reusable workflow in which this one stands. */
export interface Caller {
  /** As in "caller / ". */
  prefix: string;
  /** Every other caller of this job has passed it, or there is none. */
  othersPassed: boolean;
}

/** GITHUB_JOB names only the called job, so two callers look alike to all but the API. */
export async function findCaller(
  github: GitHub,
  runner: Runner,
  { warn, signal }: { warn: (message: string) => void; signal: AbortSignal },
): Promise<Caller | undefined> {
  if (!runner.tested.isThisRun) return undefined;
  const declared = (await untilAborted(ownJobs(github, runner), signal)).filter(({ isCalled }) => !isCalled);
  if (declared.length > 0 && declared.every(({ uses }) => uses === undefined)) return undefined;
  try {
    return await untilAborted(askForCaller(github, runner), signal);
  } catch (error) {
    signal.throwIfAborted();
    if (declared.length > 0 && !declared.some(({ key, steps }) => key === runner.job.key && steps.length > 0)) {
      const cause = explainFault(error, 'actions: read');
      warn(`The callers of this reusable workflow share their issues unless each gives a name, since ${cause}`);
    }
    return undefined;
  }
}

async function askForCaller(github: GitHub, runner: Runner): Promise<Caller | undefined> {
  const { data: run } = await github.api.actions.getWorkflowRun({ ...github.repo, run_id: runner.runId });
  // An ordinary job may have a slash in its name too.
  if (run.referenced_workflows?.length === 0) return undefined;
  const jobs = await listJobs(github, runner.runId);
  const own = findOwnJob(jobs, runner.job);
  const prefix = own && callerPrefix(own);
  if (!own || !prefix) return undefined;
  const others = jobs.filter((job) => job !== own && job.name.endsWith(` / ${own.name.slice(prefix.length)}`));
  return { prefix, othersPassed: others.every(hasPassed) };
}
