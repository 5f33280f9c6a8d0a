import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stampFrom, statInside, statOf } from '../files.ts';
import type { Change } from './status.ts';

// Older times cannot come again. Generous, since a file server's clock may lag.
const RECENT_MS = 60_000;
const SLOW_RUN_MS = 1000;
const LONGEST_WAIT_MS = 3000;
// The clock that dates files ticks more coarsely than ours.
const CLOCK_TICK_MS = 15;
const UNKNOWN = 'unknown';

const secondOf = (milliseconds: number) => Math.floor(milliseconds / 1000);

/**
 * Keeps two contents of a file from having the same size and the same time in whole seconds, which is all that
 * caches like Python's bytecode go by. Times only ever move forward, so that make rebuilds too.
 */
export class FileTimes {
  readonly #root: string;
  /** The content that a run may have seen, by second, size and path. */
  readonly #seen = new Map<string, string>();
  readonly #pending = new Map<string, { content: string | undefined; stamp: string }>();
  /** The contents of the files that are dated ahead. */
  readonly #ahead = new Map<string, string | undefined>();
  #runStarted: number | undefined;
  #runsAreSlow = false;

  constructor(root: string) {
    this.#root = root;
  }

  /** Comes before the files are written or removed. */
  expect(changes: readonly Omit<Change, 'isSubmodule'>[]): void {
    this.#runsAreSlow ||= performance.now() - (this.#runStarted ?? Infinity) > SLOW_RUN_MS;
    this.#runStarted = undefined;
    for (const { path, kind, from, to } of changes) {
      const stat = statOf(join(this.#root, path));
      const pending = this.#pending.get(path);
      if (!pending && stat?.isFile() && stat.mtimeMs > Date.now() - RECENT_MS) {
        this.#seen.set(`${secondOf(stat.mtimeMs)} ${stat.size} ${path}`, from ?? UNKNOWN);
      }
      if (kind !== 'delete') this.#pending.set(path, { content: to, stamp: pending?.stamp ?? stampFrom(stat) });
    }
  }

  /**
   * Comes before a run, and says whether it changed any time. Waiting for a free second would slow a fast hunt many
   * times over, so there a file is dated ahead instead. With `neverAhead`, what is built next looks current.
   */
  async separate({ neverAhead = false } = {}): Promise<boolean> {
    const wait = neverAhead || this.#runsAreSlow;
    const now = Date.now();
    const times = new Map<string, number>();
    for (const [path, content] of wait ? this.#ahead : []) {
      if (!this.#pending.has(path)) this.expect([{ path, kind: 'modify', from: content, to: content }]);
    }
    for (const [path, { content, stamp }] of this.#pending) {
      const stat = statOf(join(this.#root, path));
      if (!stat?.isFile()) continue;
      const untouched = stampFrom(stat) === stamp;
      if (untouched && !(wait && this.#ahead.has(path) && stat.mtimeMs > now)) continue;
      this.#ahead.delete(path);
      const isFree = (second: number) =>
        [undefined, content].includes(this.#seen.get(`${second} ${stat.size} ${path}`));
      let second = secondOf(untouched ? now : stat.mtimeMs);
      if (!untouched && isFree(second)) continue;
      // Dating ahead takes only odd seconds, so that a wait never has far to go.
      while (!isFree(second) || (!wait && second % 2 === 0)) second++;
      if (statInside(this.#root, path)) times.set(path, Math.max(second * 1000, untouched ? now : 0));
      if (!wait) this.#ahead.set(path, content);
    }
    this.#pending.clear();

    const latest = [...times.values()].reduce((one, other) => Math.max(one, other), 0);
    if (wait && latest > 0) await sleep(Math.min(Math.max(0, latest - Date.now()) + CLOCK_TICK_MS, LONGEST_WAIT_MS));
    for (const [path, time] of times) utimesSync(join(this.#root, path), time / 1000, time / 1000);
    if (wait) this.#ahead.clear();
    this.#runStarted = performance.now();
    return times.size > 0;
  }
}
