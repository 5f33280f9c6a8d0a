import type { Readable } from 'node:stream';
import { GitError, simpleGit } from 'simple-git';
import { UserError } from '../errors.ts';

export interface GitSettings {
  /** Passed in the environment, never on a command line, since it may hold a credential. */
  config?: readonly (readonly [key: string, value: string])[];
  env?: Readonly<Record<string, string | undefined>>;
  signal?: AbortSignal;
  /** From this on every fetch fails, as if the server were away. Other commands go on. */
  fetchesEnd?: AbortSignal;
}

interface CallOptions {
  input?: string;
  silenceMs?: number;
  onOutput?: (chunks: Buffer[]) => void;
}

export class GitFailure extends GitError {
  readonly exitCode: number | null;
  /** All that git said. The message has only the start. */
  readonly stderr: string;

  constructor(message: string, exitCode: number | null, stderr = '') {
    super(undefined, message);
    this.exitCode = exitCode;
    this.stderr = stderr;
  }
}

const FIXED_CONFIG = {
  // Git for Windows knows this name too.
  'core.hooksPath': '/dev/null',
  'core.fsmonitor': 'false',
  'advice.detachedHead': 'false',
  'color.ui': 'never',
  'fetch.prune': 'false',
  'fetch.recurseSubmodules': 'false',
  'gc.auto': '0',
  'i18n.logOutputEncoding': 'UTF-8',
  'log.follow': 'false',
  'log.showRoot': 'true',
  'log.showSignature': 'false',
  'maintenance.auto': 'false',
  'rerere.enabled': 'false',
  'submodule.recurse': 'false',
};

const CONFIG_LINES = Object.entries(FIXED_CONFIG).map(([key, value]) => `${key}=${value}`);

const FIXED_ENV = {
  GIT_TERMINAL_PROMPT: '0',
  GIT_OPTIONAL_LOCKS: '0',
  GIT_NO_REPLACE_OBJECTS: '1',
  // Keeps our checkouts out of what `git checkout -` goes back to.
  GIT_REFLOG_ACTION: 'firstbad',
  // A merge asks who commits it, even one that is never committed.
  GIT_COMMITTER_NAME: 'firstbad',
  GIT_COMMITTER_EMAIL: 'firstbad@invalid',
};

/** Variables that would point git at another repository or change how it reads a pathspec. */
export const GIT_LOCATION_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|\w+_PATHSPECS)$/;

const LONGEST_SILENCE_MS = 30 * 60_000;

/** The one way to run git: no hooks, no prompts, and every non-zero exit is an error. */
export class Git {
  readonly directory: string;
  readonly #settings: GitSettings;
  readonly #env: Record<string, string>;

  constructor(directory: string, settings: GitSettings = {}) {
    this.directory = directory;
    this.#settings = settings;
    this.#env = environmentFor(settings);
  }

