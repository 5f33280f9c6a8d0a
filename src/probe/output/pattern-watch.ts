import type { UserPattern } from '../../options/patterns.ts';
import type { Redact } from '../../secrets.ts';
import type { Run } from '../run.ts';
import { Matcher, type Reading } from './matcher.ts';
import { readNumber } from './numbers.ts';

export interface Patterns {
  failurePattern: UserPattern | undefined;
  metricPattern: UserPattern | undefined;
}

const OVERLAP = 2048;

/** Looks for `failure-pattern` and `metric-pattern` in a script's output as it streams by. */
export class PatternWatch {
  readonly #failure: Matcher | undefined;
  readonly #metric: Matcher | undefined;
  #matched: Reading | undefined;
  #captured: Partial<Record<Reading, string>> = {};
  #overlap = '';

  constructor({ failurePattern, metricPattern }: Patterns) {
    this.#failure = failurePattern && new Matcher('failure-pattern', failurePattern);
    this.#metric = metricPattern && new Matcher('metric-pattern', metricPattern);
  }

  /** Says whether `failure-pattern` has just matched for the first time. */
  read(text: string): boolean {
    const failure = this.#matched === 'asWritten' ? undefined : this.#failure;
    if (!failure && !this.#metric) return false;
    // A match may span two pieces.
    const window = this.#overlap + text;
    const cut = Math.max(0, window.length - OVERLAP);
    this.#overlap = window.slice(cut === 0 ? 0 : window.indexOf('\n', cut) + 1 || cut);
    Object.assign(this.#captured, this.#metric?.lastCaptures(window));
    const before = this.#matched;
    this.#matched = failure?.test(window) ?? before;
    return before === undefined && this.#matched !== undefined;
  }

  /** Which of these lines `failure-pattern` matches. */
  failureLines(lines: readonly string[]): boolean[] {
    return this.#failure && this.#matched ? this.#failure.testEach(lines) : [];
  }

  finish({ failed }: { failed: boolean }, redact: Redact): Partial<Run> {
    const facts: Partial<Run> = {};
    const captured = this.#captured.asWritten ?? this.#captured.withFlags;
    if (captured !== undefined) {
      facts.value = readNumber(captured);
      if (facts.value === undefined) facts.unreadable = redact(captured).slice(0, 40);
    }
    if (failed && this.#failure) facts.matchedPattern = this.#matched !== undefined;
    if (failed && this.#matched === 'withFlags') facts.matchedWithFlags = true;
    return facts;
  }
}
