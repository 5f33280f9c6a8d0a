import { linkSync, mkdirSync, readFileSync, renameSync, rmdirSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { codeOf, UserError } from '../../errors.ts';
import { attempt, remove, statOf } from '../files.ts';

const HEARTBEAT_MS = 1000;
// A process on another host or in another container cannot be asked, so its silence has to do.
const SILENCE_OF_THE_DEAD_MS = 60_000;

/** The latest time at which the owner of a lock that was left behind can have been alive. To be asked before taking it. */
export function latestLifeOfOwner(folder: string): number | undefined {
  const beat = statOf(join(folder, 'lock'))?.mtimeMs;
  return beat && beat + 2 * HEARTBEAT_MS;
}

/**
 * Claims a checkout for this process, and returns the way to give it up. Libraries for this wait for a dead owner's
 * lock to age; here the owner is asked after, so that the start right after a kill can recover at once.
 */
export function acquireLock(folder: string): () => void {
  const lock = join(folder, 'lock');
  const claim = `${lock}.${process.pid}`;
  for (let attempt = 0; ; attempt++) {
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(claim, [process.pid, startOf(process.pid) ?? '', hostname()].join('\n'));
      linkSync(claim, lock);
      break;
    } catch (error) {
      if (attempt > 3 || !['EEXIST', 'ENOENT'].includes(String(codeOf(error)))) throw error;
      evictDeadOwner(lock, claim);
    } finally {
      remove(claim);
    }
  }

  const heartbeat = setInterval(() => statOf(lock) && utimesSync(lock, new Date(), new Date()), HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    remove(lock);
    try {
      rmdirSync(folder);
    } catch {
      // It still holds files for the next start to recover, or the next hunt's lock.
    }
  };
}

function evictDeadOwner(lock: string, aside: string): void {
  const owner = readIfThere(lock);
  if (owner === undefined) return;
  const [pid = '', start = '', host] = owner.split('\n');
  const silenceMs = Date.now() - (statOf(lock)?.mtimeMs ?? 0);
  const isLocal = host === hostname();
  if (isOwnerAlive({ isLocal, start, startNow: isLocal ? startOf(Number(pid)) : undefined, silenceMs })) {
    throw new UserError(
      `Another hunt (process ${pid}) is running in this checkout. Wait for it to end, or use a second clone.`,
    );
  }
  renameSync(lock, aside);
  // Somebody else was quicker to take over, and what was moved is their live lock.
  if (readIfThere(aside) !== owner) linkSync(aside, lock);
}

interface Owner {
  isLocal: boolean;
  /** When the owner started, and when the process that has its id now did. Empty where the system does not tell. */
  start: string;
  startNow: string | undefined;
  silenceMs: number;
}

export function isOwnerAlive({ isLocal, start, startNow, silenceMs }: Owner): boolean {
  if (isLocal && startNow === undefined) return false;
  // Windows soon gives a dead process's id to another, so there the id alone proves nothing.
  return isLocal && start !== '' && startNow !== '' ? start === startNow : silenceMs < SILENCE_OF_THE_DEAD_MS;
}

/** When a running process started, where the system tells, so that a reused id is not taken for it. */
function startOf(pid: number): string | undefined {
  if (!(pid > 0)) return undefined;
  if (process.platform === 'linux') {
    const fields = readIfThere(`/proc/${pid}/stat`)?.split(') ').at(-1)?.split(' ');
    return fields?.[0] === 'Z' ? undefined : fields?.[19];
  }
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return undefined;
  }
  if (process.platform === 'win32') return '';
  const env = { LC_ALL: 'C', TZ: 'UTC' };
  return attempt(() => execaSync('ps', ['-o', 'lstart=', '-p', String(pid)], { env }).stdout.trim()) ?? '';
}

const readIfThere = (path: string): string | undefined => attempt(() => readFileSync(path, 'utf8'));
