import { once } from 'node:events';
import { execa } from 'execa';
import { messageOf, UserError } from '../../errors.ts';
import { LineReader } from '../output/lines.ts';
import type { Ending } from '../run.ts';
import { exitEnding } from './exit-ending.ts';
import type { ProcessGroups } from './process-groups.ts';
import type { Shell } from './shell.ts';
import type { Leader } from './stopping.ts';

export interface ScriptCall {
  command: Shell;
  directory: string;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
  signal: AbortSignal;
  groups: ProcessGroups;
  onLines: (text: string, continued: boolean, stream: 'stdout' | 'stderr') => void;
}

export interface ScriptResult {
  ending: Ending;
  /** Ends whatever the script left running in the background. */
  endLeftovers: () => void;
}

// Well within the 7.5 s that the runner allows after a cancellation, which must also cover putting the files back.
const GRACE_MS = 1500;
// A background process may hold the output open for ever, so its end is waited for only briefly.
const DRAIN_MS = 200;

export async function runScript({
  command,
  directory,
  env,
  timeoutMs,
  signal,
  groups,
  onLines,
}: ScriptCall): Promise<ScriptResult> {
  signal.throwIfAborted();
  const started = Date.now();
  const child = execa(command.program, command.args, {
    cwd: directory,
    env,
    extendEnv: false,
    stdin: 'ignore',
    buffer: false,
    reject: false,
    cleanup: false,
    detached: process.platform !== 'win32',
  });
  if (child.pid === undefined)
    throw new UserError(`shell: ${command.program} could not be started (${messageOf(await child)}).`);
  const leader: Leader = { pid: child.pid, started };
  groups.add(leader);

  const streams = (['stdout', 'stderr'] as const).map((name) => {
    const stream = child[name];
    const reader = new LineReader((text, continued) => onLines(text, continued, name));
    stream.on('data', reader.write);
    return { stream, reader, closed: new Promise((resolve) => stream.once('close', resolve)) };
  });
  const endLeftovers = () => {
    groups.end(leader);
    for (const { stream } of streams) stream.destroy();
  };

  const deadline = AbortSignal.timeout(timeoutMs);
  let killer: NodeJS.Timeout | undefined;
  const stop = () => {
    groups.signal(leader, 'SIGTERM');
    killer ??= setTimeout(() => groups.signal(leader, 'SIGKILL'), GRACE_MS);
  };
  for (const reason of [signal, deadline]) reason.addEventListener('abort', stop);
  const [code, killedBy] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
  leader.exited = Date.now();
  for (const reason of [signal, deadline]) reason.removeEventListener('abort', stop);
  clearTimeout(killer);
  const timedOut = deadline.aborted;

  await new Promise<void>((resolve) => {
    const timer = setTimeout(() => setImmediate(resolve), DRAIN_MS);
    void Promise.all(streams.map(({ closed }) => closed)).then(() => {
      clearTimeout(timer);
      resolve();
    });
  });
  for (const { stream, reader } of streams) {
    stream.off('data', reader.write);
    reader.end();
  }
  if (signal.aborted) endLeftovers();
  signal.throwIfAborted();
  return { ending: timedOut ? { kind: 'timeout' } : exitEnding(code, killedBy, process.platform), endLeftovers };
}
