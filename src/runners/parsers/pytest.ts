import { detached, Message } from '../message.ts';
import { projectPath } from '../paths.ts';
import { countOf, type Context, type Parser, type Runner } from '../runner.ts';
import type { Entry, Session } from '../session.ts';

const HEADING = /^=+ (.+) =+$/;
const SECTION = /^_+ (?:ERROR (collecting|at \w+ of) )?(?:\[doctest\] )?(.*[^_ ].*) _+$/;
const SUBTEST = /^([^\s[]+) [[(].*/;
const SUMMARY =
  /^(?:no tests ran|\d+ [a-z]+(?: [a-z]+)?(?:, \d+ [a-z]+(?: [a-z]+)?)*) in ([\d.]+)(?:s| seconds)(?: \([\d:]+\))?$/;
const VERDICTS = 'PASSED|FAILED|ERROR|SKIPPED|XFAIL|XPASS|RERUN';
const NODE_ID = /^[^\s:]+\.\w+::/;
const VERDICT_LAST = new RegExp(String.raw` (${VERDICTS})(?: \(.*)?$`);
const VERDICT_ALONE = new RegExp(String.raw`(${VERDICTS})(?: \(.*)?$`);
const VERDICT_FIRST = new RegExp(
  String.raw`^(?:\[gw\d+\] (?:\[[ \d%/]+\] )?)?(${VERDICTS}|SUBFAIL(?:ED)?(?:[[(].*?[\])])?) (\S+\.\w+(?:::.*| - .*)?)$`,
);
const PROGRESS = /^(?:(\S+\.\w+) )?([.FEsxXRuy,-]+)$/;
const PERCENTAGE = /\[ *(?:\d+%|\d+\/\d+)\]$/;
const FRAME = /^(\S+\.py):\d+:(?: |$)|^ {2}File "(.+)", line \d+/;

interface Section {
  message: Message;
  isError: boolean;
  isFile: boolean;
}

function entryOf(nodeId: string, root: string): Entry {
  const bracket = nodeId.indexOf('[', nodeId.indexOf('::'));
  const [printed = '', ...path] = (bracket < 0 ? nodeId : nodeId.slice(0, bracket)).split('::');
  if (bracket >= 0 && path.length > 0) path.push(path.pop() + nodeId.slice(bracket));
  const file = projectPath(printed, root) ?? printed;
  return { scope: file, file, path, name: [file, ...path].join('::'), wholeFile: path.length === 0 };
}

class PytestParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  #part: 'progress' | 'failures' | 'errors' | 'summary' | 'other' = 'progress';
  #hasHeader = false;
  /** How many sessions deep we are in the captured output of a test that runs pytest itself. */
  #nested = 0;
  #stopped = false;
  #reachedEnd = false;
  #hasSubtests = false;
  #running: string | undefined;
  #progressFile: string | undefined;
  /** The file of each F in the progress lines. */
  #failedIn: (string | undefined)[] = [];
  #passed = new Set<string>();
  #sections = new Map<string, Section[]>();
  #message: Message | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get isInside(): boolean {
    return this.#session !== undefined;
  }

  read(line: string): void {
    const heading = line.startsWith('=') ? HEADING.exec(line)?.[1] : undefined;
    const summary = heading !== undefined || !this.#hasHeader ? SUMMARY.exec(heading ?? line) : null;
    if (heading === 'test session starts') {
      if (this.#session && this.#part !== 'progress' && this.#part !== 'summary') this.#nested++;
      else this.#begin(true);
    } else if (this.#nested > 0) this.#nested -= summary ? 1 : 0;
    else if (!this.#session && !this.#startsQuietly(line, heading, summary?.[0])) return;
    else if (summary) this.#end(summary[0], Number(summary[1]) * 1000);
    else if (heading) this.#enter(heading);
    else if (/^!+ .* !+$/.test(line)) this.#stopped = true;
    else if (this.#part === 'progress') this.#readProgress(line);
    else if (this.#part === 'summary') this.#readVerdictFirst(line);
    else if (this.#part !== 'other') this.#readTraceback(line);
  }

  finish(): void {
    if (this.#session) this.#end();
  }

  #startsQuietly(line: string, heading = '', summary = ''): boolean {
    const isProgress = PERCENTAGE.test(line) && PROGRESS.test(line.replace(PERCENTAGE, '').trimEnd());
    const isOurs = isProgress || /^(?:FAILURES|ERRORS|short test summary info)$/.test(heading);
    if (!isOurs && !/^no tests ran|\d (?:passed|failed|skipped|deselected)\b.* in \d+\.\d\ds/.test(summary))
      return false;
    this.#begin(false);
    return true;
  }

  #begin(hasHeader: boolean): void {
    this.finish();
    this.#session = this.#context.open();
    this.#hasHeader = hasHeader;
    this.#part = 'progress';
  }

  #enter(heading: string): void {
    const parts = { FAILURES: 'failures', ERRORS: 'errors', 'short test summary info': 'summary' } as const;
    const isKnown = Object.hasOwn(parts, heading);
    // Tests print such lines too.
    if (!isKnown && !/^(?:warnings summary|PASSES|XFAILURES|XPASSES|slowest|tests coverage)/.test(heading)) return;
    this.#part = isKnown ? parts[heading as keyof typeof parts] : 'other';
    this.#message = undefined;
  }

  #readProgress(whole: string): void {
    this.#reachedEnd ||= whole.endsWith('[100%]');
    const line = whole.replace(PERCENTAGE, '').trimEnd();
    const verdict = NODE_ID.test(line) ? VERDICT_LAST.exec(line) : null;
    const progress = PROGRESS.exec(line);
    if (verdict) this.#record(line.slice(0, verdict.index).replace(/ <- \S+$/, ''), verdict[1]!);
    // With -s, a test's own output comes between its name and its verdict.
    else if (NODE_ID.test(line)) this.#running = /^[^\s[]+(?:\[.*?\](?= |$))?/.exec(line)![0];
    else if (line.startsWith('[gw')) this.#readVerdictFirst(line);
    else if (this.#running && VERDICT_ALONE.test(line)) this.#record(this.#running, VERDICT_ALONE.exec(line)![1]!);
    else if (progress) {
      this.#progressFile = progress[1] ?? this.#progressFile;
      for (const mark of progress[2]!)
        if (mark === 'F' && this.#failedIn.length < 5000) this.#failedIn.push(this.#progressFile);
    }
  }

  #readVerdictFirst(line: string): void {
    const [, verdict, rest] = VERDICT_FIRST.exec(line) ?? [];
    if (!verdict || !rest) return;
    // A parameter may hold " - " too, so the reason begins where the name is one that has a traceback.
    const cuts = [...[...rest.matchAll(/ - /g)].slice(0, 20).map(({ index }) => index), rest.length];
    const names = cuts.map((cut) => rest.slice(0, cut)).filter((name) => !name.includes('[') || name.endsWith(']'));
    const nodeId = names.find((name) => this.#sections.has(this.#headingOf(name))) ?? names[0] ?? rest;
    this.#record(nodeId, verdict, rest.slice(nodeId.length + 3));
  }

  #headingOf(nodeId: string): string {
    const { path, scope } = entryOf(nodeId, this.#context.root);
    return path.join('.') || scope!;
  }

  #record(nodeId: string, verdict: string, reason = ''): void {
    const session = this.#session!;
    const entry = entryOf(nodeId, session.root);
    this.#running = undefined;
    this.#hasSubtests ||= verdict.startsWith('SUB');
    if (verdict === 'SKIPPED' || verdict === 'XFAIL') session.skip(entry);
    else if (verdict === 'PASSED' || verdict === 'XPASS') {
      // The summary may repeat what the progress lines said.
      if (this.#part === 'progress' || !this.#passed.has(session.idOf(entry))) session.pass(entry);
      if (!session.hasGaps && this.#part === 'progress') this.#passed.add(session.passed.at(-1)!);
    } else if (verdict !== 'RERUN') {
      const section = this.#part === 'summary' ? this.#sections.get(this.#headingOf(nodeId))?.shift() : undefined;
      const failure = session.failOnce(entry, section?.message ?? new Message(session.root, false));
      if (failure.message.isEmpty)
        failure.message = section?.message ?? (reason ? session.newMessage() : failure.message);
      if (failure.message.isEmpty) failure.message.addText(reason);
    }
  }

  #readTraceback(line: string): void {
    const section = line.startsWith('_') ? SECTION.exec(line) : null;
    const frame = FRAME.exec(line);
    if (section) {
      const [isFile, heading] = [section[1] === 'collecting', section[2]!.replace(SUBTEST, '$1')];
      const name = isFile ? (projectPath(heading, this.#context.root) ?? heading) : heading;
      this.#message = this.#session!.newMessage();
      const sections = [...(this.#sections.get(name) ?? []).slice(0, 1000)];
      sections.push({ message: this.#message, isError: this.#part === 'errors', isFile });
      if (this.#sections.size < 5000) this.#sections.set(detached(name), sections);
    } else if (/^-+ (?:Captured|generated|coverage)/.test(line)) this.#message = undefined;
    else if (/^E +(?:Use -v to get|Full diff:$)/.test(line)) return;
    else if (/^E(?: {3}|$)/.test(line)) this.#message?.addText(line.slice(1));
    else if (frame) this.#message?.addFrame(line, frame[1] ?? frame[2]!);
    else if (/^(?:[\w.]*(?:Error|Exception)\b|Expected|Got|\[XPASS)/.test(line)) this.#message?.addText(`   ${line}`);
  }

  /** Flags such as -rs leave the failures out of the summary. Their tracebacks still name them. */
  #nameTheRest(session: Session): void {
    for (const failure of session.failures.filter(({ message }) => message.isEmpty)) {
      failure.message = this.#sections.get(this.#headingOf(failure.name!))?.shift()?.message ?? failure.message;
    }
    const named = new Set(session.failures.map(({ name }) => this.#headingOf(name!)));
    const areDistinct = [...this.#sections.values()].every(({ length }) => length === 1);
    for (const [heading, sections] of [...this.#sections].filter(([heading]) => !named.has(heading))) {
      for (const { message, isError, isFile } of sections) {
        const inProgress = !isError && areDistinct && named.size === 0 ? this.#failedIn.shift() : undefined;
        const file = inProgress ?? message.files.find((path) => /(?:^|\/)(?:test_\w*|\w*_test)\.py$/.test(path));
        const path = heading.replace(/^[^[]*/, (names) => names.replaceAll('.', '::'));
        if (isFile || file) session.failOnce(entryOf(isFile ? heading : `${file}::${path}`, session.root), message);
        else this.#stopped = true;
      }
    }
  }

  #end(summary?: string, milliseconds?: number): void {
    const session = this.#session!;
    this.#nameTheRest(session);
    if (summary === undefined) {
      session.hasGaps = true;
      session.end(this.#reachedEnd && !this.#stopped ? 'ended' : 'stopped', { failed: this.#failedIn.length });
    } else {
      const [failed, errors] = [countOf(summary, 'failed'), countOf(summary, 'error', 'errors')];
      const isNamed = session.failures.length > 0 || failed + errors === 0;
      const tests = session.failures.filter(({ wholeFile }) => !wholeFile).length + session.alsoFailed.length;
      session.end(this.#stopped || !isNamed ? 'stopped' : 'ended', {
        passed: countOf(summary, 'passed', 'xpassed'),
        // Failing subtests are counted one by one.
        failed: this.#hasSubtests ? tests : Math.max(failed, tests),
        skipped: countOf(summary, 'skipped', 'xfailed'),
        milliseconds,
      });
    }
    this.#session = this.#running = this.#progressFile = this.#message = undefined;
    this.#hasHeader = this.#stopped = this.#reachedEnd = this.#hasSubtests = false;
    [this.#failedIn, this.#passed, this.#sections] = [[], new Set(), new Map()];
  }
}

export const pytest: Runner = {
  name: 'pytest',
  sign: /^=+ (?:test session starts|FAILURES|ERRORS|short test summary info) =|\[ *\d+%\]$| in \d+\.\d\ds(?: \(.{7,9}\))?$/m,
  parser: (context) => new PytestParser(context),
};
