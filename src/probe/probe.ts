import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Checkout } from '../workspace/checkout.ts';
import { prepare, type Adjustments, type Preparation } from './prepare.ts';
import { contentKey, type Recipe, type Run } from './run.ts';
import { runStage, succeeded, type StageFacts, type StageSettings } from './stage.ts';

export interface ProbeSettings extends StageSettings, Adjustments {
  run: string;
  setup: string | undefined;
  scratch: string;
}

export interface Attempt {
  signal: AbortSignal;
  log: (text: string) => void;
  /** For hunting a broken build, where a `setup` that works is all there is to know. */
  setupOnly: boolean;
}

/** Runs the scripts in one checkout, one recipe at a time. */
export class Probe {
  readonly #checkout: Checkout;
  readonly #settings: ProbeSettings;
  readonly #scratch: string;
  /** What was last set up, for as long as that can serve a repeat. */
  #ready: { key: string; preparation: Preparation; rewind: () => Promise<boolean> } | undefined;
  #endSetupLeftovers = () => {};

  constructor(checkout: Checkout, settings: ProbeSettings) {
    this.#checkout = checkout;
    this.#settings = settings;
    this.#scratch = mkdtempSync(join(settings.scratch, 'scripts-'));
  }

  async test(recipe: Recipe, attempt: Attempt): Promise<Run> {
    const started = performance.now();
    const result = await this.#stages(recipe, attempt);
    return {
      ...recipe,
      ...result,
      id: randomBytes(6).toString('hex'),
      milliseconds: Math.round(performance.now() - started),
    };
  }

  /** A server that `setup` started lives until the next commit. */
  close(): void {
    this.#ready = undefined;
    this.#endSetupLeftovers();
  }

  async #stages(recipe: Recipe, attempt: Attempt): Promise<StageFacts> {
    const { setup, run } = this.#settings;
    const key = contentKey(recipe);
    const ready = this.#ready;
    if (ready?.key === key && !attempt.setupOnly && (await ready.rewind())) {
      return { ...ready.preparation, ...(await this.#stage('run', run, recipe, attempt)) };
    }

    this.close();
    const { obstacle, ...preparation } = await prepare(this.#checkout, recipe, this.#settings);
    if (obstacle) return { stage: 'setup', ending: obstacle };
    if (setup !== undefined) {
      const result = await this.#stage('setup', setup, recipe, attempt);
      if (!succeeded(result.ending) || attempt.setupOnly) return { ...preparation, ...result };
      this.#ready = { key, preparation, rewind: await this.#checkout.bookmark() };
    }
    return { ...preparation, ...(await this.#stage('run', run, recipe, attempt)) };
  }

  async #stage(stage: Run['stage'], script: string, { commit }: Recipe, { signal, log }: Attempt): Promise<StageFacts> {
    const call = { stage, script, commit, testRoot: this.#checkout.git.directory, scratch: this.#scratch, signal, log };
    const { facts, endLeftovers } = await runStage(call, this.#settings);
    if (stage === 'setup' && succeeded(facts.ending)) this.#endSetupLeftovers = endLeftovers;
    else endLeftovers();
    return facts;
  }
}
