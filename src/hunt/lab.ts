import { median } from '../engine/statistics.ts';
import type { HuntOptions } from '../options/schema.ts';
import type { Probe } from '../probe/probe.ts';
import { contentKey, isPlain, type Recipe, type Run } from '../probe/run.ts';
import type { Observer } from './observer.ts';
import { Stopped } from './stops.ts';
import type { Judge } from './verdicts.ts';

export interface LabSettings {
  options: HuntOptions;
  bad: string;
  /** When the hunt began, by `performance.now()`. */
  began: number;
  signal: AbortSignal;
  observer: Observer;
  createProbe: () => Promise<Probe>;
  judge: () => Judge;
  onRun: (run: Run) => void;
}

// Repeats at the culprit and its parent, and the revert check.
const CONFIRMING_RUNS = 5;

/** Carries out the runs that the hunt asks for, within its budget, and keeps all that are known. */
export class Lab {
  runs: Run[];
  /** Runs that this process started, with those that it ended early. */
  started = 0;
  rounds = 0;
  /** The suspects that are left, once there is a range. */
  candidates: string[] | undefined;
  readonly slots: number;
  readonly #settings: LabSettings;
  readonly #probes: { probe: Probe; lastKey?: string }[] = [];
  readonly #ownRuns = new Set<Run>();

  constructor(settings: LabSettings, earlierRuns: readonly Run[]) {
    this.#settings = settings;
    this.runs = [...new Map(earlierRuns.map((run) => [run.id, run])).values()];
    // Measurements must not share the machine.
    this.slots = settings.options['metric-pattern'] ? 1 : settings.options.jobs;
  }

  isOwn(run: Run): boolean {
    return this.#ownRuns.has(run);
  }

  runsOf(recipe: Recipe): Run[] {
    return this.runs.filter((run) => contentKey(run) === contentKey(recipe));
  }

  /** Runs one round. After each result, the runs that `stillMatters` turns down are ended. */
  async test(recipes: readonly Recipe[], stillMatters?: () => (recipe: Recipe) => boolean): Promise<void> {
    const { options, signal, began } = this.#settings;
    signal.throwIfAborted();
    if (options.mode === 'plan') {
      // A probe is told a commit and no more, so anything else is left to the last job.
      const commits = recipes.filter((recipe) => isPlain(recipe) && !recipe.restart).map(({ commit }) => commit);
      throw new Stopped({ kind: 'planned', commits: options['metric-pattern'] ? [] : commits });
    }
    const runsLeft = options['max-runs'] - this.started;
    if (runsLeft <= 0) throw new Stopped({ kind: 'out-of', budget: 'max-runs' });
    const timeLeft = options['time-limit'] - (performance.now() - began);
    if (timeLeft <= (this.#typicalMilliseconds() ?? 0)) throw new Stopped({ kind: 'out-of', budget: 'time-limit' });

    const round = await this.#assignProbes(recipes.slice(0, Math.min(this.slots, runsLeft)));
    const pending = new Set(round);
    const faults: unknown[] = [];
    const endAll = (fault: unknown) => {
      faults.push(fault);
      for (const { ender } of pending) ender.abort();
    };
    const deadline = setTimeout(() => endAll(new Stopped({ kind: 'out-of', budget: 'time-limit' })), timeLeft);
    this.rounds++;
    await Promise.all(
      round.map(async (task) => {
        try {
          await this.#run(task.probe, task.recipe, AbortSignal.any([signal, task.ender.signal]), round.length > 1);
          pending.delete(task);
          const matters = pending.size > 0 ? stillMatters?.() : undefined;
          for (const { recipe, ender } of pending) if (matters && !matters(recipe)) ender.abort();
        } catch (error) {
          pending.delete(task);
          if (!task.ender.signal.aborted) endAll(error);
        }
      }),
    );
    clearTimeout(deadline);
    signal.throwIfAborted();
    if (faults.length > 0) throw faults[0];
  }

  close(): void {
    for (const { probe } of this.#probes) probe.close();
  }

  /** A probe that has just tested a commit gets its repeat, for which it need not set up again. */
  async #assignProbes(recipes: readonly Recipe[]) {
    while (this.#probes.length < recipes.length) this.#probes.push({ probe: await this.#settings.createProbe() });
    const free = [...this.#probes];
    return recipes.map((recipe) => {
      const [slot] = free.splice(
        Math.max(
          0,
          free.findIndex(({ lastKey }) => lastKey === contentKey(recipe)),
        ),
        1,
      );
      slot!.lastKey = contentKey(recipe);
      return { recipe, probe: slot!.probe, ender: new AbortController() };
    });
  }

  async #run(probe: Probe, recipe: Recipe, signal: AbortSignal, concurrent: boolean): Promise<void> {
    const { observer, options, judge, bad, onRun } = this.#settings;
    const commitsLeft = this.candidates?.length;
    const log = observer.startRun({
      number: ++this.started,
      round: this.rounds,
      concurrent,
      recipe,
      commitsLeft,
      purpose: 'search',
      confirmationsLeft: undefined,
      millisecondsLeft: this.#millisecondsLeft(),
    });
    const setupOnly = judge().huntsSetup && !(recipe.commit === bad && isPlain(recipe));
    const run = await probe.test(recipe, { signal, setupOnly, log: log.write }).catch((error: unknown) => {
      log.end();
      throw error;
    });

    const { ending } = run;
    if (ending.kind === 'exit' && ending.code >= 128 && !options['bad-exit-codes'].includes(ending.code)) {
      log.end({ run, judgement: undefined });
      throw new Stopped({ kind: 'aborted', run });
    }
    // No script ran, so it is free. A second try is not, or one that is asked for again and again would never end.
    if (ending.kind === 'not-run' && run.stage === 'setup' && this.runsOf(recipe).length === 0) this.started--;
    this.runs.push(run);
    this.#ownRuns.add(run);
    onRun(run);
    log.end({ run, judgement: judge().judge(run) });
  }

  #typicalMilliseconds(): number | undefined {
    const durations = [...this.#ownRuns].filter(({ ending }) => ending.kind === 'exit').map((run) => run.milliseconds);
    return durations.length > 0 ? median(durations) : undefined;
  }

  #millisecondsLeft(): number | undefined {
    const typical = this.#typicalMilliseconds();
    if (typical === undefined || this.candidates === undefined) return undefined;
    const narrowing = Math.log(Math.max(1, this.candidates.length)) / Math.log(this.slots + 1);
    // While confirming, how far along that is cannot be known, so half of it is the best guess.
    return typical * Math.ceil(narrowing + CONFIRMING_RUNS / this.slots / (narrowing === 0 ? 2 : 1));
  }
}
