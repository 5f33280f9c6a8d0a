import { join } from 'node:path';
import { recognise } from '../dependencies/ecosystems.ts';
import type { Git } from '../git/git.ts';
import { statOf } from '../workspace/files.ts';
import { placed, type JobStep, type SetupStep } from './job-steps.ts';
import { commandFile } from './script/environment.ts';
import { parseEnvFile, readCommandFile } from './script/exports.ts';
import type { SecondCheckout } from './second-checkouts.ts';
import { setupKey } from './setup-key.ts';
import { succeeded, type StageFacts } from './stage.ts';

/** For each step that installs: the fingerprint of the manifests whose install is in place. */
export type InstallsInPlace = Map<SetupStep, string | undefined>;

export async function installsOfJob(git: Git, steps: readonly SetupStep[]): Promise<InstallsInPlace> {
  const installs: InstallsInPlace = new Map();
  for (const step of steps) if (step.manifests.length > 0) installs.set(step, await setupKey(git, step.manifests));
  return installs;
}

interface Site {
  git: Git;
  userRoot: string;
  scratch: string;
  /** Shared by all checkouts, as an install may lie outside them. */
  installs: InstallsInPlace;
  /** A worktree of ours starts with no install at all. */
  hasTonights: boolean;
}

export interface SetupPass {
  /** `follows` is false for the first script of the pass, which starts with nothing exported. */
  run: (step: JobStep, follows: boolean) => Promise<StageFacts>;
  /** The manifests of an install that is set aside for this pass, so that all their steps must run. */
  setAside?: readonly string[];
  /** Given while another repository is at another commit. */
  order?: SecondCheckout['steps'];
}

const PASSED: StageFacts = { stage: 'setup', ending: { kind: 'exit', code: 0 } };

/** Repeats the job's earlier steps in one checkout, and of its installs only those whose manifests differ. */
export class JobSetup {
  readonly #steps: readonly SetupStep[];
  readonly #site: Site;
  #outputs: (Record<string, string> | undefined)[] = [];

  constructor(steps: readonly SetupStep[], site: Site) {
    this.#steps = steps;
    this.#site = site;
  }

  /** A step with the outputs of the last pass, and with paths into this checkout. */
  place(step: JobStep): JobStep {
    const { git, userRoot } = this.#site;
    return placed(step, { outputs: this.#outputs, userRoot, testRoot: git.directory });
  }

  async run({ run, setAside = [], order }: SetupPass): Promise<StageFacts> {
    const { git, scratch, installs, hasTonights } = this.#site;
    // A later install may override an earlier one, and so has to follow it.
    const undone = new Set(setAside);
    let follows = false;
    this.#outputs = [];
    const entries = order?.map(({ index, instead }) => [index, instead ?? this.#steps[index]!] as const);
    for (const [index, step] of entries ?? this.#steps.entries()) {
      const { manifests } = step;
      const key = manifests.length > 0 ? await setupKey(git, manifests) : undefined;
      const isSame = key === installs.get(step);
      const isInPlace = hasTonights && isSame && !manifests.some((file) => undone.has(file));
      const script = isInPlace ? step.whenInstalled : step.script;
      if (script === '') continue;
      if (!isInPlace) manifests.forEach((file) => undone.add(file));

      const changesInstall = hasTonights ? !isInPlace && !manifests.some((file) => setAside.includes(file)) : !isSame;
      if (changesInstall) installs.set(step, undefined);
      const began = Date.now();
      const facts = await run(this.place({ ...step, script }), follows);
      follows = true;
      this.#outputs[index] = parseEnvFile(readCommandFile(commandFile(scratch, 'setup', 'GITHUB_OUTPUT')));
      if (succeeded(facts.ending)) {
        if (changesInstall && hasTonights && (await outlivesCheckout(git, began))) installs.set(step, key);
      } else if (!step.mayFail && !(facts.ending.kind === 'not-run' && step.whenInstalled === '')) return facts;
    }
    return PASSED;
  }
}

// A file's time comes from a coarser clock than ours.
const CLOCK_SLACK_MS = 20;

/** What git does not ignore is set back at the next commit, and an install with it. */
async function outlivesCheckout(git: Git, began: number): Promise<boolean> {
  const list = (...flags: string[]) => git.fields(['ls-files', '-z', '--others', '--exclude-standard', ...flags]);
  const [untracked, tops] = await Promise.all([list(), list('--directory')]);
  // An install that had no lock file writes one beside its manifest, and is whole without it.
  const locks = tops.filter((path) => recognise(path));
  const isNew = (path: string) => (statOf(join(git.directory, path))?.ctimeMs ?? 0) >= began - CLOCK_SLACK_MS;
  return !untracked.some((path) => isNew(path) && !locks.includes(path));
}
