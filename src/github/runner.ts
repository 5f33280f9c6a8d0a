import { context } from '@actions/github';
import * as z from 'zod';
import { UserError } from '../errors.ts';

const repository = z
  .object({ id: z.number().optional(), full_name: z.string().optional(), fork: z.boolean().optional() })
  .nullish();

const payloadSchema = z.object({
  repository,
  schedule: z.string().optional().catch(undefined),
  /** A path under `schedule` and `workflow_dispatch`, and the workflow that ran under `workflow_run`. */
  workflow: z.object({ name: z.string().optional() }).optional().catch(undefined),
  pull_request: z.object({ head: z.object({ repo: repository }) }).optional(),
  workflow_run: z
    .object({
      id: z.number(),
      workflow_id: z.number().optional(),
      path: z.string().optional(),
      name: z.string().nullish(),
      event: z.string().optional(),
      head_sha: z.string(),
      head_branch: z.string().nullish(),
      head_repository: repository,
    })
    .optional(),
});

/** The run whose failure is hunted: this one, or under `workflow_run` the one that set it off. */
export interface Tested {
  runId: number;
  /** From the repository's root. */
  workflowPath?: string;
  isThisRun: boolean;
  /** What the job checked out. */
  commit: string;
  branch: string;
  /** What GitHub has on record for the run. It differs where the checkout was given a `ref`. */
  event: { name: string; commit: string; branch: string };
}

/** This job as one leg of a matrix. */
export interface Matrix {
  /** By key. A value inside an object goes by its path, as in "target.os". */
  values: Record<string, string>;
  /** The values as GitHub joins them in a job's name. */
  label: string;
  total: number;
  /** The first leg to fail cancels the others. */
  failFast: boolean;
}

/** Where and why the action is running. */
export interface Runner {
  repo: { owner: string; repo: string };
  apiUrl: string;
  serverUrl: string;
  repositoryUrl: string;
  runUrl: string;
  runId: number;
  workflowPath?: string;
  /** Unknown where the event does not say. */
  isFork: boolean | undefined;
  /** What was tested has not been merged, so nobody is to be told and no issue touched. */
  isPullRequest: boolean;
  tested: Tested;
  defaultName: string;
  /** Under `workflow_run`: the workflow that ran. A run's own name may be a `run-name`, which changes every night. */
  trigger?: { workflowId?: number; identity?: string; runName?: string; hasOwnName: boolean };
  /** The line of `schedule` that started this run. */
  cron?: string;
  matrix?: Matrix;
  job: {
    key: string;
    checkRunId: string;
    nameWithMatrix: string;
    runnerName: string | undefined;
    /** Whether an earlier step has failed the job. Unlike the API, this is never late. */
    status?: 'success' | 'failure';
    /** What the API calls this action's step if it has no name, without the ref. */
    unnamedStep?: string;
  };
}

/** Reviews of a pull request run on its merge commit too. */
export const isPullRequestEvent = (name: string): boolean => name.startsWith('pull_request') || name === 'merge_group';

/** These have no environment variable, and so come as the defaults of inputs. */
export function readRunner(given: Record<'checkRunId' | 'matrix' | 'strategy' | 'status', string>): Runner {
  const { checkRunId, status } = given;
  if (!process.env.GITHUB_REPOSITORY)
    throw new UserError('This file is the GitHub Action. Outside a workflow, use the firstbad command.');
  const payload = payloadSchema.parse(context.payload);
  const { repo, eventName } = context;
  const trigger = eventName === 'workflow_run' ? payload.workflow_run : undefined;
  const origin = trigger ? trigger.head_repository : payload.pull_request?.head.repo;
  const isOurs =
    origin?.id !== undefined && payload.repository?.id !== undefined
      ? origin.id === payload.repository.id
      : origin?.full_name === `${repo.owner}/${repo.repo}`;
  if (['workflow_run', 'pull_request_target'].includes(eventName) && !isOurs) {
    throw new UserError(
      `This ${eventName} event comes from a fork, whose code would run here with your secrets, so nothing was run. ` +
        'Add a condition to the job that compares the head repository with this one.',
    );
  }

  const serverUrl = context.serverUrl.replace(/\/+$/, '');
  const repositoryUrl = `${serverUrl}/${repo.owner}/${repo.repo}`;
  const matrix = readMatrix(given);
  const nameWithMatrix = matrix ? `${context.job} (${matrix.label})` : context.job;
  const workflowName = trigger && (payload.workflow?.name ?? trigger.name ?? undefined);
  const branch = process.env.GITHUB_REF_NAME ?? process.env.GITHUB_REF?.replace(/^refs\/\w+\//, '') ?? '';
  const workflowPath = workflowPathIn(process.env.GITHUB_WORKFLOW_REF);
  const action = process.env.GITHUB_ACTION_REPOSITORY;
  const event = trigger
    ? { name: trigger.event ?? '', commit: trigger.head_sha, branch: trigger.head_branch ?? '' }
    : { name: eventName, commit: context.sha, branch };
  return {
    repo,
    apiUrl: context.apiUrl.replace(/\/+$/, ''),
    serverUrl,
    repositoryUrl,
    runId: context.runId,
    workflowPath,
    runUrl: `${repositoryUrl}/actions/runs/${context.runId}`,
    isFork: payload.repository?.fork,
    isPullRequest: isPullRequestEvent(event.name),
    tested: {
      runId: trigger?.id ?? context.runId,
      workflowPath: trigger ? workflowPathIn(trigger.path) : workflowPath,
      isThisRun: !trigger,
      commit: event.commit,
      branch: event.branch,
      event,
    },
    defaultName: workflowName ?? `${context.workflow} / ${nameWithMatrix}`,
    trigger: trigger && {
      workflowId: trigger.workflow_id,
      identity: payload.workflow?.name ?? workflowPathIn(trigger.path),
      runName: trigger.name ?? undefined,
      hasOwnName: trigger.name !== payload.workflow?.name,
    },
    cron: payload.schedule,
    matrix,
    job: {
      key: context.job,
      checkRunId,
      nameWithMatrix,
      runnerName: process.env.RUNNER_NAME,
      status: status === 'success' || status === 'failure' ? status : undefined,
      unnamedStep: action ? `Run ${action}` : undefined,
    },
  };
}

const workflowPathIn = (reference = '') => /\.github\/workflows\/[^/\\]+?\.ya?ml(?=@|$)/.exec(reference)?.[0];

const strategySchema = z
  .object({ 'fail-fast': z.boolean().catch(true), 'job-total': z.int().min(1).catch(1) })
  .catch({ 'fail-fast': true, 'job-total': 1 });

/** From `toJSON(matrix)` and `toJSON(strategy)`. Gives nothing outside a matrix. */
export function readMatrix({ matrix, strategy }: Record<'matrix' | 'strategy', string>): Matrix | undefined {
  const leaves = (value: unknown, path: string[]): [string, string][] =>
    typeof value === 'object'
      ? Object.entries(value ?? {}).flatMap(([key, inner]) => leaves(inner, [...path, key]))
      : [[path.join('.'), typeof value === 'string' ? value : JSON.stringify(value)]];
  const entries = leaves(jsonOrNull(matrix), []).filter(([, value]) => value !== '');
  if (entries.length === 0) return undefined;
  const { 'fail-fast': failFast, 'job-total': total } = strategySchema.parse(jsonOrNull(strategy));
  const label = entries.map(([, value]) => value).join(', ');
  return { values: Object.fromEntries(entries), label, total, failFast: failFast && total > 1 };
}

function jsonOrNull(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return null;
  }
}
