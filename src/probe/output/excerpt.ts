const MOST_LINES = 60;
const LINES_AFTER = 16;
// Blank lines, rules, the runtime's own stack frames and TAP's bookkeeping.
const CLUTTER =
  /^\s*(?:[-=.⎯]*|(?:duration_ms|type|failureType|code|name|operator): .*|stack: \|-|.*\(?node:[\w/]+:\d+:\d+\)?(?: \{)?|(?:at )?(?:new Promise|Array\.\w+) \(<anonymous>\))$/;
const NEXT_TEST = /^\s*(?:ok \d|✔|✓|# Subtest|1\.\.\d|ℹ )/;
const ASSERTION =
  /Assertion\w*(?:Error|Failed|Exception)|\b[Aa]ssertion\b.{0,80}\bfailed|^E {2,}\S|\b[Ee]xpected\b(?::|.{0,200}\b(?:got|but|to|actual|received)\b)/;

const FRAME = /^(?:at:? |File "|from |[#❯] |\S+:\d+(?::\d+)?(?:: in |:in | \+0x|$)|[\w.<>$ ]+ \(\S+:\d+:\d+\)$)/;
const INSTALLED =
  /(?:^|[\s/\\("])(?:node_modules|(?:site|dist)-packages|gems|pkg[/\\]mod|\.cargo[/\\]registry)[/\\]|[/\\]lib[/\\]python\d/;

// Trimmed, since the pattern would otherwise try every split of the indentation.
export const isClutter = (line: string): boolean => CLUTTER.test(line.trimStart());

export const isAssertion = (line: string): boolean => ASSERTION.test(line);

/** Tells, line by line, which ones are stack frames in installed packages. */
export class ForeignFrames {
  /** Python quotes each frame's source below it, further in. */
  #pythonIndent: number | undefined;

  includes(line: string): boolean {
    const text = line.trimStart();
    const indent = line.length - text.length;
    if (this.#pythonIndent !== undefined && indent > this.#pythonIndent) return true;
    const isForeign = INSTALLED.test(text) && FRAME.test(text);
    this.#pythonIndent = isForeign && /^File "|:\d+: in /.test(text) ? indent : undefined;
    return isForeign;
  }
}

/** Collects the first few lines of one kind, each with the lines that follow it. */
export class Excerpt {
  readonly lines: string[] = [];
  readonly #mostLines: number;
  #linesWanted = 0;

  constructor(mostLines = MOST_LINES) {
    this.#mostLines = mostLines;
  }

  get isFull(): boolean {
    return this.lines.length >= this.#mostLines;
  }

  get wantsMore(): boolean {
    return this.#linesWanted > 0 && !this.isFull;
  }

  add(line: string, opensPassage: boolean): void {
    if (opensPassage) this.#linesWanted = LINES_AFTER;
    else if (NEXT_TEST.test(line)) this.#linesWanted = 0;
    if (!this.wantsMore || isClutter(line)) return;
    this.lines.push(line);
    this.#linesWanted--;
  }
}
