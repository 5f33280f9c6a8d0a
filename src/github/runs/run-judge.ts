import type { GitHub } from '../api/client.ts';
import type { WorkflowRun } from './earlier-runs.ts';
import { hasFailed, hasPassed, listJobs, type Job } from './jobs.ts';
import type { Tonight } from './tonight.ts';

export interface JudgedRun {
  /** Whether the test passed, for each attempt in which it ran, newest first. */
  attempts: boolean[];
  job?: Job;
}

// Of the 1,000 requests an hour that all workflows of a repository share.
const MOST_RUNS_OPENED = 40;
// After this many runs of an event without the test, and none with it, that event is taken not to run it.
const RUNS_TO_RULE_OUT_EVENT = 2;

/** What the runs of one event that were opened have shown. */
interface EventFacts {
  hasRunTest: boolean;
  withoutTest: number;
  /** How long the quickest success with a passing test took, and the slowest success without one. */
  quickestPassMs: number;
  slowestHollowMs: number;
}

/** Tells what became of the test in earlier runs, and learns from those it opens which others it need not. */
export class RunJudge {
  readonly #github: GitHub;
  readonly #tonight: Tonight;
  readonly #event: string;
  readonly #events = new Map<string, EventFacts>();
  #opened = 0;

  constructor(github: GitHub, tonight: Tonight, event: string) {
    this.#github = github;
    this.#tonight = tonight;
    this.#event = event;
  }

  /** Whether a run succeeded at once, and is too like those that passed the test to have left it out. */
  surelyPassed(run: WorkflowRun): boolean {
    const { quickestPassMs, slowestHollowMs } = this.#factsOf(run.event);
    const enoughMs = quickestPassMs / 2;
    const isPlainSuccess = hasPassed(run) && (run.run_attempt ?? 1) === 1 && !this.#tonight.isOptional;
    return isPlainSuccess && durationOf(run) >= enoughMs && slowestHollowMs < enoughMs;
  }

  /** Gives nothing once the requests are used up. */
  async open(run: WorkflowRun): Promise<JudgedRun | undefined> {
    const { outcomeIn, job } = this.#tonight;
    const facts = this.#factsOf(run.event);
    const isOtherEvent = run.event !== this.#event;
    const isRuledOut = isOtherEvent && !facts.hasRunTest && facts.withoutTest >= RUNS_TO_RULE_OUT_EVENT;
    if (isRuledOut || ['skipped', 'startup_failure', 'action_required'].includes(run.conclusion ?? ''))
      return { attempts: [] };
    if (!outcomeIn) return { attempts: !isOtherEvent && (hasPassed(run) || hasFailed(run)) ? [hasPassed(run)] : [] };
    if (this.#opened++ >= MOST_RUNS_OPENED) return undefined;

    const jobs = await listJobs(this.#github, run.id, (run.run_attempt ?? 1) > 1 ? 'all' : 'latest');
    const tries = attemptsOf(jobs, job?.name)
      .map((attempt) => ({ outcome: outcomeIn(attempt), job: attempt.find(({ name }) => name === job?.name) }))
      .filter(({ outcome }) => outcome !== 'not-run');
    const attempts = tries.map(({ outcome }) => outcome === 'passed');

    facts.hasRunTest ||= attempts.length > 0;
    if (hasPassed(run) && attempts.length === 0) facts.withoutTest++;
    if (hasPassed(run) && !attempts[0]) facts.slowestHollowMs = Math.max(facts.slowestHollowMs, durationOf(run));
    if (hasPassed(run) && attempts[0]) facts.quickestPassMs = Math.min(facts.quickestPassMs, durationOf(run));
    return { attempts, job: tries[0]?.job };
  }

  #factsOf(event: string): EventFacts {
    const blank = { hasRunTest: false, withoutTest: 0, quickestPassMs: Infinity, slowestHollowMs: -Infinity };
    if (!this.#events.has(event)) this.#events.set(event, blank);
    return this.#events.get(event)!;
  }
}

const durationOf = ({ created_at, run_started_at = created_at, updated_at }: WorkflowRun) =>
  Math.max(0, Date.parse(updated_at) - Date.parse(run_started_at));

/** The jobs of each attempt, newest first. An attempt also lists the jobs that it did not repeat, with their old times. */
function attemptsOf(jobs: readonly Job[], testJob: string | undefined): Job[][] {
  const numbers = [...new Set(jobs.map(({ run_attempt = 1 }) => run_attempt))].sort((a, b) => b - a);
  const attempts = numbers.map((number) => jobs.filter(({ run_attempt = 1 }) => run_attempt === number));
  const startOf = (attempt: Job[] | undefined) => attempt?.find(({ name }) => name === testJob)?.started_at;
  return attempts.filter((attempt, index) => index === 0 || startOf(attempt) !== startOf(attempts[index - 1]));
}
