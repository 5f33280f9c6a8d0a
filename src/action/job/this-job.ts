import { resolve } from 'node:path';
import { untilAborted } from '../../cancellation.ts';
import { quoted, UserError } from '../../errors.ts';
import { Git } from '../../git/git.ts';
import { explainFault } from '../../github/api/faults.ts';
import { findOwnJob, listJobs, type Job } from '../../github/runs/jobs.ts';
import { alignSteps, listOwnJob, outcomeOf, type ListedJob } from '../../github/runs/step-outcomes.ts';
import { isCalledSo, type WorkflowFile, type Workflows } from '../../github/runs/workflow-file.ts';
import type { Step } from '../../github/step.ts';
import { inputsThrough } from '../../job/calls.ts';
import { secretsOf } from '../../job/credentials.ts';
import { rootOf } from '../../job/job-scope.ts';
import { withToldOutcomes, type JobFacts } from '../../job/job.ts';
import { readJob, type ReadJob } from '../../job/read-job.ts';
import { NOTHING_KNOWN } from '../../job/scope.ts';
import { NO_TRACES } from '../../job/traces.ts';
import { findOwnStep, type Workflow } from '../../job/workflow.ts';
import { learnSecret } from '../../secrets.ts';
import { statOf } from '../../workspace/files.ts';
import { filesIn } from '../../workspace/job-files.ts';
import { workspacePath } from '../checkout/checkout.ts';
import { trustAnyOwner } from '../checkout/trust.ts';
import { jobContext, runScope, withThisJob } from './contexts.ts';
import { readTraces } from './traces.ts';
import { ownSource, ownWorkflows } from './workflows.ts';

/** The job that firstbad is a step of, as it is written down and as it went tonight. */
export interface ThisJob {
  job: ReadJob;
  /** The workflow that the run began with. */
  top: Workflow;
  /** Absent where GitHub does not show the job. `whyUnlisted` then says so. */
  listed: ListedJob | undefined;
  whyUnlisted: string;
}

const callersIn = (job: Job | undefined) => job?.name.split(' / ').slice(0, -1) ?? [];

export const ownStepIn = (steps: Parameters<typeof findOwnStep>[0]): number | undefined =>
  findOwnStep(steps, { id: process.env.GITHUB_ACTION, repository: process.env.GITHUB_ACTION_REPOSITORY });

/** GITHUB_JOB is only a key, which the workflow and several that it calls may all have. */
async function findFile({ github, runner }: Step): Promise<{ file: WorkflowFile; top: Workflow }> {
  const { key } = runner.job;
  const own = ownSource();
  const fitting = ({ files }: Workflows) =>
    files.filter(({ source, workflow }) => workflow.jobs[key]?.steps.length && source.path === (own ?? source).path);
  let all = await ownWorkflows(github, runner);
  if (fitting(all).length === 0 && jobsCall(all)) {
    const asked = github.api.actions.getWorkflowRun({ ...github.repo, run_id: runner.runId });
    const used = (await asked.catch(() => undefined))?.data.referenced_workflows ?? [];
    all = await ownWorkflows(
      github,
      runner,
      ({ repository, path, commit }) =>
        used.find((one) => one.path === `${repository}/${path}@${commit}`)?.sha ?? commit,
    );
  }
  let files = fitting(all);
  if (files.length > 1) {
    const names = callersIn(findOwnJob(await listJobs(github, runner.runId).catch(() => []), runner.job));
    const named = files.filter(
      ({ calls }) => calls.length === names.length && calls.every((call, index) => isCalledSo(call, names[index]!)),
    );
    // Callers that cannot be told apart share the steps, but nothing is known of their inputs.
    const isOneFile = files.every(({ source }) => source.path === files[0]!.source.path);
    files = named.length === 1 ? named : isOneFile ? [{ ...files[0]!, isCallerUnknown: true }] : [];
  }
  if (files[0]) return { file: files[0], top: all.files[0]!.workflow };
  throw (
    all.faults[0] ??
    new UserError(
      `The job ${quoted(key)} cannot be found in the workflow ${quoted(runner.workflowPath ?? '')}. Give run.`,
    )
  );
}

const jobsCall = ({ files }: Workflows) =>
  files.some(({ workflow }) => Object.values(workflow.jobs).some(({ uses }) => uses !== undefined));

export interface Reading {
  /** What is known of the job's steps already, in place of waiting for the API. */
  listed?: ListedJob['job'];
  /** Whether it matters which files each step wrote. */
  wantsWrites: boolean;
  signal: AbortSignal;
}

export async function readThisJob(step: Step, { wantsWrites, signal, ...known }: Reading): Promise<ThisJob> {
  const { github, runner, options, redact } = step;
  const { file, top } = await untilAborted(findFile(step), signal);
  const { workflow, calls } = file;
  const job = workflow.jobs[runner.job.key]!;
  let ownStep = ownStepIn(job.steps);

  let whyUnlisted = 'GitHub does not list this job.';
  const listing =
    'listed' in known
      ? Promise.resolve(known.listed && { job: known.listed, steps: alignSteps(job.steps, known.listed) })
      : listOwnJob(github, runner, { steps: job.steps, ownStep });
  const listed = await untilAborted(
    listing.catch((error: unknown) => void (whyUnlisted = explainFault(error, 'actions: read'))),
    signal,
  );
  // Inside somebody's composite action, firstbad's step is the one that is running.
  const running = listed?.steps.findLastIndex((entry) => entry?.status === 'in_progress') ?? -1;
  if (running >= 0) ownStep ??= running;

  const run = runScope(top.on.workflow_dispatch.inputs);
  const scope = inputsThrough(calls, run, callersIn(listed?.job));
  const facts: JobFacts = {
    ...{ workflow, job, ownStep },
    scope: withThisJob((path) => (file.isCallerUnknown && path[0] === 'inputs' ? NOTHING_KNOWN(path) : scope(path))),
    environment: process.env,
    workspace: workspacePath().replaceAll('\\', '/'),
    outcomes: listed?.steps.map(outcomeOf) ?? [],
    traces: NO_TRACES,
    isInContainer: jobContext().container?.id !== undefined,
  };

  const settings = { ...(await trustAnyOwner()), signal };
  const given = resolve(options['working-directory']);
  const folder = given !== workspacePath() ? given : rootOf(facts);
  const root = (statOf(folder) && (await new Git(folder, settings).ask(['rev-parse', '--show-cdup']))) || '';
  const git = new Git(resolve(folder, root), settings);
  const traces = await readTraces(wantsWrites ? git : undefined);
  for (const secret of secretsOf({ ...facts, traces })) learnSecret(redact, secret);
  const checkout = { root: git.directory.replaceAll('\\', '/'), files: await filesIn(git) };
  return { job: readJob(withToldOutcomes({ ...facts, traces }), checkout), top, listed, whyUnlisted };
}
