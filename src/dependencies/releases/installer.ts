import type { Hold, Installed, InstallProblem, Release } from '../install.ts';
import type { Swap } from '../shelf.ts';
import type { Env } from '../tools.ts';

/** How one ecosystem installs as of a date, for one install in one checkout. */
export interface Installer {
  /** What has to go for the install to start from nothing. */
  places(): Promise<string[]>;
  /** Comes once those are gone. Gives what `setup` and `run` both need in their environment. */
  open(swap: Swap): Promise<Env>;
  /** The user's cut-offs from the environment and from configuration files, as dates or ages. */
  cutOffs(): Promise<string[]>;
  /** `files` are from the root, and are changed only while `setup` runs. */
  limit(setup: string, before: string | undefined, holds: readonly Hold[]): Limited;
  /** Whether installing also builds the project. */
  builds(): boolean;
  /** Comes after `setup`. */
  inspect(): Required<Pick<Installed, 'packages'>> & Pick<Installed, 'ignoresDates'> & { runEnv?: Env };
  /** Nothing for a package whose dates cannot be had. */
  releasesOf(name: string): Promise<Release[]>;
}

export interface Limited {
  script: string;
  env: Env;
  files: Record<string, string>;
}

export class InstallFailure extends Error {
  readonly problem: InstallProblem;

  constructor(problem: InstallProblem) {
    super(problem.cause);
    this.problem = problem;
  }
}
