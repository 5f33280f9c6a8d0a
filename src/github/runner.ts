import { context } from '@actions/github';
import * as z from 'zod';
import { UserError } from '../errors.ts';

const repository = z
  .object({ id: z.number().optional(), full_name: z.string().optional(), fork: z.boolean().optional() })
  .nullish();

const payloadSchema = z.object({
  repository,
  pull_request: z.object({ head: z.object({ repo: repository }) }).optional(),
  workflow_run: z
    .object({
      id: z.number(),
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

/** These three have no environment variable, and so come as the defaults of inputs. */
export function readRunner({ checkRunId, matrix, status }: Record<'checkRunId' | 'matrix' | 'status', string>): Runner {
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
  const values = matrixValues(matrix);
  const nameWithMatrix = values.length > 0 ? `${context.job} (${values.join(', ')})` : context.job;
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
    defaultName: trigger?.name ?? `${context.workflow} / ${nameWithMatrix}`,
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

function matrixValues(json: string): string[] {
  const leaves = (value: unknown): string[] =>
    typeof value === 'object'
      ? Object.values(value ?? {}).flatMap(leaves)
      : typeof value === 'string'
        ? [value]
        : [JSON.stringify(value)];
  try {
    return leaves(JSON.parse(json)).filter(Boolean);
  } catch {
    return [];
  }
}
