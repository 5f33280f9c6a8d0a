import type { HuntOptions } from '../../src/options/schema.ts';
import { OutputDigest } from '../../src/probe/output/digest.ts';
import type { Recipe, Run } from '../../src/probe/run.ts';
import { ResultsReader } from '../../src/runners/reading/output.ts';
import type { TestResults } from '../../src/runners/results/schema.ts';
import type { Selection } from '../../src/runners/selecting/selection.ts';
import type { Attempt, Machine } from '../../src/investigate/ports.ts';
import { checkOut, type Adjustments } from './checkout.ts';
import type { Files, SimulatedRepository } from './repository.ts';

/** What a script sees. */
export interface Surroundings {
  files: Files;
  has: (path: string) => boolean;
  read: (path: string) => string;
  /** How many times `run` has been called, with this one. */
  call: number;
  recipe: Recipe;
  selection: Selection | undefined;
  /** The simulated time since the hunt began, in milliseconds. */
  now: number;
}

export interface Outcome {
  /** A run that takes longer than `timeout` has none. */
  code: number;
  /** It is read as a real script's is. */
  output?: string;
  /** For a runner whose output need not be spelt out. */
  results?: TestResults;
  milliseconds?: number;
}

/** True and false stand for exit 0 and exit 1, without output. */
export type Script = (surroundings: Surroundings) => Outcome | number | boolean;

export interface Scripts {
  run: Script;
  setup?: Script;
  /** What a run has installed. It is asked before the scripts. */
  install?: (surroundings: Pick<Surroundings, 'recipe' | 'read'>) => Run['installed'];
  /** The selections that `run` understands. */
  levels?: readonly Selection['level'][];
}

const RUN_MS = 1000;
const PLACE = { root: '/shop', directory: '/shop' };
const asItIs = (text: string) => text;

/** Runs functions in place of scripts, on a clock of its own. */
export class SimulatedMachine implements Machine {
  now = 0;
  /** The runs that came as far as `run`, in order. */
  readonly calls: Run[] = [];
  readonly #repository: SimulatedRepository;
  readonly #scripts: Scripts;
  readonly #options: HuntOptions;
  readonly #adjustments: Adjustments;
  static #runs = 0;

  constructor(repository: SimulatedRepository, scripts: Scripts, options: HuntOptions, adjustments: Adjustments) {
    this.#repository = repository;
    this.#scripts = scripts;
    this.#options = options;
    this.#adjustments = adjustments;
  }

  async run(recipe: Recipe, { selection, setupOnly }: Attempt): Promise<Run> {
    const { files, obstacle, ...preparation } = await checkOut(this.#repository, recipe, this.#adjustments);
    const facts = { ...recipe, ...preparation, id: `run${++SimulatedMachine.#runs}` };
    if (obstacle) return { ...facts, stage: 'setup', ending: obstacle, milliseconds: 0 };
    const { setup, run, install } = this.#scripts;
    const seen = {
      files,
      recipe,
      selection,
      has: (path: string) => files.has(path),
      read: (path: string) => files.get(path) ?? '',
    };
    if (install) Object.assign(facts, { installed: install(seen) });
    const prepared = setup && this.#play('setup', setup, seen);
    if (prepared && (prepared.excerpt !== undefined || setupOnly)) return { ...facts, ...prepared };
    const command = selection && recipe.select?.trial && (await this.commandFor(selection));
    const tested = { ...facts, ...this.#play('run', run, seen), ...(command && { command }) };
    this.calls.push(tested);
    return tested;
  }

  commandFor({ level, tests }: Selection): Promise<string | undefined> {
    const names = new Set(tests.map(({ name, file }) => (level === 'tests' ? name : file)));
    return Promise.resolve(this.#scripts.levels?.includes(level) ? `test ${[...names].join(' ')}` : undefined);
  }

  pause(milliseconds: number): Promise<void> {
    this.now += milliseconds;
    return Promise.resolve();
  }

  #play(stage: Run['stage'], script: Script, seen: Omit<Surroundings, 'call' | 'now'>) {
    const { timeout, 'failure-pattern': failurePattern, 'metric-pattern': metricPattern } = this.#options;
    const given = script({ ...seen, call: this.calls.length + 1, now: this.now });
    const outcome: Outcome =
      typeof given === 'object' ? given : { code: typeof given === 'number' ? given : Number(!given) };
    const milliseconds = Math.min(outcome.milliseconds ?? RUN_MS, timeout);
    this.now += milliseconds;
    const ending: Run['ending'] = milliseconds === timeout ? { kind: 'timeout' } : { kind: 'exit', code: outcome.code };
    const failed = ending.kind === 'timeout' || outcome.code !== 0;

    const digest = new OutputDigest({ failurePattern, metricPattern, redact: asItIs }, () => {});
    const reader = outcome.output && stage === 'run' ? new ResultsReader(PLACE, asItIs) : undefined;
    if (outcome.output) digest.read(`${outcome.output}\n`, false);
    reader?.read(`${outcome.output}\n`, 'stdout');
    const results = outcome.results ?? reader?.finish({ failed });
    return { ...digest.finish({ failed }), stage, ending, results, milliseconds, testMilliseconds: milliseconds };
  }
}
