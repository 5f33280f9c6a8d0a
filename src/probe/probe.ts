import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { manifestsOf } from '../dependencies/ecosystems.ts';
import type { LockedInstalls } from '../dependencies/locked/installs.ts';
import { DatedInstall } from '../dependencies/releases/installs.ts';
import type { Shelf } from '../dependencies/shelf.ts';
import type { NarrowCommand } from '../runners/selecting/selection.ts';
import type { Checkout } from '../workspace/checkout/checkout.ts';
import { diagnosed, installTools } from './install-tools.ts';
import { JobSetup, type InstallsInPlace } from './job-setup.ts';
import type { JobStep, JobSteps } from './job-steps.ts';
import { prepare, type Adjustments, type Preparation } from './patch/prepare.ts';
import { contentKey, withoutLookUp, type Recipe, type Run } from './run.ts';
import { chooseShell } from './script/shell.ts';
import type { SecondCheckouts } from './second-checkouts.ts';
import { setupKey } from './setup-key.ts';
import { runStage, succeeded, type StageCall, type StageFacts, type StageSettings } from './stage.ts';

export interface ProbeSettings extends StageSettings, Adjustments {
  run: string;
  setup: string | undefined;
  setupPaths: readonly string[];
  scratch: string;
  steps?: JobSteps;
  seconds: SecondCheckouts;
}

export interface ProbeCall extends Pick<StageCall, 'signal' | 'log'> {
  /** Stop after `setup`. */
  setupOnly: boolean;
  /** To be run in place of `run`. */
  narrow?: NarrowCommand;
}

/** How a checkout gets other dependencies than tonight's. */
export interface Installing {
  shelf: Shelf;
  /** Given where the job installed from a lock file, and no script of `setup` may do so. */
  locked: LockedInstalls | undefined;
  installs: InstallsInPlace;
  /** A worktree of ours starts with no install at all. */
  hasTonights: boolean;
}

const LONGEST_COMMAND = 10_000;

export const newRunId = (): string => randomBytes(6).toString('hex');

/** Runs the scripts in one checkout, one recipe at a time. */
export class Probe {
  readonly #checkout: Checkout;
  readonly #settings: ProbeSettings;
  readonly #installing: Installing;
  readonly #scratch: string;
  readonly #jobSetup: JobSetup;
  /** What was last prepared, for as long as that can serve a repeat. */
  #ready: { key: string; preparation: Preparation; rewind: () => Promise<boolean> } | undefined;
  /** What `setup` last worked for: the files under `setup-paths`, or else the whole content. */
  #setUpFor: string | undefined;
  /** It stays in place for the repeats of its recipe. */
  #dated: DatedInstall | undefined;
  readonly #setupLeftovers: (() => void)[] = [];

