import { detached, Message } from '../reading/message.ts';
import type { Context, Parser, Runner } from '../reading/runner.ts';
import type { Failure, Session } from '../reading/session.ts';
import { CANCELLED, endNodeSession, fileEntry, locate, readCount, settleCancelled } from './failures.ts';

const MARKED = /^((?: {2})*)([✔✖▶﹣⚠]) ([^]*)$/;
const TIMED = / \(\d+(?:\.\d+)?ms\)( # .*)?$/;
const MOST_NAME_LINES = 5;

/** Reads node:test's spec and dot reporters. */
class SpecParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  #part: 'tree' | 'after' | 'failures' = 'tree';
  #open: { name: string; childFailed: boolean }[] = [];
  /** A line without a time is a cancelled test, or the start of a name with several lines. */
  #unfinished: string[] = [];
  #counts = new Map<string, number>();
  #emptyFiles = 0;
  #output: string[] = [];
  /** By title, the failures whose details are still to come. */
  #waiting = new Map<string, Failure[]>();
  #location: string | undefined;
  #failure: Failure | undefined;
  #cancelled: Failure[] = [];
  #isDots = false;
  #previous = '';

  constructor(context: Context) {
    this.#context = context;
  }

  get isInside(): boolean {
    return this.#part === 'tree' && this.#session?.confirmed === true;
  }

  read(line: string): void {
    const isMarked = MARKED.test(line);
    const startsList = line === '✖ failing tests:' || (line === 'Failed tests:' && /^[.X]+$/.test(this.#previous));
    if (line !== '') this.#previous = line;
    if (this.#unfinished.length > 0) {
      const goesOn = !isMarked && !/^(?:ℹ |test at |$| {2})/.test(line) && this.#unfinished.length < MOST_NAME_LINES;
      if (goesOn && !TIMED.test(line)) return void this.#unfinished.push(line);
      const lines = this.#unfinished.splice(0);
      this.#readMarked(goesOn ? [...lines, line].join('\n') : lines[0]!);
      if (goesOn) return;
    }
    if (startsList) this.#beginList(line);
    else if (this.#part === 'failures' && line.startsWith('test at ')) this.#location = line.slice(8);
    else if (this.#part === 'failures' && !/^(?:[✖⚠✔▶﹣ℹ>]|TAP )/.test(line)) this.#readDetail(line);
    else if (isMarked && (TIMED.test(line) || line.includes('▶ '))) this.#readMarked(line);
    else if (isMarked) this.#unfinished.push(line);
    else if (line.startsWith('ℹ ')) this.#readInfo(line.slice(2));
    else if (this.#part === 'failures') this.finish();
    else this.#output = [...this.#output.slice(-60), line];
  }

  finish(): void {
    const session = this.#session;
    if (session) settleCancelled(session, this.#cancelled);
    if (session && this.#isDots) session.end('ended');
    else if (session && this.#part !== 'tree') endNodeSession(session, this.#counts, this.#emptyFiles);
    else if (!session?.confirmed) session?.discard();
    this.#session = this.#failure = this.#location = undefined;
    [this.#part, this.#open, this.#cancelled, this.#emptyFiles, this.#isDots] = ['tree', [], [], 0, false];
    this.#counts = new Map();
    this.#waiting = new Map();
  }

  #readInfo(text: string): void {
    if (this.#part !== 'tree' && text.startsWith('tests ')) this.finish();
    if (!readCount(this.#counts, text)) return;
    this.#session ??= this.#context.open();
    this.#part = 'after';
  }

  #beginList(line: string): void {
    if (line === 'Failed tests:') {
      this.finish();
      this.#session = this.#context.open();
      this.#isDots = this.#session.hasGaps = true;
    }
    if (this.#session) this.#part = 'failures';
  }

  #readMarked(line: string): void {
    const [, indent = '', mark, rest = ''] = MARKED.exec(line)!;
    const timed = TIMED.exec(rest);
    const [title, note] = timed ? [rest.slice(0, timed.index), timed[1]] : rest.split(/(?= # (?:SKIP|TODO)$)/);
    if (this.#part === 'failures' && (this.#location !== undefined || this.#isDots) && /[✖⚠]/.test(mark!)) {
      return this.#beginDetails(title, note !== undefined);
    }
    const depth = indent.length / 2;
    // Other tools use these marks too, but not with a time in this form at the margin.
    const isSure = (depth === 0 || this.#open.length >= depth) && /\.\d+ms/.test(timed?.[0] ?? '');
    if (this.#part !== 'tree' && (isSure || mark === '▶')) this.finish();
    if (this.#part !== 'tree' || this.#open.length < depth) return;
    if (mark === '▶' && !timed) {
      this.#open = [...this.#open.slice(0, depth), { name: detached(title), childFailed: false }];
      return;
    }
    if (!isSure && !this.#session && this.#open.length === 0) return;
    const session = (this.#session ??= this.#context.open());
    session.confirmed ||= isSure;
    const path = [...this.#open.slice(0, depth).map(({ name }) => name), title];
    const childFailed = this.#open[depth]?.childFailed;
    const file = this.#open.length === 0 ? fileEntry(path, session.root) : undefined;
    const output = this.#output.splice(0);
    this.#open = this.#open.slice(0, depth);
    if (note || mark === '﹣') session.skip({ path });
    else if (mark === '✖' || childFailed)
      this.#fail(session.fail(file ?? { path }, new Message(session.root, false)), childFailed, output);
    else session.pass(file ?? { path });
    if (file && mark === '✔') this.#emptyFiles++;
  }

  #fail(failure: Failure, childFailed: boolean | undefined, output: readonly string[]): void {
    for (const parent of this.#open) parent.childFailed = true;
    failure.unreached = childFailed;
    if (failure.wholeFile) {
      failure.message = this.#session!.newMessage();
      for (const line of output) failure.message.addJavaScript(line);
    }
    const title = failure.wholeFile ? '' : failure.path.at(-1)!;
    if (this.#session!.alsoFailed.length > 0) return;
    if (!this.#waiting.get(title)?.push(failure)) this.#waiting.set(title, [failure]);
  }

  #beginDetails(title: string, isTodo: boolean): void {
    const [session, location] = [this.#session!, this.#location];
    this.#location = this.#failure = undefined;
    if (isTodo) return;
    const file = fileEntry([title], session.root);
    const waiting = this.#waiting.get(title) ?? (file ? this.#waiting.get('') : undefined) ?? [];
    // A suite is listed only if it failed by itself too.
    const leaf = waiting.findIndex(({ unreached }) => !unreached);
    const failure = this.#isDots ? session.fail(file ?? { path: [title] }) : waiting.splice(Math.max(0, leaf), 1)[0];
    if (!failure) return;
    if (failure.message.isEmpty && !this.#isDots) failure.message = session.newMessage();
    if (location) locate(failure, location, session.root);
    failure.unreached = false;
    this.#failure = failure;
  }

  #readDetail(line: string): void {
    const failure = this.#failure;
    if (!failure || (line !== '' && !line.startsWith(' '))) return;
    const text = line.trim();
    if (text === `'${CANCELLED}'`) this.#cancelled.push(failure);
    if (/^'\d+ subtests? failed'$/.test(text)) failure.unreached = true;
    if (/^ {4}(?:actual|expected): .*,$/.test(line) && !failure.message.includes('+ actual - expected')) {
      failure.message.addText(`  ${text.slice(0, -1)}`);
    } else if (text !== "'test failed'" || failure.message.isEmpty) failure.message.addJavaScript(line);
  }
}

export const nodeTest: Runner = {
  name: 'node:test',
  sign: /^(?:[✔✖▶﹣] |ℹ tests \d|Failed tests:$)/m,
  parser: (context) => new SpecParser(context),
};
