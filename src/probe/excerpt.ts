const MOST_LINES = 60;
const LINES_AFTER = 16;
// Blank lines, rules, the runtime's own stack frames and TAP's bookkeeping.
const CLUTTER =
  /^\s*(?:[-=.⎯]*|(?:duration_ms|type|failureType|code|name|operator): .*|stack: \|-|.*\(?node:[\w/]+:\d+:\d+\)?(?: \{)?|(?:at )?(?:new Promise|Array\.\w+) \(<anonymous>\))$/;
const NEXT_TEST = /^\s*(?:ok \d|✔|✓|# Subtest|1\.\.\d|ℹ )/;

export const isClutter = (line: string): boolean => CLUTTER.test(line);

/** Collects the first few lines of one kind, each with the lines that follow it. */
export class Excerpt {
  readonly lines: string[] = [];
  #linesWanted = 0;

  get wantsMore(): boolean {
    return this.#linesWanted > 0 && this.lines.length < MOST_LINES;
  }

  add(line: string, opensPassage: boolean): void {
    if (opensPassage) this.#linesWanted = LINES_AFTER;
    else if (NEXT_TEST.test(line)) this.#linesWanted = 0;
    if (!this.wantsMore || isClutter(line)) return;
    this.lines.push(line);
    this.#linesWanted--;
  }
}
