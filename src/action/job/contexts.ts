import { context } from '@actions/github';
import * as z from 'zod';
import type { Scope } from '../../job/expressions.ts';
import { NOTHING_KNOWN, withValues } from '../../job/scope.ts';
import type { DeclaredInputs } from '../../job/workflow.ts';
import { attempt } from '../../workspace/files.ts';
import { contextInput } from '../inputs.ts';

const jsonInput = (name: Parameters<typeof contextInput>[0]) => attempt((): unknown => JSON.parse(contextInput(name)));

const text = z.string().min(1).optional().catch(undefined);
const jobSchema = z.looseObject({
  workflow_repository: text,
  workflow_file_path: text,
  workflow_sha: text,
  container: z.looseObject({ id: text }).optional().catch(undefined),
});

export const jobContext = (): z.output<typeof jobSchema> => jobSchema.safeParse(jsonInput('job-context')).data ?? {};

/** What somebody filled in to start this run by hand. */
export function dispatchInputs(): Record<string, unknown> {
  const isDispatch = context.eventName === 'workflow_dispatch';
  return (isDispatch && z.record(z.string(), z.unknown()).safeParse(context.payload.inputs).data) || {};
}

// The runner gives these to each step for itself.
const OF_THIS_STEP = /^GITHUB_(?:ACTION|ACTION_\w+|ENV|PATH|OUTPUT|STATE|STEP_SUMMARY|TOKEN)$/;

/** What every job of this run knows. `declared` are the inputs of the workflow's `workflow_dispatch`. */
export function runScope(declared: DeclaredInputs): Scope {
  const variables = Object.entries(process.env).flatMap(([name, value]) =>
    /^GITHUB_/.test(name) && !OF_THIS_STEP.test(name) ? [[name.replace('_', '.').toLowerCase(), value] as const] : [],
  );
  const inputs = Object.entries(dispatchInputs()).map(
    ([name, value]) => [name, declared[name]?.type === 'boolean' ? String(value) === 'true' : value] as const,
  );
  const open = withValues(NOTHING_KNOWN, {
    ...{ 'github.head_ref': '', 'github.base_ref': '' },
    ...Object.fromEntries(variables),
    'github.event': context.payload,
    inputs: Object.fromEntries(inputs),
  });
  const token = contextInput('workflow-token');
  return withValues(open, { 'github.token': token, 'secrets.GITHUB_TOKEN': token }, true);
}

/** Adds what only this job knows. */
export function withThisJob(outer: Scope): Scope {
  const variables = Object.entries(process.env).flatMap(([name, value]) =>
    name.startsWith('RUNNER_') ? [[name.replace('_', '.').toLowerCase(), value] as const] : [],
  );
  return withValues(outer, {
    'runner.debug': '',
    ...Object.fromEntries(variables),
    matrix: jsonInput('job-matrix') ?? {},
    strategy: jsonInput('job-strategy') ?? {},
    job: { ...jobContext(), status: 'success' },
  });
}
