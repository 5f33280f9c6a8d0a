import { CANCELLED, endNodeSession, fileEntry, locate, readCount, settleCancelled } from '../node-test/failures.ts';
import { detached, Message } from '../reading/message.ts';
import { indentOf, type Context, type Parser, type Runner, type Stream } from '../reading/runner.ts';
import type { Failure, Session } from '../reading/session.ts';
import { testId } from '../results/ids.ts';
import { Diagnostics } from './diagnostics.ts';

const RESULT = /^( *)(not )?ok(?: (\d+)| (?=- )|$)(?: ?(- )| |$)(.*)$/;
const DIRECTIVE = /(?:^| )# *(?:(skip|todo)|time=)/i;
const PLAN = /^1\.\.(\d+)(?: #.*)?$/;
const SUBTEST = /^( *)# Subtest: (.*)$/;
// So many failures without a gap in their numbers are a whole suite's, and not those of a script that hides passes.
const MANY_IN_A_ROW = 10;

const unescaped = (name: string) => name.replace(/\\([\\#])/g, '$1');

/** One stream of TAP: node:test's, tape's or anybody's. */
class TapStream {
  readonly session: Session;
  readonly #counts = new Map<string, number>();
  #plan: { count: number; isFirst: boolean } | undefined;
  #last = 0;
  #results = 0;
  #bailed = false;
  /** The subtests that are open, outermost first. */
  #open: { name: string; childFailed: boolean }[] = [];
  /** tape's tests are the headings above its assertions. */
  #heading: { name: string; failure?: Failure; asserted: boolean } | undefined;
  readonly #hasVersion: boolean;
  #block: { lines: Diagnostics; failure?: Failure } | undefined;
  #comments: string[] = [];
  #cancelled: Failure[] = [];
  #emptyFiles = 0;
  isOver = false;

  constructor(session: Session, hasVersion: boolean) {
    this.session = session;
    this.#hasVersion = hasVersion;
  }

  /** Says whether a top-level line is the first of another stream. */
  isFollowedBy(number: number | 'plan'): boolean {
    if (number === 'plan') return this.#plan !== undefined;
    if (this.session.runner === 'node:test') return false;
    return this.#plan?.isFirst === false || (this.#plan !== undefined && number === 1 && this.#last > 0);
  }

  /** Says whether the line was part of a failure's details. */
  readDetails(line: string): boolean {
    if (this.#block?.lines.read(line)) return true;
    this.#closeBlock();
    return false;
  }

  read(line: string, result: RegExpExecArray | null): void {
    const [subtest, plan] = [SUBTEST.exec(line), PLAN.exec(line)];
    if (result) this.#readResult(result);
    else if (subtest) {
      this.#open = this.#open.slice(0, subtest[1]!.length / 4);
      this.#open.push({ name: detached(unescaped(subtest[2]!)), childFailed: false });
    } else if (plan) this.#plan = { count: Number(plan[1]), isFirst: this.#results === 0 };
    else if (line.startsWith('Bail out!')) this.#bailed = this.session.confirmed = true;
    else if (line.startsWith('# ')) this.#readComment(line.slice(2));
  }

  #readComment(text: string): void {
    if (readCount(this.#counts, text)) {
      this.session.runner = 'node:test';
      this.isOver = true;
    }
    if (this.#counts.has('tests') && this.#plan) return;
    this.#comments = [...this.#comments.slice(-60), unescaped(text)];
    if (!this.#hasVersion || (this.session.runner !== 'tape' && this.#results > 0)) return;
    this.#closeHeading(true);
    const skipped = /^(?:SKIP|TODO) (.*)/.exec(text)?.[1];
    if (skipped !== undefined) this.session.skip({ path: [skipped] });
    else this.#heading = { name: detached(text), asserted: false };
  }

  #readResult([, indent = '', not, number, dash, rest = '']: RegExpExecArray): void {
    const { session } = this;
    const depth = indent.length / 4;
    if (depth > 0 && (!Number.isInteger(depth) || this.#open.length < depth)) return;
    if (this.#results++ === 0 && this.#heading && !dash && this.#open.length === 0) session.runner = 'tape';
    if (depth === 0) this.#last = Number(number ?? this.#last + 1);
    // A lone "ok" is what many scripts print when they are done.
    session.confirmed ||= number !== undefined || dash !== undefined || this.#plan !== undefined;
    const directive = DIRECTIVE.exec(rest);
    const title = unescaped(rest.slice(0, directive?.index).trim()) || `test ${this.#last}`;
    let failure: Failure | undefined;
    if (session.runner === 'tape' && this.#heading) {
      this.#heading.asserted ||= !directive?.[1];
      if (not && !directive?.[1]) failure = this.#heading.failure ??= session.fail({ path: [this.#heading.name] });
      failure?.message.addText(title);
      if (failure) (failure.assertions ??= []).push(testId(title));
    } else failure = this.#record(title, depth, directive?.[1] ? 'skipped' : not ? 'failed' : 'passed');
    this.#block = { lines: new Diagnostics(indent.length, failure?.message), failure };
  }

  #record(title: string, depth: number, status: 'passed' | 'failed' | 'skipped'): Failure | undefined {
    const { session } = this;
    const path = [...this.#open.slice(0, depth).map(({ name }) => name), title];
    const childFailed = this.#open[depth]?.childFailed;
    const file = this.#open.length > 0 ? fileEntry(path, session.root) : undefined;
    const comments = this.#comments.splice(0);
    this.#open = this.#open.slice(0, depth);
    if (status === 'skipped') session.skip({ path });
    else if (status === 'passed') session.pass(file ?? { path });
    if (status === 'passed' && file) this.#emptyFiles++;
    if (status !== 'failed') return undefined;
    for (const parent of this.#open) parent.childFailed = true;
    const failure = session.fail(file ?? { path }, childFailed ? new Message(session.root, true) : undefined);
    failure.unreached = childFailed;
    // Node prints what a crashing file wrote as comments before it.
    if (file) for (const comment of comments) failure.message.addJavaScript(comment);
    return failure;
  }

  #closeBlock(): void {
    const { lines, failure } = this.#block ?? {};
    this.#block = undefined;
    if (lines?.field('duration_ms') !== undefined && this.session.runner === 'tap') this.session.runner = 'node:test';
    if (!lines || !failure) return;
    if (lines.field('tapCaught') !== undefined && failure.path.length > 1) {
      // node-tap names an exception after its message. No passing run has that name, but each has the test around it.
      failure.message.addText(failure.path.pop()!);
    }
    lines.finish();
    const signal = lines.field('signal');
    if (signal?.startsWith('SIG')) {
      // After an abort, what it printed last says why. Otherwise that is from while all was well.
      if (signal !== 'SIGABRT') failure.message.restart();
      failure.message.addText(`The process was killed by ${signal}.`);
    }
    const [location, type] = [lines.field('location'), lines.field('failureType')];
    if (location) locate(failure, location, this.session.root);
    else failure.file ??= failure.message.files[0];
    if (type) failure.unreached = type === 'subtestsFailed';
    if (lines.field('error') === CANCELLED && this.#cancelled.length < 5000) this.#cancelled.push(failure);
  }

  #closeHeading(isDone: boolean): void {
    const heading = this.#heading;
    this.#heading = undefined;
    if (!heading || heading.failure || this.session.runner !== 'tape') return;
    if (!isDone) this.session.miss({ path: [heading.name] });
    else if (heading.asserted) this.session.pass({ path: [heading.name] });
  }

  end(): void {
    const { session } = this;
    this.#closeBlock();
    const plan = this.#plan;
    const isWhole = plan !== undefined && !this.#bailed && (!plan.isFirst || this.#last >= plan.count);
    this.#closeHeading(isWhole);
    settleCancelled(session, this.#cancelled);
    if (this.isOver) return endNodeSession(session, this.#counts, this.#emptyFiles);
    if (!session.confirmed && !(plan?.count === 0)) return session.discard();
    // A script may print only its failures, and then nothing shows whether it came to its end.
    const allFailed = this.#results >= MANY_IN_A_ROW && this.#results === this.#last;
    const onlyFailures = session.passed.length === 0 && session.runner === 'tap' && plan?.count !== 0 && !allFailed;
    session.hasGaps ||= onlyFailures && (plan?.count ?? Infinity) > this.#results;
    const isUnsure = onlyFailures && !this.#bailed && session.hasGaps;
    // Mocha prints a plan after --bail too, for more tests than it ran.
    const isShort = isWhole && !onlyFailures && plan.count > this.#results;
    session.end(isWhole && !isShort ? 'ended' : isUnsure ? 'unsure' : 'stopped');
  }
}

class TapParser implements Parser {
  readonly #context: Context;
  #current: TapStream | undefined;
  #stream: Stream = 'stdout';

  constructor(context: Context) {
    this.#context = context;
  }

  get isInside(): boolean {
    return this.#current?.session.runner === 'node:test';
  }

  read(line: string, stream: Stream): void {
    if (stream === this.#stream && this.#current?.readDetails(line)) return;
    const result = line.includes('ok') ? RESULT.exec(line) : null;
    const isVersion = /^TAP version \d+$/.test(line);
    const first = result && indentOf(line) === 0 ? Number(result[3]) : PLAN.test(line) ? 'plan' : undefined;
    if (isVersion || (first !== undefined && (this.#current?.isFollowedBy(first) ?? true))) {
      this.finish();
      this.#current = new TapStream(this.#context.open(), isVersion);
    }
    if (result || isVersion) this.#stream = stream;
    this.#current?.read(line, result);
    if (this.#current?.isOver) this.finish();
  }

  finish(): void {
    this.#current?.end();
    this.#current = undefined;
  }
}

export const tap: Runner = {
  name: 'tap',
  sign: /^(?:(?:not )?ok (?:\d|- )|TAP version \d|1\.\.\d)/m,
  parser: (context) => new TapParser(context),
};
