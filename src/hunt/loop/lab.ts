import { median } from '../../engine/statistics.ts';
import type { Judgement } from '../../formats/report.ts';
import type { HuntContext } from '../../investigate/inquiry.ts';
import { asksToAbort, setupFails } from '../../investigate/judge/command.ts';
import type { Need } from '../../investigate/need.ts';
import type { Machine } from '../../investigate/ports.ts';
import { memoize } from '../../memoize.ts';
import { contentKey, isPlain, type Recipe, type Run } from '../../probe/run.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import type { Observer } from '../observer.ts';
import { variantOf } from '../report/variant.ts';
import type { Experiment } from './schedule.ts';
import type { Selections } from './selections.ts';
import type { Stop } from './stops.ts';

export interface LabSettings {
  hunt: HuntContext;
  machine: Machine;
  selections: Pick<Selections, 'get'>;
  signal: AbortSignal;
  observer: Observer;
  /** Milliseconds since the hunt began. */
  elapsed: () => number;
  onRun: (run: Run) => void;
  /** Runs that were made before the lab's first, and count against the budget. */
  runsMade?: number;
}

export interface Round {
  experiments: readonly Experiment[];
  /** When to end the runs, in milliseconds since the hunt began, if that is before the time limit. */
  deadline?: number;
  /** What a run says to the question that asked for it. */
  judge: (run: Run, need: Need) => Promise<Judgement | undefined>;
  /** Asked after each result while others are pending. Those that it turns down are ended. */
  stillMatters: () => Promise<(experiment: Experiment) => boolean>;
}

// Runs whose times differ by more than this factor foretell nothing.
const STEADY_SPREAD = 1.5;

/** Carries out runs within the hunt's budget. Its list of them is all that changes during a hunt, and it only grows. */
export class Lab {
  /** Runs that this process started, with those that it ended early. */
  started: number;
  rounds: number;
  readonly #runs: Run[];
  readonly #own = new Set<Run>();
  readonly #settings: LabSettings;
  /** Thousands of tests may fail in just the same way in hundreds of runs, and one copy of each will do. */
  readonly #shared = memoize((test: FailedTest) => test);
  /** What each slot last tested. */
  readonly #slots: (string | undefined)[];

  constructor(settings: LabSettings, earlierRuns: readonly Run[]) {
    this.#settings = settings;
    this.started = this.rounds = settings.runsMade ?? 0;
    this.#runs = [...new Map(earlierRuns.map((run) => [run.id, run])).values()];
    this.#slots = new Array<undefined>(settings.hunt.slots).fill(undefined);
  }

