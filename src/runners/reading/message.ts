import type { Redact } from '../../secrets.ts';
import { projectPath, withoutRoot, withSlashes } from '../results/paths.ts';

const MOST_LINES = 40;
const MOST_FRAMES = 8;
const LINE_LENGTH = 300;
const TEXT_LENGTH = 3000;
// More is kept than is shown, so that a secret is redacted before it is cut.
const KEPT_LENGTH = 12_000;

const JS_FRAME = /^\s*(?:at|❯) /;
const JS_PLACE = /^(.+?):\d+(?::\d+)?$/;
const CODE_FRAME = /^\s*(?:> +)?(?:\d+ ?)?\|(?: |$)/;

/** A piece of a string keeps the whole string alive, and output comes in large ones. */
export const detached = (text: string): string => Buffer.from(text).toString();

/** What is quoted of a failure: its assertion, and then the project's own stack frames. */
export class Message {
  /** The project's files that the frames name, in the order printed. */
  readonly files: string[] = [];
  readonly #root: string;
  readonly #isKept: boolean;
  #lines: string[] = [];
  #frames: string[] = [];
  #length = 0;
  #isCut = false;
  #inStack = false;

  constructor(root: string, isKept: boolean) {
    this.#root = root;
    this.#isKept = isKept;
  }

  get isEmpty(): boolean {
    return this.#lines.length === 0;
  }

  get hasStack(): boolean {
    return this.#inStack;
  }

  addText(line: string): void {
    const isBlank = line.trim() === '';
    if (!this.#isKept || (isBlank && !this.#lines.at(-1))) return;
    if (this.#lines.length >= MOST_LINES || this.#length >= KEPT_LENGTH) this.#isCut ||= !isBlank;
    else {
      this.#lines.push(detached(line.trimEnd()));
      this.#length += line.length;
    }
  }

  /** Drops what was only output, now that the assertion begins. */
  restart(): void {
    this.#lines = [];
    this.#length = 0;
    this.#isCut = false;
  }

  addFrame(line: string, printedPath: string): void {
    const file = projectPath(printedPath, this.#root);
    if (file === undefined) return;
    if (this.files.length < MOST_FRAMES && !this.files.includes(file)) this.files.push(detached(file));
    const frame = line.trim();
    if (!this.#isKept || this.#frames.length >= MOST_FRAMES || this.#frames.includes(frame)) return;
    this.#frames.push(detached(frame));
  }

  /** Takes a line of a JavaScript error as it is printed: text, perhaps an extract of the source, and the stack. */
  addJavaScript(line: string): void {
    if (!this.#isKept && this.files.length > 0) return;
    const frame = line.endsWith(' {') ? line.slice(0, -2) : line;
    if (JS_FRAME.test(frame) && /[\d)]$|<anonymous>$/.test(frame)) {
      this.#inStack = true;
      const call = frame.replace(JS_FRAME, '').replace(/^async /, '');
      const inBrackets = call.endsWith(')') ? call.slice(call.indexOf(' (') + 2, -1) : call;
      const place = frame.includes('❯') ? call.slice(call.lastIndexOf(' ') + 1) : inBrackets;
      const path = JS_PLACE.exec(place)?.[1];
      if (path) this.addFrame(frame, path);
    } else if (!this.#inStack && !CODE_FRAME.test(line)) this.addText(line);
  }

  /** The file of the outermost frame that matches. */
  fileOfFrame(pattern: RegExp): string | undefined {
    const frame = this.#frames.findLast((line) => pattern.test(line));
    return frame && this.files.find((file) => withSlashes(frame).includes(file));
  }

  includes(text: string): boolean {
    return this.#lines.some((line) => line.includes(text));
  }

  render(redact: Redact): string {
    const clean = (lines: string[]) =>
      withoutRoot(redact(lines.join('\n')), this.#root)
        .split('\n')
        .map((line) => (line.length > LINE_LENGTH ? `${line.slice(0, LINE_LENGTH)}…` : line));
    const indent = Math.min(...this.#lines.filter(Boolean).map((line) => line.search(/\S/)));
    const text = clean(this.#lines.map((line) => line.slice(indent)))
      .join('\n')
      .trim();
    const shown = text.slice(0, TEXT_LENGTH) + (this.#isCut || text.length > TEXT_LENGTH ? '\n…' : '');
    const frames = this.#frames.length > 0 ? clean(this.#frames).map((frame) => `  ${frame}`) : [];
    return [shown, ...frames].filter(Boolean).join('\n');
  }
}
