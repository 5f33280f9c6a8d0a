import type { Test } from './results.ts';

/** Which part of the suite to run. */
export interface Selection {
  /** `tests` runs just these, and `files` everything in their files. */
  level: 'tests' | 'files';
  tests: readonly Test[];
  /** The `runner` of the results that the tests come from. */
  runner: string;
}

/** The user's command, and what it can be understood by. */
export interface Command {
  script: string;
  /** The name of the shell's program, such as "bash" or "pwsh". */
  shell: string;
  /** Where the script runs, from the repository's root. */
  directory: string;
  env: Readonly<Record<string, string | undefined>>;
  rerun: string | undefined;
  /** A file of the commit under test, by its path from the repository's root. */
  readFile: (path: string) => Promise<string | undefined>;
}

export interface NarrowCommand {
  script: string;
  /** To be added to the script's environment. */
  env: Record<string, string>;
  /** The same as a person would type it. */
  display: string;
}

/** Gives nothing where the command cannot be made to run that selection. */
export function narrowCommand(command: Command, { tests }: Selection): Promise<NarrowCommand | undefined> {
  if (command.rerun === undefined) return Promise.resolve(undefined);
  const env = {
    FIRSTBAD_TESTS: tests.map(({ name }) => name).join('\n'),
    FIRSTBAD_TEST_FILES: [...new Set(tests.flatMap(({ file }) => file ?? []))].join('\n'),
  };
  return Promise.resolve({ script: command.rerun, env, display: command.rerun });
}
