import type { Redact } from '../secrets.ts';
import { Excerpt, isClutter } from './excerpt.ts';
import {
  failureName,
  isBoilerplate,
  isErrorLine,
  isWholeFile,
  MAY_TELL,
  saysMissing,
  tellingWords,
} from './failure-lines.ts';
import { FaultWatch } from './faults.ts';
import { readNumber } from './numbers.ts';
import type { Run } from './run.ts';

export interface OutputSettings {
  failurePattern: RegExp | undefined;
  metricPattern: RegExp | undefined;
  redact: Redact;
}

const LINE_LENGTH = 300;
// Longer than any secret's line, so that a line is redacted before it is cut.
const REDACTED_LENGTH = 4096;
const TAIL_CHARACTERS = 32 * 1024;
const TAIL_LINES = 30;
const LOGGED_CHARACTERS = 256 * 1024;
const PATTERN_OVERLAP = 2048;
const MOST_NAMES = 200;
const MOST_ERRORS = 40;
// Past this many telling lines, more of them would only cost time.
const MOST_LINES_EXAMINED = 20_000;

/** Reads a script's output as it streams by, in constant memory. Nothing leaves it unredacted. */
export class OutputDigest {
  readonly #settings: OutputSettings;
  readonly #log: (text: string) => void;
  readonly #names = new Set<string>();
  readonly #errors = new Set<string>();
  readonly #passages = { pattern: new Excerpt(), names: new Excerpt(), errors: new Excerpt() };
  readonly #faults = new FaultWatch();
  #lastDepth = 0;
  #missing = false;
  #matched = false;
  #captured: string | undefined;
  #overlap = '';
  #tail: string[] = [];
  #characters = 0;
  #logged = 0;
  #examined = 0;

  constructor(settings: OutputSettings, log: (text: string) => void) {
    this.#settings = settings;
    this.#log = log;
  }

  readonly read = (text: string, continued: boolean): void => {
    const firstMatch = this.#matchPatterns(text);
    if (continued) return;
    const piece = text.endsWith('\n') ? text : `${text.slice(0, REDACTED_LENGTH)}\n`;
    this.#faults.read(piece);
    this.#characters += piece.length;
    this.#tail.push(piece);
    if (this.#tail.length > 256 || piece.length > TAIL_CHARACTERS) this.#tail = [this.#tailText()];
    if (this.#logged < LOGGED_CHARACTERS) {
      this.#logged += piece.length;
      this.#log(this.#settings.redact(piece));
    }
    // The redactor has to see every request to mask a value, also in what is not kept.
    else if (piece.includes('add-mask')) this.#settings.redact(piece);
    const inPassage = Object.values(this.#passages).some((passage) => passage.wantsMore);
    if (firstMatch || inPassage || (this.#examined < MOST_LINES_EXAMINED && MAY_TELL.test(piece))) this.#examine(piece);
  };

  finish({ failed }: { failed: boolean }): Partial<Run> {
    const { failurePattern, metricPattern, redact } = this.#settings;
    const unlogged = this.#characters - this.#logged;
    const tailText = this.#tailText();
    if (unlogged > tailText.length) this.#log(`[${unlogged - tailText.length} characters left out]\n`);
    if (unlogged > 0) this.#log(redact(tailText.slice(-unlogged)));

    const facts: Partial<Run> = {};
    if (metricPattern && this.#captured !== undefined) {
      facts.value = readNumber(this.#captured);
      if (facts.value === undefined) facts.unreadable = redact(this.#captured).slice(0, 40);
    }
    if (!failed) return facts;
    if (failurePattern) facts.matchedPattern = this.#matched;
    const { fault } = this.#faults;
    if (fault) facts.fault = { kind: fault.kind, line: shorten(redact(fault.line)) };

    if (this.#examined >= MOST_LINES_EXAMINED) this.#examine(tailText);
    const tail = redact(tailText)
      .split('\n')
      .map(shorten)
      .filter((line) => !isClutter(line));
    const isShort = this.#characters === tailText.length && tail.length <= TAIL_LINES / 2;
    const passage = Object.values(this.#passages).find(({ lines }) => lines.length > 0);
    const excerpt = (isShort || !passage ? tail.slice(-TAIL_LINES) : passage.lines).join('\n');
    const lastWords = tail
      .filter((line) => !isBoilerplate(line))
      .slice(-5)
      .map(tellingWords)
      .filter(Boolean);
    const signature = { names: [...this.#names], errors: [...this.#errors], tail: lastWords, missing: this.#missing };
    return { ...facts, excerpt, signature };
  }

  /** Says whether `failure-pattern` has just matched for the first time. */
  #matchPatterns(text: string): boolean {
    const { failurePattern, metricPattern } = this.#settings;
    if (!metricPattern && (!failurePattern || this.#matched)) return false;
    // A match may span two pieces.
    const window = this.#overlap + text;
    const cut = Math.max(0, window.length - PATTERN_OVERLAP);
    this.#overlap = window.slice(cut === 0 ? 0 : window.indexOf('\n', cut) + 1 || cut);
    if (metricPattern) {
      for (const match of window.matchAll(new RegExp(metricPattern, 'gm'))) {
        this.#captured = match.slice(1).find((group) => group !== undefined) ?? this.#captured;
      }
    }
    if (this.#matched || !failurePattern?.test(window)) return false;
    return (this.#matched = true);
  }

  #examine(piece: string): void {
    const { failurePattern, redact } = this.#settings;
    for (const line of redact(piece).split('\n').slice(0, -1).map(shorten)) {
      const tells = MAY_TELL.test(line);
      const isError = tells && isErrorLine(line);
      if (tells) this.#examined++;
      if (isError && this.#errors.size < MOST_ERRORS && tellingWords(line)) this.#errors.add(tellingWords(line));
      this.#missing ||= saysMissing(line);
      this.#passages.pattern.add(line, failurePattern?.test(line) ?? false);
      this.#passages.names.add(line, tells && this.#noteName(line));
      this.#passages.errors.add(line, isError);
    }
  }

  #noteName(line: string): boolean {
    const failure = failureName(line);
    if (!failure || isWholeFile(failure.name)) return false;
    const isSuite = failure.depth !== undefined && failure.depth < this.#lastDepth;
    this.#lastDepth = failure.depth ?? 0;
    if (!isSuite && this.#names.size < MOST_NAMES) this.#names.add(failure.name);
    return !isSuite;
  }

  /** Whole lines only, so that no secret is cut in half. */
  #tailText(): string {
    const text = this.#tail.join('');
    return text.length <= TAIL_CHARACTERS ? text : text.slice(text.indexOf('\n', text.length - TAIL_CHARACTERS) + 1);
  }
}

function shorten(line: string): string {
  return line.length > LINE_LENGTH ? `${line.slice(0, LINE_LENGTH)}…` : line;
}
