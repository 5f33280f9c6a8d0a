import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { join } from 'shlex';

type Env = Readonly<Record<string, string>>;

const MOST_IDLE = 8;
const LONGEST_WAIT_MS = 5 * 60_000;
const idle: Launcher[] = [];

/**
 * Starts a program from a shell that stays open. Node copies its own page tables for each child, which takes longer
 * than most git commands do. Gives nothing unless the program succeeded, so the caller must be able to run it again.
 */
export async function launch(command: readonly string[], env: Env, signal?: AbortSignal): Promise<Buffer | undefined> {
  if (process.platform === 'win32' || command.some((word) => word.includes('\0'))) return undefined;
  const key = JSON.stringify(env);
  const place = idle.findLastIndex((launcher) => launcher.key === key && launcher.isOpen);
  const launcher = place < 0 ? open(key, env) : idle.splice(place, 1)[0];
  if (!launcher) return undefined;
  const output = await launcher.run(command, signal);
  if (launcher.isOpen) idle.push(launcher);
  if (idle.length > MOST_IDLE) idle.shift()!.close();
  return output;
}

function open(key: string, env: Env): Launcher | undefined {
  try {
    return new Launcher(key, env);
  } catch {
    // Out of processes or descriptors. The caller's own try will say so.
    return undefined;
  }
}

class Launcher {
  readonly key: string;
  isOpen = true;
  readonly #shell;
  /** Follows each command's output, with 0 or 1 for how it ended. */
  readonly #mark = randomBytes(16).toString('hex');
  #onClose = () => {};

  constructor(key: string, env: Env) {
    this.key = key;
    this.#shell = spawn('/bin/sh', { cwd: '/', env, stdio: ['pipe', 'pipe', 'ignore'] });
    const close = () => this.close();
    this.#shell.on('error', close).on('exit', close).unref();
    this.#shell.stdin.on('error', close);
    (this.#shell.stdin as Socket).unref();
  }

  run(command: readonly string[], signal: AbortSignal | undefined): Promise<Buffer | undefined> {
    const stdout = this.#shell.stdout as Socket;
    const endLength = this.#mark.length + 1;
    const chunks: Buffer[] = [];
    let end = '';
    return new Promise((resolve) => {
      const abort = () => this.close();
      const timer = setTimeout(abort, LONGEST_WAIT_MS);
      const finish = (output?: Buffer) => {
        stdout.off('data', read).unref();
        signal?.removeEventListener('abort', abort);
        clearTimeout(timer);
        resolve(output);
      };
      const read = (chunk: Buffer) => {
        chunks.push(chunk);
        end = (end + chunk.subarray(-endLength).toString('latin1')).slice(-endLength);
        if (end.slice(0, -1) === this.#mark)
          finish(end.endsWith('0') ? Buffer.concat(chunks).subarray(0, -endLength) : undefined);
      };
      this.#onClose = finish;
      signal?.addEventListener('abort', abort);
      stdout.on('data', read).ref();
      const line = `command ${join(command)} </dev/null && printf ${this.#mark}0 || printf ${this.#mark}1\n`;
      this.#shell.stdin.write(line);
    });
  }

  close(): void {
    this.isOpen = false;
    for (const stream of this.#shell.stdio ?? []) stream?.destroy();
    this.#onClose();
  }
}
