import { join } from 'node:path';

/** A step of the job, ready to be run at any commit. Its text may hold secrets. */
export interface JobStep {
  script: string;
  /** Nothing stands for the runner's default. */
  shell: string | undefined;
  /** From the repository's root. */
  folder: string;
  /** From its `timeout-minutes`. */
  timeoutMs?: number;
  /** A variable without a value is taken out of the environment. */
  env: Readonly<Record<string, string | undefined>>;
}

export interface SetupStep extends JobStep {
  name: string;
  mayFail: boolean;
  /** Pathspecs of the files that decide what it installs. */
  manifests: readonly string[];
  /** What is left to run where that install is in place already. Empty if it does nothing else. */
  whenInstalled: string;
}

/** The job's own steps, in place of the inputs `setup` and `run`, which then hold only what may be shown of them. */
export interface JobSteps {
  /** Absent where the input `setup` is the user's own. */
  setup?: readonly SetupStep[];
  test: JobStep;
  /** The test's folder, or the root if that is outside the repository. */
  directory: string;
  /** Those of the steps' commands that may install dependencies, also inside the project's own scripts. One a line. */
  commands: string;
  /** Turns a narrower form of the test's script into what may be shown of it. */
  show: (script: string) => string;
}

/** Stands in a step's text for an output of the setup step with this index, which each commit makes anew. */
export const outputMarker = (step: number, name: string): string => `@firstbad-output:${step}:${name}@`;

const MARKER = /@firstbad-output:(\d+):([\w-]+)@/g;

export interface Setting {
  /** What the setup steps last wrote to GITHUB_OUTPUT. */
  outputs: readonly (Readonly<Record<string, string>> | undefined)[];
  userRoot: string;
  testRoot: string;
}

/** The step for one run: with that commit's outputs, and with paths into the checkout that is tested. */
export function placed<T extends JobStep>(step: T, { outputs, userRoot, testRoot }: Setting): T {
  const place = (text: string) =>
    text
      .replace(MARKER, (_, index: string, name: string) => outputs[Number(index)]?.[name] ?? '')
      .replace(new RegExp(`${join(userRoot).replace(/\W/g, '\\$&')}(?![\\w.-])`, 'g'), () => testRoot);
  const env = Object.fromEntries(Object.entries(step.env).map(([name, value]) => [name, value && place(value)]));
  return { ...step, script: place(step.script), env };
}
