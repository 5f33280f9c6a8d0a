import { quoted, UserError } from '../errors.ts';
import { readLines } from '../options/lists.ts';
import { isTestLike, stepsCalled } from './choose.ts';
import { fill } from './expressions.ts';
import type { Files } from './files.ts';
import { rootOf } from './job-scope.ts';
import type { JobFacts } from './job.ts';
import { planJob, type Plan } from './plan.ts';
import { readJob } from './read-job.ts';
import { NOTHING_KNOWN, withInputs, withValues } from './scope.ts';
import { NO_TRACES } from './traces.ts';
import { findOwnStep, type Workflow } from './workflow.ts';

export interface Supposition {
  job: string;
  /** The ids, names or numbers of the steps that are supposed to have failed. */
  failed: readonly string[];
  matrix?: unknown;
  /** As owner/name, where it is known. */
  repository?: string;
  /** What a caller gives, where the workflow is a reusable one. */
  inputs?: Readonly<Record<string, unknown>>;
}

const WORKSPACE = '/workspace';

/** The plan for a scheduled run that is only supposed. */
export function planAtDesk(workflow: Workflow, files: Files, supposition: Supposition): Plan {
  const { job: key, failed, matrix, repository, inputs } = supposition;
  const keys = Object.keys(workflow.jobs);
  const job =
    workflow.jobs[keys.find((one) => one === key) ?? keys.find((one) => workflow.jobs[one]!.name === key) ?? ''];
  if (!job)
    throw new UserError(`job: ${quoted(key)} is not in the workflow. There are: ${keys.map(quoted).join(', ')}.`);
  if (job.uses !== undefined)
    throw new UserError(`job: ${quoted(key)} calls ${quoted(job.uses)}. Give that workflow and a job of its own.`);

  const run = withValues(NOTHING_KNOWN, {
    matrix,
    'github.repository': repository,
    'github.event_name': 'schedule',
    'github.event.inputs': {},
    ...(Object.keys(workflow.on.workflow_call.inputs).length === 0 && { inputs: {} }),
    'github.workspace': WORKSPACE,
    'runner.temp': '/tmp',
  });
  const tokens = withValues(run, { 'github.token': '', 'secrets.GITHUB_TOKEN': '' }, true);
  const called = inputs ? withInputs(tokens, workflow.on.workflow_call.inputs, { given: inputs, scope: run }) : tokens;
  const labels = fill(JSON.stringify(job['runs-on'] ?? ''), called);
  const os =
    labels.missing.length > 0
      ? undefined
      : /windows/i.test(labels.text)
        ? 'Windows'
        : /mac/i.test(labels.text)
          ? 'macOS'
          : 'Linux';
  const ownStep = findOwnStep(job.steps);
  const facts: JobFacts = {
    ...{ workflow, job, ownStep, workspace: WORKSPACE, outcomes: [], traces: NO_TRACES },
    scope: withValues(called, { 'runner.os': os }),
    isInContainer: job.container !== undefined,
  };
  const read = readJob(facts, { root: rootOf(facts), files });

  const given = job.steps[ownStep ?? -1]?.with ?? {};
  const listed = (input: string) => (given[input] ? readLines(String)(fill(given[input], called).text) : undefined);
  const plan = planJob(read, {
    step: listed('step'),
    setupSteps: given.run ? ['none'] : listed('setup-steps'),
    hasSetup: given.setup !== undefined,
    hasRun: given.run !== undefined,
    regardless: failed.flatMap((wanted) => stepsCalled(read, read.names, 'step', wanted)),
  });
  const readsJob = given.run === undefined && given.mode === undefined;
  const slip = readsJob ? misplacement(facts, files, plan) : undefined;
  return slip ? { ...plan, why: `${plan.why} ${slip}` } : plan;
}

/** Why the step of firstbad would see no failure on a red night. */
function misplacement(facts: JobFacts, files: Files, plan: Plan): string | undefined {
  const { job, ownStep } = facts;
  if (ownStep === undefined) return undefined;
  const tests = readJob({ ...facts, ownStep: undefined }, { root: rootOf(facts), files }).parts.filter(isTestLike);
  if (tests.length > 0 && tests.every(({ step }) => step > ownStep))
    return `But firstbad's step comes before the tests. Move it below step ${tests.at(-1)!.step + 1}.`;
  const outlivesFailure = /\b(?:always|cancelled|failure|success)\(/i.test(job.steps[ownStep]!.if ?? '');
  return outlivesFailure || plan.tests.every(({ part }) => part.mayFail)
    ? undefined
    : "But GitHub skips firstbad's step after a failure. Give it if: ${{ !cancelled() }}";
}
