import { quoted, UserError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import type { UserPattern } from '../../options/patterns.ts';
import { runWithin } from './time-box.ts';

// Earned back for each character read, so that a sound pattern gets through any amount of output.
const MILLISECONDS_PER_CHARACTER = 0.001;

/** `asWritten` is preferred: /text/i means a pattern with flags only where it does not match as it stands. */
export type Reading = 'asWritten' | 'withFlags';

/** Runs a user's pattern over one script's output, and never for so long that timers and signals have to wait. */
export class Matcher {
  readonly #input: string;
  readonly #source: string;
  readonly #readings: [Reading, RegExp][];
  #allowance: number = LIMITS.patternMilliseconds;
  #lastUse = performance.now();

  constructor(input: string, pattern: UserPattern) {
    this.#input = input;
    this.#source = pattern.source;
    this.#readings = [['asWritten', pattern]];
    if (pattern.withFlags) this.#readings.push(['withFlags', pattern.withFlags]);
  }

  test(text: string): Reading | undefined {
    return this.#bounded(text.length, () => this.#readingOf(text));
  }

  testEach(lines: readonly string[]): boolean[] {
    const characters = lines.reduce((sum, line) => sum + line.length, 0);
    return this.#bounded(characters, () => lines.map((line) => this.#readingOf(line) !== undefined));
  }

  /** What the last match captured, under each reading that matches. */
  lastCaptures(text: string): Partial<Record<Reading, string>> {
    return this.#bounded(text.length, () => {
      const captures: Partial<Record<Reading, string>> = {};
      for (const [reading, pattern] of this.#readings) {
        for (const match of text.matchAll(new RegExp(pattern, `g${pattern.flags}`))) {
          const captured = match.slice(1).find((group) => group !== undefined);
          if (captured !== undefined) captures[reading] = captured;
        }
      }
      return captures;
    });
  }

  #readingOf(text: string): Reading | undefined {
    return this.#readings.find(([, pattern]) => pattern.test(text))?.[0];
  }

  #bounded<T>(characters: number, work: () => T): T {
    const earned = characters * MILLISECONDS_PER_CHARACTER + (performance.now() - this.#lastUse);
    this.#allowance = Math.min(LIMITS.patternMilliseconds, this.#allowance + earned);
    for (;;) {
      const [began, usage] = [performance.now(), process.cpuUsage()];
      const result = this.#attempt(work);
      const { user, system } = process.cpuUsage(usage);
      this.#lastUse = performance.now();
      // Time that a busy or sleeping machine did not give us is not the pattern's fault.
      this.#allowance -= Math.min(this.#lastUse - began, (user + system) / 1000);
      if (result) return result.value;
      if (this.#allowance < LIMITS.patternMilliseconds / 2) throw this.#tooSlow();
    }
  }

  #attempt<T>(work: () => T): { value: T } | undefined {
    try {
      return runWithin(Math.max(1, this.#allowance), work);
    } catch (error) {
      // The engine ran out of room to backtrack in.
      throw error instanceof RangeError ? this.#tooSlow() : error;
    }
  }

  #tooSlow(): UserError {
    return new UserError(
      `${this.#input}: ${quoted(this.#source)} takes too long to match this output. ` +
        'Simplify it: leave out a leading .*, and any repeat inside a repeat, such as (\\w+\\s?)+.',
    );
  }
}
