import { detached } from '../../runners/reading/message.ts';
import type { Redact } from '../../secrets.ts';
import type { Run } from '../run.ts';
import { Excerpt, ForeignFrames, isAssertion, isClutter } from './excerpt.ts';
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
import { figuresIn } from './figures.ts';
import { PatternWatch, type Patterns } from './pattern-watch.ts';

export interface OutputSettings extends Patterns {
  redact: Redact;
}

const LINE_LENGTH = 300;
// Longer than any secret's line, so that a line is redacted before it is cut.
const REDACTED_LENGTH = 4096;
const TAIL_CHARACTERS = 32 * 1024;
const TAIL_LINES = 30;
const LOGGED_CHARACTERS = 256 * 1024;
const ASSERTION_LINES = 10;
// Python's frames come before its error.
const TRACEBACK = 'Traceback (most recent call last)';
const MOST_NAMES = 200;
const MOST_ERRORS = 40;
const MOST_COMPLAINTS = 12;
const FIGURE_LINES = 20;
// As Go, Bazel, Gradle, Turborepo and Nx put it.
const FROM_CACHE = /\bcached\b|cache hit|from.(?:the )?cache|local cache/i;
// Past this many telling lines, more of them would only cost time.
const MOST_LINES_EXAMINED = 20_000;

/** Reads a script's output as it streams by, in constant memory. Nothing leaves it unredacted. */
export class OutputDigest {
  readonly #settings: OutputSettings;
  readonly #log: (text: string) => void;
  readonly #names = new Set<string>();
  readonly #errors = new Set<string>();
  readonly #complaints = new Set<string>();
  readonly #passages = { pattern: new Excerpt(), names: new Excerpt(), errors: new Excerpt() };
  readonly #assertion = new Excerpt(ASSERTION_LINES);
  readonly #foreignFrames = new ForeignFrames();
  readonly #patterns: PatternWatch;
  readonly #faults = new FaultWatch();
  #lastDepth = 0;
  #missing = false;
  #tail: string[] = [];
  #characters = 0;
  #logged = 0;
  #examined = 0;

  constructor(settings: OutputSettings, log: (text: string) => void) {
    this.#settings = settings;
    this.#log = log;
    this.#patterns = new PatternWatch(settings);
  }

  readonly read = (text: string, continued: boolean): void => {
    const firstMatch = this.#patterns.read(text);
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
    const inPassage = [...Object.values(this.#passages), this.#assertion].some((passage) => passage.wantsMore);
    if (
      firstMatch ||
      inPassage ||
      (this.#examined < MOST_LINES_EXAMINED && (MAY_TELL.test(piece) || piece.includes(TRACEBACK)))
    )
      this.#examine(piece);
  };

  finish({ failed }: { failed: boolean }): Partial<Run> {
    const { redact } = this.#settings;
    const unlogged = this.#characters - this.#logged;
    const tailText = this.#tailText();
    if (unlogged > tailText.length) this.#log(`[${unlogged - tailText.length} characters left out]\n`);
    if (unlogged > 0) this.#log(redact(tailText.slice(-unlogged)));

    const facts = this.#patterns.finish({ failed }, redact);
    const lastLines = tailText.split('\n').slice(-FIGURE_LINES).join('\n');
    facts.figures = figuresIn(redact(lastLines).split('\n').map(shorten));
    if (!failed) {
      const complaints = this.#complaints.size > 0 ? [...this.#complaints] : undefined;
      return { ...facts, complaints, cached: FROM_CACHE.test(tailText) || undefined };
    }
    const { fault } = this.#faults;
    if (fault) facts.fault = { kind: fault.kind, line: shorten(redact(fault.line)) };

    if (this.#examined >= MOST_LINES_EXAMINED) this.#examine(tailText);
    const tail = redact(tailText)
      .split('\n')
      .map(shorten)
      .filter((line) => !isClutter(line));
    const excerpt = this.#excerpt(tail, this.#characters === tailText.length).join('\n');
    const lastWords = tail
      .filter((line) => !isBoilerplate(line))
      .slice(-5)
      .map(tellingWords)
      .filter(Boolean);
    const signature = { names: [...this.#names], errors: [...this.#errors], tail: lastWords, missing: this.#missing };
    return { ...facts, excerpt, signature };
  }

  #excerpt(tail: readonly string[], isWholeOutput: boolean): string[] {
    const frames = new ForeignFrames();
    const ownTail = tail.filter((line) => !frames.includes(line));
    const passage = Object.values(this.#passages).find(({ lines }) => lines.length > 0);
    if (!passage || (isWholeOutput && ownTail.length <= TAIL_LINES / 2)) return ownTail.slice(-TAIL_LINES);
    // A summary of names, or a flood of logged errors, may lie far from what was asserted.
    const lacksAssertion = passage !== this.#passages.pattern && !passage.lines.some(isAssertion);
    const assertion = lacksAssertion ? this.#assertion.lines.filter((line) => !passage.lines.includes(line)) : [];
    return [...assertion, ...passage.lines];
  }

  #examine(piece: string): void {
    const lines = this.#settings.redact(piece).split('\n').slice(0, -1).map(shorten);
    const matching = this.#passages.pattern.isFull ? [] : this.#patterns.failureLines(lines);
    for (const [index, line] of lines.entries()) {
      const tells = MAY_TELL.test(line);
      const isError = tells && isErrorLine(line);
      if (tells) this.#examined++;
      const words = isError && this.#errors.size < MOST_ERRORS && tellingWords(line);
      if (words) this.#errors.add(words);
      if (isError && this.#complaints.size < MOST_COMPLAINTS) this.#complaints.add(detached(line.trim()));
      this.#missing ||= saysMissing(line);
      const isName = tells && this.#noteName(line);
      if (this.#foreignFrames.includes(line) && !matching[index]) continue;
      this.#passages.pattern.add(line, matching[index] ?? false);
      this.#passages.names.add(line, isName);
      this.#passages.errors.add(line, isError || line.startsWith(TRACEBACK));
      this.#assertion.add(line, (isError || line.startsWith('E  ')) && isAssertion(line));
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
