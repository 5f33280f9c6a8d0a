import type { Runner } from '../runner.ts';
import {
  callerPrefix,
  findStep,
  hasFailed,
  hasPassed,
  keyOf,
  stepsOf,
  type Job,
  type JobStep,
  type StepKey,
} from './jobs.ts';
import { readJob, type JobReading } from './read-job.ts';
import type { TestedJobs } from './this-run.ts';
import type { DeclaredJob } from './workflow-file.ts';

export type Outcome = 'passed' | 'failed' | 'not-run';

/** Where the test stands in tonight's run, and so how to find it in an earlier one. */
export interface Tonight {
  /** The job that holds the test, or the first of them. */
  job?: Job;
  /** What became of the test in an earlier run. Absent where only a whole run's result can tell. */
  outcomeIn?: (jobs: readonly Job[]) => Outcome;
  /** A run can succeed without the test having passed in it. */
  isOptional: boolean;
  /** The command itself was seen to fail. */
  commandFailed: boolean;
  /** The step that failed before the test could run. */
  otherStep?: { name: string; isInThisJob: boolean };
}

export function readTonight(
  { jobs, own, ownStep }: TestedJobs,
  { status, unnamedStep }: Runner['job'],
  run: string,
  declared: readonly DeclaredJob[],
): Tonight {
  const read = (job: Job) => readJob(job, run, declared);
  const here = own && read(own);
  if (here && (status === 'failure' || stepsOf(here.job).some(hasFailed))) return tonightOf([here], true);
  // This job has failed, and it is not among those listed.
  if (status === 'failure') return { isOptional: false, commandFailed: false };

  const huntStep = own && ownStep ? keyOf(own, ownStep) : unnamedStep && { name: unnamedStep, index: 0 };
  const masked = here && huntStep ? outcomeByHuntStep(here, huntStep) : undefined;
  const elsewhere = failedElsewhere(jobs, own).map(read);
  if (here && (elsewhere.length === 0 || here.test === 'passed')) {
    // With nothing to show that the job is green by continue-on-error, its result counts.
    const mayTrustJob = status === undefined && !ownStep;
    const outcomeIn = (earlier: readonly Job[]) => {
      const outcome = masked?.(earlier) ?? 'not-run';
      return outcome === 'not-run' && mayTrustJob ? outcomeOf(here, earlier) : outcome;
    };
    return { job: own, outcomeIn, isOptional: true, commandFailed: false };
  }
  if (elsewhere.length === 0) return { isOptional: false, commandFailed: false };

  const recognised = (test: JobReading['test']) => elsewhere.filter((job) => job.isRecognised && job.test === test);
  const chosen = [recognised('failed'), recognised('not-run'), recognised('passed')].find(({ length }) => length > 0);
  const tonight = tonightOf(chosen ?? elsewhere, false);
  // A failure on one leg of a matrix says little about this machine.
  const passedOnAnother = jobs.some((job) => hasPassed(job) && read(job).test === 'passed');
  return {
    ...tonight,
    commandFailed: tonight.commandFailed && !passedOnAnother,
    outcomeIn(earlier) {
      const outcome = tonight.outcomeIn(earlier);
      // Those jobs failed, and ours had nothing to hunt: it is ours that holds the test after all.
      return outcome === 'failed' && !chosen && masked?.(earlier) === 'passed' ? 'passed' : outcome;
    },
  };
}

/** The step that a hunt is about, where the plan has told it. */
export interface FailedStep {
  job: Job | undefined;
  entry: JobStep | undefined;
  /** It has continue-on-error, so the API shows it as passed on every night. */
  isMasked: boolean;
  isConditional: boolean;
}

export function tonightAt({ job, entry, isMasked, isConditional }: FailedStep): Tonight {
  if (!job || !entry)
    return { isOptional: false, commandFailed: false, ...(isMasked && { outcomeIn: () => 'not-run' }) };
  if (isMasked) return { job, isOptional: true, commandFailed: false, outcomeIn: () => 'not-run' };
  const facts = { isRecognised: true, isSure: hasFailed(entry), isOptional: isConditional };
  return tonightOf([{ job, test: 'failed', testSteps: [entry], ...facts }], true);
}

function failedElsewhere(jobs: readonly Job[], own: Job | undefined): Job[] {
  const failed = jobs.filter(hasFailed);
  // In a hunt on many runners, the jobs beside this one are probes, and a lost one is not the test.
  const caller = own && callerPrefix(own);
  const outside = failed.filter(({ name }) => caller === undefined || !name.startsWith(caller));
  return outside.length > 0 ? outside : failed;
}

function tonightOf(readings: JobReading[], isInThisJob: boolean): Tonight & Required<Pick<Tonight, 'outcomeIn'>> {
  const other = readings.every(({ test }) => test === 'not-run') ? readings[0]?.otherFailure : undefined;
  return {
    job: readings[0]?.job,
    outcomeIn: (earlier) => worstOf(readings.map((reading) => outcomeOf(reading, earlier))),
    isOptional: readings.some(({ isOptional }) => isOptional),
    commandFailed: readings.every(({ isSure }) => isSure),
    otherStep: other && { name: other.name, isInThisJob },
  };
}

const worstOf = (outcomes: Outcome[]): Outcome =>
  outcomes.includes('failed') ? 'failed' : outcomes.includes('not-run') ? 'not-run' : 'passed';

const outcomeOfPart = (part: Pick<Job, 'conclusion'> | undefined): Outcome =>
  part && hasPassed(part) ? 'passed' : part && hasFailed(part) ? 'failed' : 'not-run';

function outcomeOf({ job, test, testSteps, otherFailure }: JobReading, earlier: readonly Job[]): Outcome {
  const then = earlier.find(({ name }) => name === job.name);
  // GitHub drops the steps of an old job.
  if (!then || stepsOf(then).length === 0) return outcomeOfPart(then);
  const stepThen = (step: JobReading['testSteps'][number]) => findStep(then, keyOf(job, step));
  const outcome = worstOf(testSteps.map(stepThen).map(outcomeOfPart));
  if (test === 'passed') {
    // Under continue-on-error, a later step may be what fails the job in the test's name.
    return otherFailure && outcomeOfPart(stepThen(otherFailure)) === 'failed' ? 'failed' : outcome;
  }
  if (testSteps.length > 0) return outcome;
  // A list that is late ends at the step that has failed since, or at one before it.
  const lastShown = stepsOf(job).find(({ status }) => status === 'in_progress');
  return lastShown && stepThen(lastShown)?.conclusion === 'skipped' ? 'not-run' : outcomeOfPart(then);
}

/** Under continue-on-error the job is green whatever the test did. But after a failure, this action's step ran. */
function outcomeByHuntStep({ job, testSteps }: JobReading, huntStep: StepKey) {
  return (earlier: readonly Job[]): Outcome => {
    const then = earlier.find(({ name }) => name === job.name);
    const hunt = then && findStep(then, huntStep);
    if (!then || !hunt?.conclusion) return 'not-run';
    if (hunt.conclusion !== 'skipped') return 'failed';
    const ran = testSteps.map((step) => findStep(then, keyOf(job, step)));
    return (ran.length > 0 ? ran : [then]).every((part) => part && hasPassed(part)) ? 'passed' : 'not-run';
  };
}
