import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { NarrowCommand } from '../runners/selection.ts';
import type { Checkout } from '../workspace/checkout.ts';
import { prepare, type Adjustments, type Preparation } from './prepare.ts';
import { contentKey, type Recipe, type Run } from './run.ts';
import { setupKey } from './setup-key.ts';
import { runStage, succeeded, type StageCall, type StageFacts, type StageSettings } from './stage.ts';

export interface ProbeSettings extends StageSettings, Adjustments {
  run: string;
  setup: string | undefined;
  setupPaths: readonly string[];
  scratch: string;
}

export interface ProbeCall extends Pick<StageCall, 'signal' | 'log'> {
  /** Stop after `setup`. */
  setupOnly: boolean;
  /** To be run in place of `run`. */
  narrow?: NarrowCommand;
}

const LONGEST_COMMAND = 10_000;

export const newRunId = (): string => randomBytes(6).toString('hex');

/** Runs the scripts in one checkout, one recipe at a time. */
export class Probe {
  readonly #checkout: Checkout;
  readonly #settings: ProbeSettings;
  readonly #scratch: string;
  /** What was last prepared, for as long as that can serve a repeat. */
  #ready: { key: string; preparation: Preparation; rewind: () => Promise<boolean> } | undefined;
  /** What `setup` last worked for: the files under `setup-paths`, or else the whole content. */
  #setUpFor: string | undefined;
  #endSetupLeftovers = () => {};

  constructor(checkout: Checkout, settings: ProbeSettings) {
    this.#checkout = checkout;
    this.#settings = settings;
    this.#scratch = mkdtempSync(join(settings.scratch, 'scripts-'));
  }

  get setUpFor(): string | undefined {
    return this.#setUpFor;
  }

  async test(recipe: Recipe, call: ProbeCall): Promise<Run> {
    const started = performance.now();
    const facts = await this.#stages(recipe, call);
    return { ...recipe, ...facts, id: newRunId(), milliseconds: Math.round(performance.now() - started) };
  }

  /** A server that `setup` started lives until the next `setup`. */
  close(): void {
    this.#ready = undefined;
    this.#setUpFor = undefined;
    this.#endSetupLeftovers();
  }

  async #stages(recipe: Recipe, call: ProbeCall): Promise<StageFacts> {
    const { setup, setupPaths } = this.#settings;
    const key = contentKey(recipe);
    const ready = this.#ready;
    if (ready?.key === key && !call.setupOnly && (await ready.rewind()))
      return { ...ready.preparation, ...(await this.#runTest(recipe, call)) };

    const wasSetUpFor = setupPaths.length > 0 && !call.setupOnly && !recipe.install ? this.#setUpFor : undefined;
    if (wasSetUpFor === undefined) this.close();
    this.#ready = undefined;
    const { obstacle, ...preparation } = await prepare(this.#checkout, recipe, this.#settings, this.#scratch);
    if (obstacle) return { stage: 'setup', ending: obstacle };
    if (setup === undefined) return { ...preparation, ...(await this.#runTest(recipe, call)) };

    const wanted = setupPaths.length > 0 && !recipe.install ? await setupKey(this.#checkout.git, setupPaths) : key;
    if (wanted !== wasSetUpFor) {
      this.close();
      const facts = await this.#runStage({ ...call, stage: 'setup', script: setup, commit: recipe.commit });
      if (succeeded(facts.ending)) this.#setUpFor = wanted;
      if (!succeeded(facts.ending) || call.setupOnly) return { ...preparation, ...facts };
    }
    this.#ready = { key, preparation, rewind: await this.#checkout.bookmark() };
    return { ...preparation, ...(await this.#runTest(recipe, call)) };
  }

  async #runTest({ commit }: Recipe, { narrow, signal, log }: ProbeCall): Promise<StageFacts> {
    const { script, env } = narrow ?? { script: this.#settings.run };
    const started = performance.now();
    const facts = await this.#runStage({ stage: 'run', script, env, commit, signal, log });
    const command =
      narrow && narrow.display.length <= LONGEST_COMMAND ? this.#settings.redact(narrow.display) : undefined;
    return { ...facts, command, testMilliseconds: Math.round(performance.now() - started) };
  }

  async #runStage(call: Omit<StageCall, 'testRoot' | 'scratch'>): Promise<StageFacts> {
    const place = { testRoot: this.#checkout.git.directory, scratch: this.#scratch };
    const { facts, endLeftovers } = await runStage({ ...call, ...place }, this.#settings);
    if (call.stage === 'setup' && succeeded(facts.ending)) this.#endSetupLeftovers = endLeftovers;
    else endLeftovers();
    return facts;
  }
}
