import type { Git } from '../git/git.ts';
import type { InstallProblem } from './install.ts';
import type { Shelf } from './shelf.ts';

export type Env = Readonly<Record<string, string>>;

export type Answer = { output: string; problem?: undefined } | { output?: undefined; problem: InstallProblem };

/** What installing needs of the checkout in which a run is made. Folders are from its root. */
export interface Tools {
  git: Git;
  shelf: Shelf;
  /** A folder outside the checkout, for this checkout alone. */
  scratch: string;
  /** What scripts get. */
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  /** Runs a command line of ours like a script of the user's, with its output in the log. */
  install(command: string, folder: string, env: Env): Promise<InstallProblem | undefined>;
  /** Asks a program something. Its output may hold credentials, and is not logged. */
  ask(command: readonly string[], folder: string, env?: Env): Promise<Answer>;
}

const IMPATIENCE = {
  npm_config_fetch_retries: '1',
  npm_config_fetch_retry_mintimeout: '1000',
  npm_config_fetch_timeout: '60000',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

/** Left alone, npm waits a quarter of an hour for a silent registry. What the job's environment says still holds. */
export function npmDefaults(env: NodeJS.ProcessEnv): Env {
  const given = new Set(Object.keys(env).map((name) => name.toLowerCase()));
  // A silent npm would not say why it failed.
  const audible = Object.keys(env).filter((name) => /^npm_config_loglevel$/i.test(name) && env[name] === 'silent');
  return Object.fromEntries([
    ...Object.entries(IMPATIENCE).filter(([name]) => !given.has(name)),
    ...audible.map((name): [string, string] => [name, 'error']),
  ]);
}
