import { detached, type Message } from '../reading/message.ts';
import type { Entry, Session } from '../reading/session.ts';
import { projectPath } from '../results/paths.ts';

const HEADING = /^_+ (?:ERROR (collecting|at \w+ of) )?(?:\[doctest\] )?([^_ ].*|_+[^_ ].*) _+$/;
const SUBTEST = /^([^\s[]+) [[(].*/;
const FRAME = /^(\S+\.py):\d+:(?: |$)|^ {2}File "(.+)", line \d+/;
const TEST_FILE = /(?:^|\/)(?:test_\w*|\w*_test)\.py$/;
const MOST_TRACEBACKS = 5000;

interface Traceback {
  message: Message;
  isError: boolean;
  isFile: boolean;
}

/** pytest-xdist's --dist loadgroup puts "@group" after an id. */
const withoutGroup = (nodeId: string) => nodeId.replace(/(::[^[@]*(?:\[.*\])?)@[^\]]*$/, '$1');

export function entryOf(printedId: string, root: string): Entry {
  const nodeId = printedId.includes('@') ? withoutGroup(printedId) : printedId;
  const bracket = nodeId.indexOf('[', nodeId.indexOf('::'));
  const [printed = '', ...path] = (bracket < 0 ? nodeId : nodeId.slice(0, bracket)).split('::');
  if (bracket >= 0 && path.length > 0) path.push(path.pop() + nodeId.slice(bracket));
  const file = projectPath(printed, root) ?? printed;
  return { scope: file, file, path, name: [file, ...path].join('::'), wholeFile: path.length === 0 };
}

const headingOf = ({ path, scope }: Entry) => path.join('.') || scope!;

/** pytest's sections ERRORS and FAILURES, whose headings name a test but not its file. */
export class Tracebacks {
  readonly #session: Session;
  readonly #byHeading = new Map<string, Traceback[]>();
  #count = 0;
  #message: Message | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  read(line: string, isError: boolean): void {
    const [, stage, printed] = (line.startsWith('_') ? HEADING.exec(line) : null) ?? [];
    const frame = FRAME.exec(line);
    if (printed) this.#begin(printed, { isError, isFile: stage === 'collecting' });
    else if (/^-+ (?:Captured|generated|coverage)/.test(line)) this.#message = undefined;
    // These two depend on the verbosity.
    else if (/^E +(?:Use -v to get|Full diff:$)/.test(line)) return;
    else if (/^E(?: {3}|$)/.test(line)) this.#message?.addText(line.slice(1));
    else if (frame) this.#message?.addFrame(line, frame[1] ?? frame[2]!);
    else if (/^(?:[\w.]*(?:Error|Exception)\b|Expected|Got|\[XPASS)/.test(line)) this.#message?.addText(`   ${line}`);
  }

  has(entry: Entry): boolean {
    return this.#byHeading.has(headingOf(entry));
  }

  take(entry: Entry): Message | undefined {
    return this.#byHeading.get(headingOf(entry))?.shift()?.message;
  }

  /**
   * Flags such as -rs leave the failures out of the summary, and then only their tracebacks name them. `failedIn` has
   * the file of each F in the progress lines. Says whether all could be named.
   */
  nameTheRest(failedIn: readonly (string | undefined)[]): boolean {
    const session = this.#session;
    for (const failure of session.failures.filter(({ message }) => message.isEmpty)) {
      failure.message = this.take(failure) ?? failure.message;
    }
    const named = new Set(session.failures.map(headingOf));
    const isInOrder = named.size === 0 && this.#byHeading.size === this.#count;
    const files = isInOrder ? [...failedIn] : [];
    let areNamed = true;
    for (const [heading, tracebacks] of this.#byHeading) {
      for (const { message, isError, isFile } of named.has(heading) ? [] : tracebacks) {
        const file = (isError ? undefined : files.shift()) ?? message.files.find((path) => TEST_FILE.test(path));
        const path = heading.replace(/^[^[]*/, (names) => names.replaceAll('.', '::'));
        if (isFile || file) session.failOnce(entryOf(isFile ? heading : `${file}::${path}`, session.root), message);
        else areNamed = false;
      }
    }
    return areNamed;
  }

  #begin(printed: string, kind: Omit<Traceback, 'message'>): void {
    this.#message = this.#session.newMessage();
    if (this.#count++ >= MOST_TRACEBACKS) return;
    const heading = kind.isFile
      ? (projectPath(printed, this.#session.root) ?? printed)
      : printed.replace(SUBTEST, '$1');
    const traceback = { ...kind, message: this.#message };
    if (!this.#byHeading.get(heading)?.push(traceback)) this.#byHeading.set(detached(heading), [traceback]);
  }
}