  constructor(checkout: Checkout, settings: ProbeSettings, installing: Installing) {
    this.#checkout = checkout;
    this.#installing = installing;
    this.#settings = settings;
    this.#scratch = mkdtempSync(join(settings.scratch, 'scripts-'));
    const site = { ...installing, git: checkout.git, userRoot: settings.userRoot, scratch: this.#scratch };
    this.#jobSetup = new JobSetup(settings.steps?.setup ?? [], site);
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
    for (const end of this.#setupLeftovers.splice(0)) end();
    this.#dated?.end();
    this.#dated = undefined;
  }

  async #stages(recipe: Recipe, call: ProbeCall): Promise<StageFacts> {
    const { setupPaths, seconds } = this.#settings;
    const setup = this.#settings.setup ?? seconds.movedBy(recipe)?.setup;
    const key = contentKey(withoutLookUp(recipe));
    const ready = this.#ready;
    const test = async () => ({ ...(await this.#runTest(recipe, call)), ...(await this.#describeInstall(recipe)) });
    if (ready?.key === key && !call.setupOnly && (await ready.rewind()))
      return { ...ready.preparation, ...(await this.#withOwnLock(recipe, call, test)) };

    const wasSetUpFor =
      setupPaths.length > 0 && !call.setupOnly && !recipe.install && !this.#dated ? this.#setUpFor : undefined;
    if (wasSetUpFor === undefined) this.close();
    this.#ready = undefined;
    const { obstacle, ...preparation } = await prepare(this.#checkout, recipe, this.#settings, this.#scratch);
    const ending = obstacle ?? (await seconds.moveFor(recipe, this.#scratch));
    if (ending) return { stage: 'setup', ending, excerpt: preparation.excerpt };
    if (setup === undefined) return { ...preparation, ...(await this.#withOwnLock(recipe, call, test)) };

    const wanted =
      setupPaths.length > 0 && !recipe.install && !recipe.upstream
        ? await setupKey(this.#checkout.git, setupPaths)
        : key;
    const setUpAndTest = async () => {
      if (wanted !== wasSetUpFor) {
        this.close();
        const facts = await this.#setUp(setup, recipe, call);
        if (succeeded(facts.ending)) this.#setUpFor = wanted;
        if (!succeeded(facts.ending) || call.setupOnly) return { ...facts, ...(await this.#describeInstall(recipe)) };
      }
      const [ours, theirs] = [await this.#checkout.bookmark(), await seconds.bookmark()];
      this.#ready = { key, preparation, rewind: async () => (await ours()) && theirs() };
      return test();
    };
    return { ...preparation, ...(await this.#withOwnLock(recipe, call, setUpAndTest)) };
  }

  async #setUp(setup: string, recipe: Recipe, call: ProbeCall): Promise<StageFacts> {
    const stage = { ...call, stage: 'setup', commit: recipe.commit } as const;
    const runAll = (edit: (script: string) => string, more: Pick<StageCall, 'env' | 'log'>) => {
      if (!this.#settings.steps?.setup) return this.#runStage({ ...stage, ...more, script: edit(setup) });
      const client = recipe.install?.client;
      return this.#jobSetup.run({
        order: this.#settings.seconds.movedBy(recipe)?.steps,
        setAside: client && manifestsOf(client === 'npm' ? 'npm' : 'pip'),
        run: (step, follows) => this.#runStage({ ...stage, ...more, follows, script: edit(step.script) }, step),
      });
    };
    if (!recipe.install) return runAll((script) => script, call);

    let facts: StageFacts | undefined;
    this.#dated = new DatedInstall(this.#tools(recipe, call), recipe.install, setup);
    await this.#dated.begin(async (edit, env) => {
      const outcome = await diagnosed(call.log, (log) => runAll(edit, { env, log }));
      facts = outcome.facts;
      return outcome.problem;
    });
    return facts ?? { stage: 'setup', ending: { kind: 'exit', code: this.#dated.installed.problem ? 1 : 0 } };
  }

  async #describeInstall({ install }: Recipe): Promise<Pick<Run, 'installed'>> {
    return install && this.#dated ? { installed: await this.#dated.describe(install.lookUp) } : {};
  }

  async #withOwnLock(recipe: Recipe, call: ProbeCall, work: () => Promise<StageFacts>): Promise<StageFacts> {
    const { locked } = this.#installing;
    if (!locked || recipe.install) return work();
    const { locks, result } = await locked.during(this.#tools(recipe, call), this.#installing, work);
    return { ...result, installed: { locks } };
  }

  #tools({ commit }: Recipe, { signal, log }: ProbeCall) {
    const call = { commit, scratch: this.#scratch, signal, log };
    return installTools(this.#checkout.git, this.#installing.shelf, call, this.#settings);
  }

  async #runTest({ commit, select }: Recipe, { narrow, signal, log }: ProbeCall): Promise<StageFacts> {
    const { steps, run } = this.#settings;
    const step = steps && this.#jobSetup.place({ ...steps.test, script: narrow?.script ?? steps.test.script });
    const script = step?.script ?? narrow?.script ?? run;
    const started = performance.now();
    const env = { ...this.#dated?.env, ...narrow?.env };
    const facts = await this.#runStage(
      { stage: 'run', script, env, commit, lists: select?.trial?.lists, signal, log },
      step,
    );
    const command =
      narrow && narrow.display.length <= LONGEST_COMMAND ? this.#settings.redact(narrow.display) : undefined;
    return { ...facts, command, testMilliseconds: Math.round(performance.now() - started) };
  }

  async #runStage(call: Omit<StageCall, 'testRoot' | 'scratch'>, step?: JobStep): Promise<StageFacts> {
    const place = { testRoot: this.#checkout.git.directory, scratch: this.#scratch };
    const own = step && {
      shell: chooseShell(step.shell),
      subdirectory: step.folder,
      timeoutMs: Math.min(this.#settings.timeoutMs, step.timeoutMs ?? Infinity),
    };
    const env = { ...step?.env, ...call.env };
    const { facts, endLeftovers } = await runStage({ ...call, ...place, env }, { ...this.#settings, ...own });
    if (call.stage === 'setup' && succeeded(facts.ending)) this.#setupLeftovers.push(endLeftovers);
    else endLeftovers();
    return facts;
  }
}
