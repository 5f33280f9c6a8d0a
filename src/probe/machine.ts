import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { manifestsOf } from '../dependencies/ecosystems.ts';
import { LockedInstalls } from '../dependencies/locked/installs.ts';
import { findLockedProjects } from '../dependencies/locked/projects.ts';
import { Shelf, shelfFolder } from '../dependencies/shelf.ts';
import type { Repository } from '../git/repository.ts';
import type { Attempt, GitHistory, Machine } from '../investigate/ports.ts';
import { memoize } from '../memoize.ts';
import { narrowCommand, type NarrowCommand, type Selection } from '../runners/selecting/selection.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { installsOfJob } from './job-setup.ts';
import { newRunId, Probe, type Installing, type ProbeSettings } from './probe.ts';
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
  jobScripts?: string;
}

/** This computer: real checkouts and real processes. */
export class LocalMachine implements Machine {
  readonly #settings: MachineSettings;
  readonly #worktrees = new Map<number, Probe>();
  readonly #installing: Pick<Installing, 'locked' | 'installs'>;
  /** The commit that the user's checkout was at. */
  #head: string | undefined;
  #inPlace: Probe | undefined;
  #shelf: Shelf | undefined;
  /** Git cannot add two worktrees at once. */
  #adding: Promise<unknown> = Promise.resolve();

  private constructor(settings: MachineSettings, installing: Pick<Installing, 'locked' | 'installs'>) {
    this.#settings = settings;
    this.#installing = installing;
  }

  static async open(settings: MachineSettings): Promise<LocalMachine> {
    const { repository, setup, steps } = settings;
    // A job's steps may only build, after an action has installed.
    const mayInstall = steps?.setup?.some(({ manifests }) => manifests.includes(manifestsOf('npm')[0]!));
    const isOurs = setup === undefined || mayInstall === false;
    const projects = isOurs ? await findLockedProjects(repository.git, { ...settings, env: process.env }) : [];
    return new LocalMachine(settings, {
      locked: projects.length > 0 ? new LockedInstalls(projects, settings) : undefined,
      installs: await installsOfJob(repository.git, steps?.setup ?? []),
    });
  }

  async run(recipe: Recipe, { slot, selection, ...call }: Attempt): Promise<Run> {
    const narrow = selection && (await this.#narrow(recipe.commit, selection));
    if (selection && !narrow) {
      const ending = { kind: 'not-run', cause: 'no-selection' } as const;
      return { ...recipe, id: newRunId(), stage: 'setup', ending, milliseconds: 0 };
    }
    await this.#bringHome(recipe.commit, call.signal, recipe);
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
    const { setup, steps, info, warn } = this.#settings;
    // A re-bisect goes by its issue's commit, and the job has built a newer one.
    const bad = (steps && this.#head) ?? this.#settings.bad;
    const probe = this.#inPlace;
    if (await this.#bringHome(bad, signal)) return;
    if (!probe || setup === undefined || probe.setUpFor === ((await this.setupKey(bad)) ?? bad)) return;
    info('Running setup once more, to leave the install and build of the bad commit.');
    const { ending } = await probe.test({ commit: bad }, { signal, log: () => {}, setupOnly: true });
    if (!succeeded(ending)) warn('setup failed at the bad commit, so what is installed and built may be incomplete.');
  }

  /** Comes last, however the hunt ends. */
  close(): Promise<void> {
    for (const probe of [this.#inPlace, ...this.#worktrees.values()]) probe?.close();
    this.#shelf?.clear();
    const { seconds, warn } = this.#settings;
    const away = seconds.wayHome();
    if (away && (this.#settings.setup ?? seconds.movedBy({ commit: away.commit, upstream: away })?.setup) !== undefined)
      warn(`${away.path} was not built again at tonight's commit, so what is installed from it may be of another.`);
    return seconds.giveBack();
  }

  /** Builds a second checkout at tonight's commit before giving it back, since its build may be installed anywhere. */
  async #bringHome(commit: string, signal: AbortSignal, next?: Recipe): Promise<boolean> {
    const { seconds, warn } = this.#settings;
    const upstream = seconds.wayHome(next);
    if (!upstream) return false;
    const recipe = { commit, upstream };
    if ((this.#settings.setup ?? seconds.movedBy(recipe)?.setup) !== undefined) {
      const { ending } = await this.#inPlace!.test(recipe, { signal, log: () => {}, setupOnly: true });
      if (!succeeded(ending))
        warn(`setup failed with ${upstream.path} at tonight's commit, so its build may be incomplete.`);
    }
    await seconds.giveBack();
    return true;
  }

  async #probeFor({ clean }: Recipe, slot: number): Promise<Probe> {
    const { workspace, isolated, bad, scratch } = this.#settings;
    if (!isolated && !clean) {
      // Both may want the same port for what their `setup` starts.
      this.#worktrees.get(slot)?.close();
      return (this.#inPlace ??= await this.#openInPlace());
    }
    this.#inPlace?.close();
    if (!this.#worktrees.has(slot)) {
      const checkout = this.#adding.then(() => workspace.isolated(bad));
      this.#adding = checkout.catch(() => {});
      // A worktree is cleaned before each run, so nothing of an earlier `setup` is left in it.
      const settings = { ...this.#settings, setupPaths: [] };
      const shelf = new Shelf((await checkout).git.directory, join(scratch, `installs-${slot}`), bad);
      this.#worktrees.set(
        slot,
        new Probe(await checkout, settings, { ...this.#installing, shelf, hasTonights: false }),
      );
    }
    return this.#worktrees.get(slot)!;
  }

  async #openInPlace(): Promise<Probe> {
    const { workspace, leaveAlone, repository } = this.#settings;
    const [checkout, head] = await Promise.all([
      workspace.inPlace(leaveAlone),
      repository.git.ask(['rev-parse', 'HEAD']),
    ]);
    this.#head = head;
    const shelf = (this.#shelf = new Shelf(repository.root, shelfFolder(repository), head ?? ''));
    return new Probe(checkout, this.#settings, { ...this.#installing, shelf, hasTonights: true });
  }

  async #narrow(commit: string, selection: Selection): Promise<NarrowCommand | undefined> {
    const { run, rerun, shell, subdirectory, history, steps } = this.#settings;
    const command = {
      script: steps?.test.script ?? run,
      shell: basename(shell.program).replace(/\.exe$/i, ''),
      directory: subdirectory,
      env: { ...process.env, ...steps?.test.env },
      rerun,
      readFile: (path: string) => history.readFile(commit, path),
    };
    const narrow = await narrowCommand(command, selection);
    return narrow && steps ? { ...narrow, display: steps.show(narrow.display) } : narrow;
  }
}
