import { detached } from '../reading/message.ts';
import type { Context, Parser, Runner } from '../reading/runner.ts';
import { projectPath } from '../results/paths.ts';
import type { Noted } from './complaints.ts';
import { CLOSING, LOW_COVERAGE, readComplaint, SIGN } from './formats.ts';

const MOST_DETAILS = 8;

/** Gets the lines that no test runner has claimed. */
class CheckerParser implements Parser {
  readonly #context: Context;
  #heading = '';
  #last: Noted | undefined;
  /** Any program may print `file:line: message`. These count only if the script has nothing else to say after them. */
  #doubtful: Noted[] = [];

  constructor(context: Context) {
    this.#context = context;
  }

  read(line: string): void {
    const { complaints, root, group } = this.#context;
    const complaint = /[(:]\d/.test(line) ? readComplaint(line, this.#heading) : undefined;
    const file = typeof complaint === 'object' ? projectPath(complaint.file, root) : undefined;
    const isIndented = line.startsWith(' ');
    if (!isIndented) [this.#heading, this.#last] = [line, undefined];
    if (typeof complaint === 'object' && file !== undefined) {
      this.#last = complaints.add({ ...complaint, file }, group);
      if (this.#last && !complaint.isDistinct) this.#doubtful.push(this.#last);
    } else if (LOW_COVERAGE.test(line)) complaints.lowCoverage ??= detached(line);
    else if (!complaint && !CLOSING.test(line)) complaints.withdraw(this.#doubtful.splice(0));
    // tsc explains a mismatch of types below it.
    else if (this.#last?.tool === 'tsc' && this.#last.details.length < MOST_DETAILS)
      this.#last.details.push(detached(line));
  }
}

export const checkers: Runner = {
  name: 'checker',
  sign: new RegExp(`${SIGN.source}|${LOW_COVERAGE.source}`, 'm'),
  parser: (context) => new CheckerParser(context),
};
