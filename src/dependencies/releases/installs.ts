import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../errors.ts';
import { VERSION, type Install, type Installed, type InstallProblem, type Release } from '../install.ts';
import { isLasting, problem } from '../problems.ts';
import type { Swap } from '../shelf.ts';
import type { Env, Tools } from '../tools.ts';
import { cutOffsIn, strictest, withCutOff, within } from './cut-off.ts';
import { scriptWithoutExemptions } from './exemptions.ts';
import { InstallFailure, type Installer } from './installer.ts';
import { npmInstaller } from './npm.ts';
import { pythonInstaller } from './python.ts';
import { onlyInstalls } from './targets.ts';

const LOOK_UPS_AT_ONCE = 4;

/** Runs `setup`, with each of its scripts as `edit` leaves it. Gives nothing if it worked, and otherwise what its output says went wrong. */
export type SetUp = (edit: (script: string) => string, env: Env) => Promise<InstallProblem | undefined>;

/** An install as of a date, which stands in the user's until it is ended. */
export class DatedInstall {
  installed: Installed = {};
  /** For `run`. */
  env: Env = {};
  readonly #install: Install;
  readonly #setup: string;
  readonly #tools: Tools;
  readonly #installer: Installer;
  #swap: Swap | undefined;

  constructor(tools: Tools, install: Install, setup: string) {
    this.#install = install;
    this.#setup = setup;
    this.#tools = tools;
    this.#installer =
      install.client === 'npm' ? npmInstaller(tools, install.folder) : pythonInstaller(tools, install, setup);
  }

  /** `setUp` is not called where a kept install is all that it would leave. */
  async begin(setUp: SetUp): Promise<void> {
    try {
      this.installed = await this.#make(setUp);
    } catch (error) {
      if (!(error instanceof InstallFailure)) throw error;
      this.installed = { problem: error.problem };
    }
  }

  end(): void {
    this.#swap?.end();
    this.#swap = undefined;
  }

  async describe(lookUp: readonly string[] | undefined): Promise<Installed> {
    return lookUp && this.installed.packages
      ? { ...this.installed, releases: await this.#lookUp(lookUp) }
      : this.installed;
  }

  /** When the releases after the install's date were published, and those that it has. */
  async #lookUp(names: readonly string[]): Promise<Release[]> {
    const { before = '' } = this.#install;
    const has = new Set(this.installed.packages?.map(({ name, version }) => `${name}@${version}`));
    const waiting = [...names];
    const releases: Release[] = [];
    const work = async () => {
      for (let name = waiting.pop(); name !== undefined; name = waiting.pop()) {
        try {
          releases.push(...(await this.#installer.releasesOf(name)));
        } catch (error) {
          if (!(error instanceof InstallFailure)) throw error;
          // The search can do without dates.
          if (isLasting(error.problem)) waiting.length = 0;
        }
      }
    };
    await Promise.all(Array.from({ length: LOOK_UPS_AT_ONCE }, work));
    return releases
      .filter(({ version, published }) => VERSION.test(version) && Date.parse(published) > 0)
      .map((release) => ({ ...release, published: new Date(release.published).toISOString() }))
      .filter(({ name, version, published }) => published > before || has.has(`${name}@${version}`));
  }

  async #make(setUp: SetUp): Promise<Installed> {
    const installer = this.#installer;
    const { client, folder, before, hold = [] } = this.#install;
    const places = await installer.places();
    const key = JSON.stringify([await this.#tools.git.ask(['rev-parse', 'HEAD']), client, folder, before, hold]);
    try {
      this.#swap = this.#tools.shelf.swap(key, places);
    } catch (error) {
      throw new InstallFailure(problem('cannot-move', messageOf(error)));
    }
    const env = await installer.open(this.#swap);

    let trouble: InstallProblem | undefined;
    let minimumAgeMs: number | undefined;
    const isOnlyInstall = () => onlyInstalls(this.#setup) && !installer.builds();
    if (!this.#swap.kept || !isOnlyInstall()) {
      const cutOff = strictest([...cutOffsIn(this.#setup), ...(await installer.cutOffs())]);
      if (!cutOff) throw new InstallFailure(problem('unknown-cut-off'));
      minimumAgeMs = cutOff.minimumAgeMs || undefined;
      const time = before && within(cutOff, before, Date.now());
      const dated = (script: string) =>
        time ? scriptWithoutExemptions(withCutOff(script, time), time, Date.now()) : script;
      const limit = (script: string) => installer.limit(dated(script), time, hold);
      const limited = limit(this.#setup);
      trouble = await withFiles(this.#tools.git.directory, limited.files, () =>
        setUp((script) => limit(script).script, { ...env, ...limited.env }),
      );
    }

    const { runEnv, ...found } = installer.inspect();
    // A build that fails after a whole install is the test's business.
    if (trouble && (trouble.cause !== 'failed' || found.packages.length === 0 || isOnlyInstall()))
      throw new InstallFailure(trouble);
    this.#swap.complete();
    this.env = { ...env, ...runEnv };
    return { ...found, minimumAgeMs };
  }
}

async function withFiles<T>(root: string, files: Record<string, string>, work: () => Promise<T>): Promise<T> {
  const originals = Object.keys(files).map((path) => [path, readFileSync(join(root, path))] as const);
  try {
    for (const [path, content] of Object.entries(files)) writeFileSync(join(root, path), content);
    return await work();
  } finally {
    for (const [path, content] of originals) writeFileSync(join(root, path), content);
  }
}
