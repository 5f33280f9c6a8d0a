import { detached, Message } from '../reading/message.ts';
import { countOf, type Context, type Parser, type Runner, type Stream } from '../reading/runner.ts';
import type { Entry, Failure, Session } from '../reading/session.ts';
import { projectPath } from '../results/paths.ts';

const START = /^ RUN {2}v(\d+)\.\S+ (.+)$/;
/** A project's name is between bars, or with colours between spaces. */
const FILE = String.raw`(?:\|([^|]{1,100})\| {1,2}| (\S.{0,100}?) {2}(?=\S))?(\S.*?\.(?:[cm]?[jt]sx?|vue|svelte))(?::\d+:\d+)?`;
const FILE_LINE = new RegExp(String.raw`^ ([✓❯↓]) ${FILE} +\((\d+)(?: tests?| \|[^)]*|\))`);
const TEST_LINE = new RegExp(String.raw`^ ([✓×↓□·]) ${FILE} > (.*)$`);
// Vitest 2 puts the second space after the project's name.
const FAILURE = new RegExp(String.raw`^ FAIL (?: |(?=\|))${FILE}(?: > (.*)| \[ .* \])$`);

class VitestParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  #major = 0;
  #folder = '';
  isInside = false;
  /** The stream of the failures' details, which may be read after the summary on the other one. */
  #details: Stream | undefined;
  #inSuites = false;
  #waiting = new Map<string, Failure[]>();
  #message: Message | undefined;
  #afterHeading = false;
  #files = '';
  #tests = '';
  #milliseconds: number | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  read(line: string, stream: Stream): void {
    const start = line.startsWith(' RUN') ? START.exec(line) : null;
    if (start) return this.#begin(Number(start[1]), start[2]!.trim());
    if (!this.#session) return;
    const section = line.startsWith('⎯') ? /^⎯+ (.+) ⎯+$/.exec(line)?.[1] : undefined;
    const duration = this.#files ? /^ {3}Duration {2}([\d.]+)(m?s)/.exec(line) : null;
    if (section) {
      this.#details = section.startsWith('Failed') ? stream : undefined;
      this.#inSuites = section.startsWith('Failed Suites');
    } else if (line.startsWith(' Test Files  ')) this.#files = line;
    else if (line.startsWith('      Tests  ')) this.#tests = line;
    else if (duration)
      [this.#milliseconds, this.isInside] = [Number(duration[1]) * (duration[2] === 's' ? 1000 : 1), false];
    else if (line.startsWith('No test files found')) [this.#files, this.isInside] = ['(0)', false];
    else if (stream === this.#details) this.#readDetails(line);
    else if (this.isInside) this.#readProgress(line);
  }

  finish(): void {
    const session = this.#session;
    if (!session || !this.#files) return;
    const total = (line: string) => Number(/\((\d+)\)$/.exec(line)?.[1] ?? 0);
    const counted = (line: string) => countOf(line, 'failed', 'passed', 'expected', 'skipped', 'todo');
    const isWhole = [this.#files, this.#tests].every((line) => counted(line) >= total(line));
    // With --bail, older versions count what they did not run as skipped.
    const mayHaveBailed = this.#major < 3 && session.failures.length === 1 && countOf(this.#tests, 'skipped') > 0;
    if (!isWhole || mayHaveBailed) for (const scope of session.files.keys()) session.sawFile(scope, false);
    session.mergeRepeats(countOf(this.#tests, 'failed'));
    session.end(!isWhole ? 'stopped' : mayHaveBailed ? 'unsure' : 'ended', {
      // A test.fails that does fail is listed as passing, and counted as "1 expected fail".
      passed: countOf(this.#tests, 'passed', 'expected'),
      failed: countOf(this.#tests, 'failed'),
      countsOnlyTests: true,
      skipped: countOf(this.#tests, 'skipped', 'todo'),
      files: countOf(this.#files, 'failed', 'passed'),
      milliseconds: this.#milliseconds,
    });
  }

  #begin(major: number, folder: string): void {
    this.finish();
    this.#session = this.#context.open();
    this.#session.confirmed = this.isInside = true;
    this.#major = major;
    this.#folder = projectPath(`${folder}/`, this.#context.root) ?? '';
    this.#details = this.#message = this.#milliseconds = undefined;
    [this.#files, this.#tests, this.#waiting] = ['', '', new Map<string, Failure[]>()];
  }

  #entry(project: string | undefined, printed: string, name: string | undefined): Entry {
    const file = projectPath(printed, this.#context.root) ?? printed;
    // A project's files are printed from its own folder, which is not.
    const folder = project || printed.startsWith('..') ? '' : this.#folder;
    const scope = project ? `${project} ${file}` : file;
    return { scope, file: folder + file, path: name?.split(' > ') ?? [], wholeFile: name === undefined };
  }

  #readProgress(line: string): void {
    const session = this.#session!;
    const test = line.includes(' > ') ? TEST_LINE.exec(line) : null;
    const file = test ? null : FILE_LINE.exec(line);
    if (file && file[1] !== '↓')
      session.sawFile(this.#entry(file[2] ?? file[3], file[4]!, undefined).scope!, file[1] === '✓');
    if (!test) return;
    const [, mark, barred, spaced, printed, rest] = test;
    // Older versions print a time only for slow tests.
    const time = this.#major >= 3 ? / \d+ms$/ : / (?:[3-9]\d\d|\d{4,})ms$/;
    const bare = rest!.replace(/ \d+ MB heap used$/, '').replace(/(?: \((?:retry|repeat) x\d+\))+$/, '');
    const entry = this.#entry(barred ?? spaced, printed!, /[✓×]/.test(mark!) ? bare.replace(time, '') : bare);
    if (mark === '✓') session.pass(entry);
    else if (mark === '·') session.miss(entry);
    else if (mark !== '×') session.skip(entry);
    else if (!this.#takeWaiting(entry, 'details'))
      this.#wait(session.fail(entry, new Message(session.root, false)), 'line');
    if (/[✓×]/.test(mark!)) session.sawFile(entry.scope!, false);
  }

  /** A failure is printed as a line and with its details, on two streams and so in either order. */
  #wait(failure: Failure, seen: 'line' | 'details'): Failure {
    const key = `${seen} ${this.#session!.idOf(failure)}`;
    if (this.#waiting.size < 5000 && !this.#waiting.get(key)?.push(failure))
      this.#waiting.set(detached(key), [failure]);
    return failure;
  }

  #takeWaiting(entry: Entry, seen: 'line' | 'details'): Failure | undefined {
    const failure = this.#waiting.get(`${seen} ${this.#session!.idOf(entry)}`)?.shift();
    if (failure && seen === 'details') failure.after = this.#session!.passed.length;
    return failure;
  }

  #readDetails(line: string): void {
    const session = this.#session!;
    const heading = line.startsWith(' FAIL ') ? FAILURE.exec(line) : null;
    if (heading) {
      // Tests with the same error are printed one below the other, above that error.
      if (!this.#afterHeading || !this.#message) this.#message = session.newMessage();
      const entry = this.#entry(heading[1] ?? heading[2], heading[3]!, heading[4]);
      if (this.#inSuites) Object.assign(entry, { wholeFile: true });
      const listed = this.#takeWaiting(entry, 'line');
      if (listed) listed.message = this.#message;
      else
        this.#wait(
          this.#inSuites ? session.failOnce(entry, this.#message) : session.fail(entry, this.#message),
          'details',
        );
    } else if (line.startsWith('⎯')) this.#message = undefined;
    else this.#message?.addJavaScript(line);
    this.#afterHeading = heading !== null;
  }
}

export const vitest: Runner = {
  name: 'vitest',
  sign: /^ RUN {2}v\d/m,
  parser: (context) => new VitestParser(context),
};