  at(directory: string): Git {
    return new Git(directory, this.#settings);
  }

  with({ config = [], env, ...rest }: GitSettings): Git {
    const own = this.#settings;
    return new Git(this.directory, {
      ...own,
      ...rest,
      config: [...(own.config ?? []), ...config],
      env: { ...own.env, ...env },
    });
  }

  /** For putting things back, which must go on after a cancellation. */
  uncancellable(): Git {
    return this.with({ signal: undefined });
  }

  async run(args: readonly string[], options: CallOptions = {}): Promise<string> {
    const { signal, fetchesEnd } = this.#settings;
    if (!fetchesEnd || args[0] !== 'fetch') return this.#run(args, options, signal);
    const either = AbortSignal.any([fetchesEnd, ...(signal ? [signal] : [])]);
    try {
      return await this.#run(args, options, either);
    } catch (error) {
      signal?.throwIfAborted();
      throw fetchesEnd.aborted ? new GitFailure('git fetch failed: its time ran out', 1) : error;
    }
  }

  async #run(args: readonly string[], { input, silenceMs, onOutput }: CallOptions, signal?: AbortSignal) {
    signal?.throwIfAborted();
    const env = this.#env;
    const inheritedKeys = Object.keys(env).flatMap((name) => (name.startsWith('GIT_CONFIG_KEY_') ? env[name]! : []));
    // A signal of its own for each call, so that the library's listeners do not pile up on the shared one.
    const abort = signal && AbortSignal.any([signal]);
    const client = simpleGit({
      baseDir: this.directory,
      config: CONFIG_LINES,
      // The environment is the user's own, and git must behave as it does for them.
      allowEnvironment: Object.keys(env),
      allowConfig: [...Object.keys(FIXED_CONFIG), ...inheritedKeys],
      unsafe: { allowUnsafeConfigEnvCount: true },
      abort,
      timeout: { block: silenceMs ?? LONGEST_SILENCE_MS },
      completion: { onClose: true, onExit: false },
      input: () => input,
      errors: (error, { exitCode, stdOut, stdErr }) => {
        onOutput?.(stdOut);
        if (exitCode === 0) return error;
        const stderr = Buffer.concat(stdErr).toString();
        return new GitFailure(explain(args, stderr, error), exitCode, stderr);
      },
    });
    client.outputHandler((_command, stdout, stderr) => {
      // simple-git waits 50 ms after a command that printed nothing. An empty chunk spares us that.
      queueMicrotask(() => stderr.emit('data', Buffer.alloc(0)));
      if (args[0] !== 'fetch') return;
      // Git's helper for the protocol outlives it while the server is silent, and would hold these open.
      for (const stream of [stdout, stderr]) abort?.addEventListener('abort', () => (stream as Readable).destroy());
    });
    try {
      return await client.env(env).raw([...args]);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof Error && error.message.includes('spawn git ENOENT')) {
        throw new UserError('git was not found. Install git 2.31 or later and put it on the PATH.');
      }
      throw error;
    }
  }

  /** The trimmed output, or nothing if git says no. Being killed is still an error. */
  async ask(args: readonly string[]): Promise<string | undefined> {
    try {
      return (await this.run(args)).trim();
    } catch (error) {
      if (error instanceof GitFailure && error.exitCode !== null) return undefined;
      throw error;
    }
  }

  async succeeds(args: readonly string[]): Promise<boolean> {
    return (await this.ask(args)) !== undefined;
  }

  async lines(args: readonly string[]): Promise<string[]> {
    return (await this.run(args)).split('\n').filter(Boolean);
  }

  /** For output that need not be text. */
  async bytes(args: readonly string[], input?: string): Promise<Buffer> {
    let output: Buffer[] = [];
    await this.run(args, { input, onOutput: (chunks) => (output = chunks) });
    return Buffer.concat(output);
  }

  /** For commands run with -z. */
  async fields(args: readonly string[]): Promise<string[]> {
    return (await this.run(args)).split('\0').filter(Boolean);
  }
}

/** A path as a pathspec that matches itself alone, whatever characters it holds. */
export const literal = (path: string): string => `:(literal)${path}`;

function environmentFor({ config = [], env }: GitSettings): Record<string, string> {
  const merged: Record<string, string | undefined> = { ...process.env, ...FIXED_ENV, ...env };
  const inherited = Number(merged.GIT_CONFIG_COUNT) || 0;
  config.forEach(([key, value], index) => {
    merged[`GIT_CONFIG_KEY_${inherited + index}`] = key;
    merged[`GIT_CONFIG_VALUE_${inherited + index}`] = value;
  });
  merged.GIT_CONFIG_COUNT = String(inherited + config.length);
  const wanted = (entry: [string, string | undefined]): entry is [string, string] =>
    entry[1] !== undefined &&
    !/^(INPUT_|ACTIONS_)/.test(entry[0]) &&
    (!GIT_LOCATION_VARIABLES.test(entry[0]) || entry[0] in (env ?? {}));
  return Object.fromEntries(Object.entries(merged).filter(wanted));
}

function explain(args: readonly string[], stderr: string, error: Buffer | Error | undefined): string {
  const said = stderr.trim() || (error instanceof Error ? error.message : 'it gave no reason');
  return `git ${args[0]} failed: ${said.split('\n').slice(0, 4).join(' ').replace(/\s+/g, ' ')}`;
}
