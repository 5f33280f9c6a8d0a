import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { memoize } from '../src/memoize.ts';
import { newFolder } from './real/folders.ts';
import type { Measurements } from './worker.ts';

/** Built as the product is, since the loaders of TypeScript slow every call down. */
const buildWorker = memoize(() => {
  const outfile = join(newFolder(), 'worker.cjs');
  const entryPoints = [join(import.meta.dirname, 'worker.ts')];
  buildSync({ entryPoints, outfile, bundle: true, platform: 'node', define: { 'import.meta.url': '__filename' } });
  return outfile;
});

const idle: Worker[] = [];
const waiting: ((worker: Worker) => void)[] = [];
let workers = 0;

function freeWorker(): Worker | Promise<Worker> {
  if (idle.length > 0) return idle.pop()!;
  if (workers === availableParallelism()) return new Promise((resolve) => waiting.push(resolve));
  workers++;
  return new Worker(buildWorker(), { execArgv: [] });
}

/** Makes a simulated measurement as soon as a core is free. Each has its own seed, so their order does not matter. */
export async function inWorker<Name extends keyof Measurements>(
  name: Name,
  ...args: Parameters<Measurements[Name]>
): Promise<Awaited<ReturnType<Measurements[Name]>>> {
  const worker = await freeWorker();
  worker.ref();
  worker.postMessage({ name, args });
  try {
    const [result] = (await once(worker, 'message')) as [Awaited<ReturnType<Measurements[Name]>>];
    release(worker);
    return result;
  } catch (error) {
    workers--;
    // The error has ended that worker.
    if (waiting.length > 0) release(await freeWorker());
    throw error;
  }
}

function release(worker: Worker): void {
  worker.unref();
  const next = waiting.shift();
  if (next) next(worker);
  else idle.push(worker);
}
