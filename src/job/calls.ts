import type { Scope } from './expressions.ts';
import { NOTHING_KNOWN, withInputs, withValues } from './scope.ts';
import type { Workflow, WorkflowJob } from './workflow.ts';

/** A job that calls a reusable workflow. */
export interface Call {
  key: string;
  job: WorkflowJob;
  called: Workflow;
}

/** The values of a caller's leg, where GitHub has put them in its name, as in "test (linux, 22)". */
function matrixIn({ job }: Call, shownName = ''): Record<string, unknown> {
  const axes = Object.entries(job.strategy.matrix).filter(([axis]) => !['include', 'exclude'].includes(axis));
  const shown = /\((.*)\)$/.exec(shownName)?.[1]?.split(', ') ?? [];
  const values = axes.map(([axis, choices], index) => {
    const own: unknown[] = Array.isArray(choices) ? choices : [];
    return [
      `matrix.${axis}`,
      own.length === 1 ? own[0] : own.find((choice) => String(choice) === shown[index]),
    ] as const;
  });
  return Object.fromEntries(values);
}

/**
 * The `inputs` of the job at the end of a chain of calls. `run` is what all jobs of the run know, with the inputs of its
 * event, and `names` are what GitHub calls the callers.
 */
export function inputsThrough(calls: readonly Call[], run: Scope, names: readonly string[]): Scope {
  return calls.reduce((outer, call, index) => {
    const scope = withValues(outer, matrixIn(call, names[index]));
    const inputs = withInputs(NOTHING_KNOWN, call.called.on.workflow_call.inputs, { given: call.job.with, scope });
    return (path) => (path[0] === 'inputs' ? inputs(path) : run(path));
  }, run);
}
