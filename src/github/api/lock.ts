import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../errors.ts';
import { fingerprint } from '../../hunt/prepare/fingerprint.ts';
import type { GitHub } from './client.ts';
import { statusOf } from './faults.ts';
import { NO_RETRY } from './once.ts';

export const LOCK_LABEL = 'firstbad-lock';

// In seconds. A holder renews the label, so one that stays the same belongs to a job that was killed.
const RENEW_EVERY = 15;
const ABANDONED_AFTER = 45;
// By the time written in it, which another machine's clock gave.
const SURELY_ABANDONED_AFTER = 600;
const LONGEST_PAUSE = 10;
const LONGEST_WAIT = 900;
// The runner kills a cancelled step after ten.
const WAIT_ONCE_CANCELLED = 6;

/** In seconds. */
export interface Clock {
  now: () => number;
  sleep: (seconds: number, signal?: AbortSignal) => Promise<void>;
}

export const REAL_CLOCK: Clock = {
  now: () => performance.now() / 1000,
  sleep: (seconds, signal) => sleep(seconds * 1000, undefined, { signal }),
};

export interface LockSettings {
  signal?: AbortSignal;
  clock?: Clock;
}

/** The step was cancelled, and its turn did not come in the time that it had left. */
export class TurnMissed extends Error {}

/**
 * Lets the jobs of a repository take turns at its issues. GitHub cannot make an edit depend on what it replaces, but it
 * creates a label only once, and that needs no more than `issues: write`.
 */
export class Lock {
  readonly #github: GitHub;
  readonly #signal: AbortSignal | undefined;
  readonly #clock: Clock;
  #cancelledAt = Infinity;

  constructor(github: GitHub, { signal, clock = REAL_CLOCK }: LockSettings = {}) {
    this.#github = github;
    this.#signal = signal;
    this.#clock = clock;
    signal?.addEventListener('abort', () => (this.#cancelledAt = this.#now()));
  }

  /** Gives the function that ends the turn, or nothing where labels cannot be had. */
  async take(): Promise<(() => Promise<void>) | undefined> {
    const nonce = randomBytes(6).toString('hex');
    try {
      if (!(await this.#waitForTurn(nonce))) return undefined;
    } catch (error) {
      if (error instanceof TurnMissed) throw error;
      return undefined;
    }
    const { api, repo } = this.#github;
    const renew = async () => {
      if (await this.#isHeldBy(nonce))
        await api.issues.updateLabel({ ...repo, name: LOCK_LABEL, description: describe(nonce), ...NO_RETRY });
    };
    const timer = setInterval(() => void renew().catch(() => {}), RENEW_EVERY * 1000).unref();
    const takenAt = this.#now();
    const release = async (isSurelyOurs: boolean) => {
      if (isSurelyOurs || (await this.#isHeldBy(nonce))) await this.#remove(LOCK_LABEL);
    };
    return async () => {
      clearInterval(timer);
      // If both tries fail, the next job finds the label abandoned.
      await release(this.#now() - takenAt < RENEW_EVERY).catch(() => release(false).catch(() => {}));
    };
  }

  get isCancelled(): boolean {
    return this.#signal?.aborted === true;
  }

  /** A pause of about this long. Jobs that began together must not keep step. */
  pause(seconds: number): Promise<void> {
    const signal = this.#signal?.aborted ? undefined : this.#signal;
    const length = (this.#signal?.aborted ? Math.min(seconds, 0.3) : seconds) * (0.5 + Math.random());
    return this.#clock.sleep(length, signal).catch(() => {});
  }

  async #waitForTurn(nonce: string): Promise<boolean> {
    const began = this.#now();
    let seen: { holder?: string; at: number } = { at: began };
    for (let tries = 0; this.#now() - began < LONGEST_WAIT; tries++) {
      if (seen.holder === undefined && (await this.#create(LOCK_LABEL, nonce))) return true;
      const holder = await this.#holder();
      // The reply to our first try was lost.
      if (holder?.includes(nonce)) return true;
      if (this.#now() - this.#cancelledAt > WAIT_ONCE_CANCELLED) throw new TurnMissed();

      const wasHeld = seen.holder !== undefined;
      if (holder !== seen.holder) seen = { holder, at: this.#now() };
      if (holder === undefined && wasHeld) continue;
      const age = (Date.now() - Date.parse(holder?.split(' ').at(-1) ?? '')) / 1000;
      const unchanged = this.#now() - seen.at;
      if (holder !== undefined && (unchanged > ABANDONED_AFTER || age > SURELY_ABANDONED_AFTER))
        await this.#clear(holder, nonce, { insists: unchanged > 2 * ABANDONED_AFTER });
      await this.pause(Math.min(1 + tries / 2, LONGEST_PAUSE));
    }
    return false;
  }

  /** Only one of those who wait may do this, or the second would remove the label that the first has made since. */
  async #clear(holder: string, nonce: string, { insists }: { insists: boolean }): Promise<void> {
    const guard = `${LOCK_LABEL}-${fingerprint(holder)}`;
    if (!(await this.#create(guard, nonce)) && !insists) return;
    try {
      if ((await this.#holder()) === holder) await this.#remove(LOCK_LABEL);
    } finally {
      await this.#remove(guard);
    }
  }

  async #create(name: string, nonce: string): Promise<boolean> {
    const { api, repo } = this.#github;
    try {
      await api.issues.createLabel({ ...repo, name, color: 'ededed', description: describe(nonce) });
      return true;
    } catch (error) {
      if (statusOf(error) === 422 && messageOf(error).includes('already_exists')) return false;
      throw error;
    }
  }

  async #holder(): Promise<string | undefined> {
    const { api, repo } = this.#github;
    const label = await api.issues.getLabel({ ...repo, name: LOCK_LABEL }).catch(unlessMissing);
    return label && (label.data.description ?? '');
  }

  #isHeldBy = async (nonce: string) => (await this.#holder())?.includes(nonce) === true;

  /** Never repeated blindly, since by then the label may be the next job's. */
  async #remove(name: string): Promise<void> {
    const { api, repo } = this.#github;
    await api.issues.deleteLabel({ ...repo, name, ...NO_RETRY }).catch(unlessMissing);
  }

  #now = () => this.#clock.now();
}

const describe = (nonce: string) => `Temporary: a firstbad job is writing issues. ${nonce} ${new Date().toISOString()}`;

function unlessMissing(error: unknown): undefined {
  if (statusOf(error) !== 404) throw error;
}
