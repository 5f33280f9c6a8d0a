import { detached } from '../reading/message.ts';
import { countOf, indentOf, type Context, type Parser, type Runner, type Stream } from '../reading/runner.ts';
import type { Entry, Failure, Session } from '../reading/session.ts';
import { projectPath } from '../results/paths.ts';

const FILE = String.raw`(\S.*?\.(?:[cm]?[jt]sx?|coffee|vue))(?: \([\d.]+ ?m?s[^)]*\)| \(\d+ MB heap size\))?$`;
const HEADER = new RegExp(`^ ?(?:PASS|FAIL) +${FILE}`);
/** The github-actions reporter lists every file first, and the details of its failures after all of them. */
const ACTIONS_HEADER = new RegExp(`^(?: {2}FAIL|::group::PASS) ${FILE}`);
const ACTIONS_DETAILS = '::group::Errors thrown in ';
const LISTED = /^ +(?:([✓√✕×]) |(○ (?:skipped )?|✎ (?:todo )?))(.*)$/;

class JestParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  #file: { scope: string; file: string; stream: Stream } | undefined;
  #inTree = false;
  /** How far the outermost suites are indented. */
  #margin = 2;
  #suites: string[] = [];
  /** By file and name, the listed failures whose details are still to come. */
  #waiting = new Map<string, Failure[]>();
  #failure: Failure | undefined;
  #isRepeating = false;
  #files = '';
  #tests: string | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get isInside(): boolean {
    return this.#file !== undefined && (this.#failure !== undefined || this.#suites.length > 0);
  }

  read(line: string, stream: Stream): void {
    if (this.#file && stream !== this.#file.stream) return;
    const mayBeHeader = /^(?: {0,2}|::group::)[PF]A/.test(line) && !line.includes(' > ');
    const header = mayBeHeader ? (HEADER.exec(line) ?? ACTIONS_HEADER.exec(line)) : null;
    // A file's block may be cut off, until something follows it.
    if (this.#file && (header || /^(?:Summary of all|Test Suites: )/.test(line)))
      this.#session!.sawFile(this.#file.scope, true);
    if (header && !this.#isRepeating) this.#beginFile(header[1]!, stream, line.startsWith('  ') ? 4 : 2);
    else if (line.startsWith(ACTIONS_DETAILS)) this.#beginFile(line.slice(ACTIONS_DETAILS.length), stream, 2);
    else if (line === 'Summary of all failing tests') [this.#isRepeating, this.#file] = [true, undefined];
    else if (line.startsWith('Test Suites: ')) [this.#files, this.#file] = [line, undefined];
    else if (line.startsWith('Tests: ') && this.#files) this.#tests = line;
    else if (line.startsWith('Time: ') && this.#tests) this.#end(this.#tests, line);
    else if (line.startsWith('No tests found, exiting')) this.#context.open().end('ended', { passed: 0, files: 0 });
    else if (this.#file) this.#readFile(line.replace(/^::group::/, ''));
  }

  #beginFile(printed: string, stream: Stream, margin: number): void {
    const session = (this.#session ??= this.#context.open());
    // With projects, the project's name comes first.
    const [, project, path = printed] = /^([^/\\\s]+) +(\S.*)$/.exec(printed) ?? [];
    const file = detached(projectPath(path, session.root) ?? path);
    this.#file = { scope: project ? `${project} ${file}` : file, file, stream };
    session.sawFile(this.#file.scope, false);
    [this.#inTree, this.#suites, this.#failure, this.#margin] = [true, [], undefined, margin];
  }

  #entry(path: string[]): Entry {
    const { scope, file } = this.#file!;
    return { scope, file, path, wholeFile: path.length === 0 };
  }

  #readFile(line: string): void {
    const name = /^ {2}● (\S.*)$/.exec(line)?.[1];
    if (name !== undefined || line === '') [this.#inTree, this.#suites] = [false, []];
    if (name !== undefined) this.#beginFailure(name);
    else if (this.#inTree && line.startsWith('  ')) this.#readTree(line);
    else if (line === '' || line.startsWith('    ')) this.#failure?.message.addJavaScript(line);
    // The rest of a name with several lines comes before the message.
    else if (this.#failure?.message.isEmpty === false) this.#failure = undefined;
  }

  #readTree(line: string): void {
    const session = this.#session!;
    const suites = this.#suites.slice(0, (indentOf(line) - this.#margin) / 2);
    const [, mark, skipped, title] = LISTED.exec(line) ?? [];
    if (title === undefined) return void (this.#suites = [...suites, detached(line.trim())]);
    const entry = this.#entry([...suites, title.replace(/ \(\d+(?:\.\d+)? ?m?s\)$/, '')]);
    session.confirmed = true;
    if (skipped) session.skip(entry);
    else if (mark === '✓' || mark === '√') session.pass(entry);
    else if (session.alsoFailed.length === 0) {
      const key = `${entry.scope} ${entry.path.join(' › ')}`;
      this.#waiting.set(key, [...(this.#waiting.get(key) ?? []), session.fail(entry)]);
    }
  }

  #beginFailure(name: string): void {
    const session = this.#session!;
    const previous = this.#failure;
    this.#failure = undefined;
    if (name === 'Console') return;
    session.confirmed = true;
    const entry = this.#entry(name === 'Test suite failed to run' ? [] : name.split(' › '));
    const key = `${entry.scope} ${name}`;
    const isSecondError = previous && (entry.wholeFile ? previous.wholeFile : this.#waiting.has(key));
    this.#failure = this.#waiting.get(key)?.shift() ?? (isSecondError ? previous : session.fail(entry));
  }

  #end(tests: string, time: string): void {
    const session = this.#session ?? this.#context.open();
    const failed = countOf(tests, 'failed');
    session.mergeRepeats(failed);
    const files = countOf(this.#files, 'failed', 'passed');
    const isWhole = [this.#files, tests].every(
      (line) => countOf(line, 'failed', 'passed', 'skipped', 'todo') >= countOf(line, 'total'),
    );
    const [, amount, unit] = /^Time: +([\d.]+) ?(m?s)/.exec(time) ?? [];
    session.end(isWhole ? 'ended' : 'stopped', {
      passed: countOf(tests, 'passed'),
      failed,
      countsOnlyTests: true,
      skipped: countOf(tests, 'skipped', 'todo'),
      files,
      milliseconds: Number(amount ?? 0) * (unit === 's' ? 1000 : 1),
    });
    this.#session = this.#tests = this.#failure = undefined;
    [this.#files, this.#isRepeating] = ['', false];
    this.#waiting = new Map();
  }
}

export const jest: Runner = {
  name: 'jest',
  sign: /^(?:(?: {0,2}|::group::)(?:PASS|FAIL) +\S+.\w|Test Suites: |No tests found, exiting)/m,
  parser: (context) => new JestParser(context),
};