  get runs(): readonly Run[] {
    return [...this.#runs];
  }

  readonly isOwn = (run: Run): boolean => this.#own.has(run);

  /** How long a run like this has taken. */
  typicalMilliseconds(recipe: Recipe): number | undefined {
    const times = this.#timesOfRunsLike(recipe);
    return times.length > 0 ? median(times) : undefined;
  }

  /** Runs one round, and says so if the hunt cannot go on. */
  async test(round: Round): Promise<Stop | undefined> {
    const { hunt, signal, elapsed, machine } = this.#settings;
    const { options } = hunt;
    const runsLeft = options['max-runs'] - this.started;
    if (runsLeft <= 0) return { kind: 'out-of', budget: 'max-runs' };
    const [{ recipe: first, need }] = round.experiments as [Experiment];
    const timeLeft = () => Math.min(options['time-limit'], round.deadline ?? Infinity) - elapsed();
    const outOfTime = { kind: 'out-of', budget: 'time-limit' } as const;
    if (timeLeft() <= (this.typicalMilliseconds(first) ?? 0) + (need.pauseMs ?? 0)) return outOfTime;
    if (need.pauseMs) await machine.pause(need.pauseMs, signal);
    signal.throwIfAborted();

    const tasks = this.#assignSlots(round.experiments.slice(0, runsLeft));
    const pending = new Set(tasks);
    const endings: ({ stop: Stop } | { error: unknown })[] = [];
    const endAll = (ending: (typeof endings)[number]) => {
      endings.push(ending);
      for (const { ender } of pending) ender.abort();
    };
    const deadline = setTimeout(() => endAll({ stop: outOfTime }), timeLeft());
    this.rounds++;
    await Promise.all(
      tasks.map(async (task) => {
        try {
          const stop = await this.#run(task, round, AbortSignal.any([signal, task.ender.signal]), tasks.length > 1);
          pending.delete(task);
          if (stop) return endAll({ stop });
          const matters = pending.size > 0 ? await round.stillMatters() : undefined;
          for (const other of pending) if (matters && !matters(other)) other.ender.abort();
        } catch (error) {
          pending.delete(task);
          if (!task.ender.signal.aborted) endAll({ error });
        }
      }),
    );
    clearTimeout(deadline);
    signal.throwIfAborted();
    const [ending] = endings;
    if (ending && 'error' in ending) throw ending.error;
    return ending?.stop;
  }

  /** A slot that has just tested a commit gets its repeat, for which it need not set up again. */
  #assignSlots(experiments: readonly Experiment[]) {
    const free = [...this.#slots.keys()];
    return experiments.map((experiment) => {
      const key = contentKey(experiment.recipe);
      const place = free.findIndex((slot) => this.#slots[slot] === key);
      const [slot = 0] = free.splice(Math.max(0, place), 1);
      this.#slots[slot] = key;
      return { ...experiment, slot, ender: new AbortController() };
    });
  }

  async #run(
    { recipe, need, slot }: Experiment & { slot: number },
    { judge }: Round,
    signal: AbortSignal,
    concurrent: boolean,
  ): Promise<Stop | undefined> {
    const { hunt, machine, selections, observer, onRun } = this.#settings;
    const log = observer.startRun({
      number: ++this.started,
      round: this.rounds,
      concurrent,
      recipe: variantOf(recipe),
      purpose: need.purpose,
      commitsLeft: need.progress?.candidates.length,
      confirmationsLeft: need.upcoming?.length,
      millisecondsLeft: this.#millisecondsFor(need.upcoming ?? []),
    });
    const setupOnly = setupFails(hunt, this.#runs) && !(recipe.commit === hunt.bad && isPlain(recipe));
    const attempt = { slot, signal, setupOnly, log: log.write, selection: selections.get(recipe.select) };
    const run = await machine.run(recipe, attempt).catch((error: unknown) => {
      log.end();
      throw error;
    });

    // Half a commit, a carried test or a part of the suite may crash where the user's own command would not, so that only counts as no verdict.
    if (
      asksToAbort(hunt, run) &&
      !recipe.undo &&
      !recipe.upstream &&
      !recipe.remove &&
      !recipe.carry &&
      !recipe.select &&
      !recipe.install
    ) {
      log.end({ run, judgement: undefined });
      return { kind: 'aborted', run };
    }
    // No script ran, so it is free. A second try is not, or one that is asked for again and again would never end.
    const isRepeat = () =>
      this.#runs.some((other) => contentKey(other) === contentKey(run) && other.select?.key === run.select?.key);
    if (run.ending.kind === 'not-run' && run.stage === 'setup' && !isRepeat()) this.started--;
    if (run.results) run.results.failed = run.results.failed.map((test) => this.#shared(test));
    this.#runs.push(run);
    this.#own.add(run);
    onRun(run);
    log.end({ run, judgement: await judge(run, need) });
    return undefined;
  }

  #timesOfRunsLike({ select }: Recipe): number[] {
    const alike = [...this.#own].filter((run) => run.ending.kind === 'exit' && run.select?.level === select?.level);
    return alike.map((run) => run.milliseconds);
  }

  /** Only runs that are known to come are timed, and only by like ones that took about the same time. */
  #millisecondsFor([first, ...others]: readonly Recipe[]): number | undefined {
    if (!first || others.some(({ select }) => select?.key !== first.select?.key)) return undefined;
    const times = this.#timesOfRunsLike(first).slice(-5);
    if (times.length < 3 || Math.max(...times) > STEADY_SPREAD * Math.min(...times)) return undefined;
    return median(times) * Math.ceil((1 + others.length) / this.#settings.hunt.slots);
  }
}
