import type { Place } from '../../formats/places.ts';
import { groupBy } from '../../group-by.ts';
import { fingerprint } from '../../hunt/prepare/fingerprint.ts';
import type { Matrix } from '../runner.ts';
import {
  findOwnJob,
  hasFailed,
  hasPassed,
  listJobs,
  stepsOf,
  withoutRef,
  type Job as ListedJob,
  type JobStep,
} from '../runs/jobs.ts';
import type { Step } from '../step.ts';
import { openingOf, readerOf, withoutValues } from './leg-names.ts';

export interface Leg extends Pick<Place, 'values' | 'state' | 'steps' | 'namesakes'> {
  listedAs: string;
  passedSteps: string[];
}

/**
 * The legs of this job in this run, as far as the API shows them. A called workflow cannot see its caller's matrix, so
 * those legs count as separate jobs.
 */
export interface Lineup {
  own?: Pick<Leg, 'listedAs' | 'values' | 'steps' | 'namesakes'>;
  others: Leg[];
  /** Set where these are all the legs that a schedule has, so that one which is missing has been removed. */
  schedule?: string;
  /** Another leg has ended in failure, which under `fail-fast` cancels this one. */
  hasOneFailed?: boolean;
}

const MOST_STEPS = 5;
// Of several legs with one name, the first of these speaks for all.
const STATES: Place['state'][] = ['unchecked', 'other', 'running', 'cancelled', 'unknown', 'passes'];

/** Gives nothing where the legs cannot be told, as without `actions: read`. Then each leg speaks only for itself. */
export async function readLineup({ github, runner, redact }: Step): Promise<Lineup | undefined> {
  const { matrix, tested } = runner;
  if (!tested.isThisRun) return undefined;
  // Two jobs may have been given one name, and neither knows the other's legs.
  const scheduleOf = (listedAs: string) =>
    tested.event.name === 'schedule'
      ? fingerprint(runner.workflowPath, runner.cron, runner.job.key, listedAs)
      : undefined;
  if (!matrix) return { others: [], schedule: scheduleOf('') };
  const jobs = await listJobs(github, runner.runId).catch(() => []);
  const own = findOwnJob(jobs, runner.job);
  for (const job of jobs) job.name = redact(job.name);
  const lineup = own && lineupAmong(jobs, own, matrix);
  return lineup && { ...lineup, schedule: lineup.isWhole ? scheduleOf(withoutValues(own.name, matrix)) : undefined };
}

export function lineupAmong(jobs: readonly ListedJob[], own: ListedJob, matrix: Matrix) {
  const read = readerOf(own.name, matrix);
  const opening = openingOf(own.name, matrix);
  if (opening === undefined && Object.keys(read(own.name) ?? {}).length === 0) return undefined;
  const stepLike = (name: string) => {
    const matches = readerOf(name, matrix);
    return (job: ListedJob) =>
      stepsOf(job).find((step) => step.name === name) ?? stepsOf(job).find((step) => matches(step.name));
  };

  let siblings = jobs.filter((job) => job !== own && (opening ? job.name.startsWith(opening) : read(job.name)));
  // A name that is nothing but a value fits every job of the workflow.
  if (siblings.length >= matrix.total) {
    const finders = stepsOf(own).map(({ name }) => stepLike(name));
    siblings = siblings.filter((job) => stepsOf(job).length === 0 || finders.every((find) => find(job)));
  }
  if (siblings.length >= matrix.total) return undefined;

  const finders = stepsOf(own)
    .filter(hasFailed)
    .map(({ name }) => stepLike(name));
  const named = (listedAs: string) => {
    const { length } = [own, ...siblings].filter(({ name }) => name === listedAs);
    return { listedAs, values: read(listedAs), namesakes: length > 1 ? length : undefined };
  };
  const others = [...groupBy(siblings, ({ name }) => name)].map(([listedAs, namesakes]): Leg => {
    const states = namesakes.map((job) =>
      stateOf(
        job,
        finders.map((find) => find(job)),
      ),
    );
    const state = STATES.find((candidate) => states.includes(candidate))!;
    const job = namesakes[states.indexOf(state)]!;
    return { ...named(listedAs), state, steps: failedSteps(job), passedSteps: passedStepsOf(job) };
  });
  return {
    own: { ...named(own.name), steps: failedSteps(own) },
    others,
    isWhole: siblings.length + 1 === matrix.total,
    hasOneFailed: siblings.some(hasFailed),
  };
}

const stepsThat = (ended: (step: JobStep) => boolean, job: ListedJob) =>
  stepsOf(job).flatMap((step) => (ended(step) ? fingerprint(withoutRef(step.name)) : []));

export const passedStepsOf = (job: ListedJob): string[] => stepsThat(hasPassed, job);

function failedSteps(job: ListedJob): string[] | undefined {
  const steps = stepsThat(hasFailed, job).slice(0, MOST_STEPS);
  return steps.length > 0 ? steps : undefined;
}

/** `tests` are the leg's own copies of the steps that failed here. */
function stateOf(job: ListedJob, tests: readonly (JobStep | undefined)[]): Place['state'] {
  const telling = tests.length > 0 ? tests : stepsOf(job);
  if (telling.some((step) => step && hasFailed(step))) return 'unchecked';
  if (job.status !== 'completed') return 'running';
  if (job.conclusion === 'cancelled') return 'cancelled';
  const passedThem = tests.every((step) => step && hasPassed(step));
  if (hasFailed(job)) return tests.length > 0 && passedThem ? 'passes' : 'other';
  return hasPassed(job) && passedThem ? 'passes' : 'unknown';
}
