import { detached, Message } from '../reading/message.ts';
import { indentOf, type Context, type Parser, type Runner, type Stream } from '../reading/runner.ts';
import type { Failure, Session } from '../reading/session.ts';

const LISTED = /^ +(?:([✔✓√]) |(- )|(\d+)\) )(.*)$/;
const PASSING = /^ {2}(\d+) passing \((\d+)(ms|s|m|h)\)$/;
const HOOK = /^"(?:before|after) (?:all|each)" hook/;
const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const TEST_FILE = /(?:^|\/)(?:tests?|specs?|__tests__)\/|[._-](?:test|spec)\.\w+$|(?:^|\/)test[^/]*$/;

class MochaParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  #turn = 0;
  #suites: string[] = [];
  #previous = '';
  /** By their number. */
  #listed = new Map<number, Failure>();
  #summary: { passed: number; failed: number; skipped: number; milliseconds: number } | undefined;
  #heading: string[] | undefined;
  #number = 0;
  #failure: Failure | undefined;
  #dots = '';

  constructor(context: Context) {
    this.#context = context;
  }

  read(line: string, stream: Stream): void {
    if (stream !== 'stdout') return;
    const passing = line.startsWith('  ') ? PASSING.exec(line) : null;
    const isOver =
      this.#summary && this.#number >= this.#summary.failed && /^ {2}(?!\d+ (?:pending|failing)$)\S/.test(line);
    // What came before another runner's output was not Mocha's.
    if (
      this.#turn !== this.#context.turn ||
      (this.#summary && passing) ||
      (isOver && this.#previous === '' && this.#isPastStack())
    )
      this.finish();
    this.#turn = this.#context.turn;
    if (passing) {
      const milliseconds = Number(passing[2]) * UNITS[passing[3] as keyof typeof UNITS];
      this.#summary = { passed: Number(passing[1]), failed: 0, skipped: 0, milliseconds };
      this.#session ??= this.#context.open();
    } else if (this.#summary) this.#readEpilogue(line, this.#summary);
    else this.#readTree(line);
    this.#previous = line;
  }

  finish(): void {
    const [session, summary] = [this.#session, this.#summary];
    if (session && summary) {
      // What tests print can pass for a line of the tree.
      session.hasGaps ||= session.passed.length !== summary.passed;
      session.wentOn ||= /![․.,]/.test(this.#dots);
      for (const failure of session.failures) {
        failure.file =
          failure.message.fileOfFrame(/^at (?:async )?Context\./) ??
          failure.message.files.findLast((file) => TEST_FILE.test(file));
        failure.wholeFile = HOOK.test(failure.path.at(-1) ?? '');
      }
      // The output may have been cut off before it counted the failures.
      summary.failed = Math.max(summary.failed, this.#dots.split('!').length - 1);
      const hookFailed = session.failures.some(({ wholeFile }) => wholeFile);
      session.end(hookFailed ? 'stopped' : session.wentOn || summary.failed === 0 ? 'ended' : 'unsure', summary);
    } else session?.discard();
    this.#session = this.#summary = this.#heading = this.#failure = undefined;
    this.#listed = new Map();
    [this.#suites, this.#number, this.#dots] = [[], 0, ''];
  }

  #isPastStack(): boolean {
    return !this.#failure || this.#failure.message.hasStack;
  }

  #readTree(line: string): void {
    const indent = indentOf(line);
    if (line === '') return;
    if (/^ {2}[․.,!]+$/.test(line)) return void (this.#dots = (this.#dots + line.trim()).slice(-10_000));
    const isOfTree = indent >= 2 && indent % 2 === 0 && indent / 2 - 1 <= this.#suites.length;
    const listed = isOfTree ? LISTED.exec(line) : null;
    const suites = this.#suites.slice(0, indent / 2 - 1);
    if (!listed) {
      // An outermost suite has an empty line above it, unless it is the first.
      if (isOfTree && (indent > 2 || this.#previous === '' || this.#suites.length === 0))
        this.#suites = [...suites, detached(line.trim())];
      else if (this.#session && this.#suites.length > 0 && indent > 0) this.#session.hasGaps = true;
      return;
    }
    const [, passed, skipped, number, title] = listed;
    const session = (this.#session ??= this.#context.open());
    const path = [...suites, passed ? title!.replace(/ \(\d+ms\)$/, '') : title!];
    if (passed) session.pass({ path });
    else if (skipped) session.skip({ path });
    else if (Number(number) === this.#listed.size + 1 && session.alsoFailed.length === 0) {
      this.#listed.set(Number(number), session.fail({ path }, new Message(session.root, false)));
    }
  }

  #readEpilogue(line: string, summary: { failed: number; skipped: number }): void {
    const [, count, word] = this.#number === 0 ? (/^ {2}(\d+) (pending|failing)$/.exec(line) ?? []) : [];
    const next = `  ${this.#number + 1}) `;
    if (word) summary[word === 'pending' ? 'skipped' : 'failed'] = Number(count);
    else if (line.startsWith(next) && this.#number < summary.failed) {
      this.#number++;
      this.#heading = [];
      this.#readHeading(line.slice(next.length));
    } else if (this.#heading && indentOf(line) < 5) {
      // A name is read up to its first line break, as in the tree.
      if (line.endsWith(':')) this.#readHeading(`${this.#heading.pop()}:`);
    } else if (this.#heading) this.#readHeading(line.trim());
    else this.#failure?.message.addJavaScript(line.replace(/^ {5,6}/, ''));
  }

  #readHeading(part: string): void {
    const session = this.#session!;
    const listed = this.#listed.get(this.#number);
    const heading = this.#heading!;
    // A suite's name may end in a colon too.
    const isSuite =
      listed !== undefined && heading.length < listed.path.length - 1 && listed.path[heading.length] === part;
    if (heading.length < 50 && (isSuite || !part.endsWith(':'))) return void heading.push(detached(part));
    const path = [...heading, detached(part.slice(0, -1))];
    if (listed && listed.path.join() !== path.join()) session.hasGaps = true;
    this.#failure = Object.assign(listed ?? session.fail({ path }, new Message(session.root, false)), { path });
    this.#failure.message = session.newMessage();
    this.#heading = undefined;
  }
}

export const mocha: Runner = {
  name: 'mocha',
  sign: /^ {2,40}(?:[✔✓√] |1\) |\d+ passing \()/m,
  parser: (context) => new MochaParser(context),
};
