import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { memoize } from '../memoize.ts';
import type { Repository } from '../git/repository.ts';
import { narrowCommand, type NarrowCommand, type Selection } from '../runners/selection.ts';
import type { Attempt, GitHistory, Machine } from '../steps/ports.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { newRunId, Probe, type ProbeSettings } from './probe.ts';
import type { Recipe, Run } from './run.ts';
import { setupKey } from './setup-key.ts';
import { succeeded } from './stage.ts';

export interface MachineSettings extends ProbeSettings {
  repository: Repository;
  workspace: Workspace;
  history: GitHistory;
  bad: string;
  rerun: string | undefined;
  /** Whether every run has a worktree of ours, and none uses the user's checkout. */
  isolated: boolean;
  /** Paths in the user's checkout that are ours to write. */
  leaveAlone: readonly string[];
  info: (message: string) => void;
}

/** This computer: real checkouts and real processes. */
export class LocalMachine implements Machine {
  readonly #settings: MachineSettings;
  readonly #worktrees = new Map<number, Probe>();
  #inPlace: Probe | undefined;
  /** Git cannot add two worktrees at once. */
  #adding: Promise<unknown> = Promise.resolve();

  private constructor(settings: MachineSettings) {
    this.#settings = settings;
  }

  static open(settings: MachineSettings): Promise<LocalMachine> {
    return Promise.resolve(new LocalMachine(settings));
  }

  async run(recipe: Recipe, { slot, selection, ...call }: Attempt): Promise<Run> {
    const narrow = selection && (await this.#narrow(recipe.commit, selection));
    if (selection && !narrow) {
      const ending = { kind: 'not-run', cause: 'no-selection' } as const;
      return { ...recipe, id: newRunId(), stage: 'setup', ending, milliseconds: 0 };
    }
    return (await this.#probeFor(recipe, slot)).test(recipe, { ...call, narrow });
  }

  async commandFor(selection: Selection): Promise<string | undefined> {
    return (await this.#narrow(this.#settings.bad, selection))?.display;
  }

  readonly setupKey = memoize(async (commit: string) => {
    const { repository, setupPaths, isolated, contentOf } = this.#settings;
    return setupPaths.length > 0 && !isolated ? setupKey(repository.git, setupPaths, contentOf(commit)) : undefined;
  });

  pause(milliseconds: number, signal: AbortSignal): Promise<void> {
    return sleep(milliseconds, undefined, { signal });
  }

  /** Leaves the user's checkout with the bad commit's install and build, which later steps of the job expect. */
  async finish(signal: AbortSignal): Promise<void> {
    const { bad, setup, info, warn } = this.#settings;
    const probe = this.#inPlace;
    if (!probe || setup === undefined || probe.setUpFor === ((await this.setupKey(bad)) ?? bad)) return;
    info('Running setup once more, to leave the install and build of the bad commit.');
    const { ending } = await probe.test({ commit: bad }, { signal, log: () => {}, setupOnly: true });
    if (!succeeded(ending)) warn('setup failed at the bad commit, so what is installed and built may be incomplete.');
  }

  /** Comes last, however the hunt ends. */
  close(): Promise<void> {
    for (const probe of [this.#inPlace, ...this.#worktrees.values()]) probe?.close();
    return Promise.resolve();
  }

  async #probeFor({ clean }: Recipe, slot: number): Promise<Probe> {
    const { workspace, isolated, leaveAlone, bad } = this.#settings;
    if (!isolated && !clean) {
      // Both may want the same port for what their `setup` starts.
      this.#worktrees.get(slot)?.close();
      return (this.#inPlace ??= new Probe(await workspace.inPlace(leaveAlone), this.#settings));
    }
    this.#inPlace?.close();
    if (!this.#worktrees.has(slot)) {
      const checkout = this.#adding.then(() => workspace.isolated(bad));
      this.#adding = checkout.catch(() => {});
      // A worktree is cleaned before each run, so nothing of an earlier `setup` is left in it.
      this.#worktrees.set(slot, new Probe(await checkout, { ...this.#settings, setupPaths: [] }));
    }
    return this.#worktrees.get(slot)!;
  }

  #narrow(commit: string, selection: Selection): Promise<NarrowCommand | undefined> {
    const { run, rerun, shell, subdirectory, history } = this.#settings;
    const command = {
      script: run,
      shell: basename(shell.program).replace(/\.exe$/i, ''),
      directory: subdirectory,
      env: process.env,
      rerun,
      readFile: (path: string) => history.readFile(commit, path),
    };
    return narrowCommand(command, selection);
  }
}
