import type { Scope } from './expressions.ts';
import { givenBy } from './scope.ts';
import type { Outcome, Traces } from './traces.ts';
import type { Workflow, WorkflowJob } from './workflow.ts';

/** A job as it is written down, with all that is known of tonight's run. Steps are known by their index. */
export interface JobFacts {
  workflow: Workflow;
  job: WorkflowJob;
  /** Every context but `env` and `steps`. */
  scope: Scope;
  /** The variables that firstbad's own step has. At the desk there are none, and no value is insisted on. */
  environment?: Readonly<Record<string, string | undefined>>;
  /** The workspace's own path. */
  workspace: string;
  ownStep: number | undefined;
  /** Empty where GitHub could not be asked. */
  outcomes: readonly (Outcome | undefined)[];
  traces: Traces;
  isInContainer: boolean;
}

/** The `env` blocks that make up the environment of firstbad's own step. */
export const inheritedEnv = ({ workflow, job, ownStep }: JobFacts): Record<string, string> => ({
  ...workflow.env,
  ...job.env,
  ...job.steps[ownStep ?? -1]?.env,
});

const RESULTS: Record<string, Outcome['result']> = { success: 'passed', failure: 'failed', skipped: 'skipped' };

/** Only the workflow can tell what became of a step under continue-on-error, as `UNIT: ${{ steps.unit.outcome }}` does. */
export function withToldOutcomes(facts: JobFacts): JobFacts {
  const given = givenBy(inheritedEnv(facts), facts.environment ?? {});
  const outcomes = facts.job.steps.map(({ id }, index) => {
    const result = RESULTS[given[`steps.${id}.outcome`] ?? ''];
    return result ? { ...facts.outcomes[index], result, isTold: true } : facts.outcomes[index];
  });
  return { ...facts, outcomes };
}
