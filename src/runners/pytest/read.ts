import { Message } from '../reading/message.ts';
import { countOf, type Context, type Parser, type Runner } from '../reading/runner.ts';
import type { Session } from '../reading/session.ts';
import { entryOf, Tracebacks } from './tracebacks.ts';

const HEADING = /^=+ (.+) =+$/;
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

/** One call of pytest. */
class PytestCall {
  readonly hasHeader: boolean;
  part: 'progress' | 'failures' | 'errors' | 'summary' | 'other' = 'progress';
  reachedEnd = false;
  readonly #session: Session;
  readonly #tracebacks: Tracebacks;
  #stopped = false;
  #hasSubtests = false;
  #running: string | undefined;
  #progressFile: string | undefined;
  /** The file of each F in the progress lines. */
  readonly #failedIn: (string | undefined)[] = [];
  /** The summary may repeat what the progress lines said. */
  #listedPasses = false;

  constructor(session: Session, hasHeader: boolean) {
    this.#session = session;
    this.#tracebacks = new Tracebacks(session);
    this.hasHeader = hasHeader;
  }

  read(line: string, heading: string | undefined): void {
    if (heading) this.#enter(heading);
    else if (/^!+ .* !+$|^INTERNALERROR>/.test(line)) this.#stopped = true;
    else if (this.part === 'progress') this.#readProgress(line);
    else if (this.part === 'summary') this.#readVerdictFirst(line);
    else if (this.part !== 'other') this.#tracebacks.read(line, this.part === 'errors');
  }

  end(summary?: string, milliseconds?: number): void {
    const session = this.#session;
    const isWhole = this.#tracebacks.nameTheRest(this.#failedIn) && !this.#stopped;
    if (summary === undefined) {
      session.hasGaps = true;
      // With -qq there is no last line, and the summary may have been cut off.
      return session.end(this.reachedEnd && isWhole ? 'ended' : 'stopped', { failed: this.#failedIn.length });
    }
    const [failed, errors] = [countOf(summary, 'failed'), countOf(summary, 'error', 'errors')];
    const isNamed = session.failures.length > 0 || failed + errors === 0;
    const tests = session.failures.filter(({ wholeFile }) => !wholeFile).length + session.alsoFailed.length;
    session.end(isWhole && isNamed ? 'ended' : 'stopped', {
      passed: countOf(summary, 'passed', 'xpassed'),
      // Failing subtests are counted one by one.
      failed: this.#hasSubtests ? tests : Math.max(failed, tests),
      skipped: countOf(summary, 'skipped', 'xfailed'),
      milliseconds,
    });
  }

  #enter(heading: string): void {
    const parts = { FAILURES: 'failures', ERRORS: 'errors', 'short test summary info': 'summary' } as const;
    const isKnown = Object.hasOwn(parts, heading);
    // Tests print such lines too.
    if (!isKnown && !/^(?:warnings summary|PASSES|XFAILURES|XPASSES|slowest|tests coverage)/.test(heading)) return;
    this.part = isKnown ? parts[heading as keyof typeof parts] : 'other';
  }

  #readProgress(whole: string): void {
    // With -s, most lines are the tests' own.
    if (!this.#running && !/::|[\].FEsxX]$/.test(whole.trimEnd())) return;
    this.reachedEnd ||= whole.endsWith('[100%]');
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
      if (progress[1]) this.#session.sawFile(entryOf(progress[1], this.#session.root).scope!, false);
      for (const mark of progress[2]!)
        if (mark === 'F' && this.#failedIn.length < 5000) this.#failedIn.push(this.#progressFile);
    }
  }

  #readVerdictFirst(line: string): void {
    const [, verdict, rest] = VERDICT_FIRST.exec(line) ?? [];
    if (!verdict || !rest) return;
    // A parameter may hold " - " too, so the reason begins where the name is one that has a traceback.
    const cuts = [...[...rest.matchAll(/ - /g)].slice(0, 20).map(({ index }) => index), rest.length];
    const names = cuts
      .map((cut) => rest.slice(0, cut))
      .filter((name) => !name.includes('[') || /\](?:@\S+)?$/.test(name));
    const nodeId = names.find((name) => this.#tracebacks.has(entryOf(name, this.#session.root))) ?? names[0] ?? rest;
    this.#record(nodeId, verdict, rest.slice(nodeId.length + 3));
  }

  #record(nodeId: string, verdict: string, reason = ''): void {
    const session = this.#session;
    const entry = entryOf(nodeId, session.root);
    this.#running = undefined;
    this.#hasSubtests ||= verdict.startsWith('SUB');
    if (verdict === 'SKIPPED' || verdict === 'XFAIL') session.skip(entry);
    else if (verdict === 'PASSED' || verdict === 'XPASS') {
      this.#listedPasses ||= this.part === 'progress';
      if (this.part === 'progress' || !this.#listedPasses) session.pass(entry);
    } else if (verdict !== 'RERUN') {
      const traceback = this.#tracebacks.take(entry);
      const failure = session.failOnce(entry, traceback ?? new Message(session.root, false));
      if (!failure.message.isEmpty || !(traceback ?? reason)) return;
      failure.message = traceback ?? session.newMessage();
      if (failure.message.isEmpty) failure.message.addText(reason);
    }
  }
}

class PytestParser implements Parser {
  readonly #context: Context;
  #call: PytestCall | undefined;
  /** How many sessions deep we are in the captured output of a test that runs pytest itself. */
  #nested = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  /** A quiet call may end without a word, so it claims only its tracebacks. */
  get isInside(): boolean {
    return this.#call?.hasHeader === true || this.#isInTracebacks;
  }

  get #isInTracebacks(): boolean {
    return this.#call !== undefined && this.#call.part !== 'progress' && this.#call.part !== 'summary';
  }

  read(line: string): void {
    const heading = line.startsWith('=') ? HEADING.exec(line)?.[1] : undefined;
    const summary = heading !== undefined || !this.#call?.hasHeader ? SUMMARY.exec(heading ?? line) : null;
    if (heading === 'test session starts') return void (this.#isInTracebacks ? this.#nested++ : this.#begin(true));
    if (this.#nested > 0) return void (this.#nested -= summary ? 1 : 0);
    if (!this.isInside && this.#startsQuietly(line, heading, summary?.[0])) this.#begin(false);
    if (!summary) return this.#call?.read(line, heading);
    this.#call?.end(summary[0], Number(summary[1]) * 1000);
    this.#call = undefined;
  }

  finish(): void {
    this.#call?.end();
  }

  #startsQuietly(line: string, heading = '', summary = ''): boolean {
    const isProgress =
      line.endsWith(']') && PERCENTAGE.test(line) && PROGRESS.test(line.replace(PERCENTAGE, '').trimEnd());
    if (this.#call) return isProgress && this.#call.reachedEnd;
    const isSummary = /^no tests ran|\d (?:passed|failed|skipped|deselected)\b.* in \d+\.\d\ds/.test(summary);
    return isProgress || isSummary || /^(?:FAILURES|ERRORS|short test summary info)$/.test(heading);
  }

  #begin(hasHeader: boolean): void {
    this.finish();
    this.#call = new PytestCall(this.#context.open(), hasHeader);
  }
}

export const pytest: Runner = {
  name: 'pytest',
  sign: /^(?:=+ (?:test session starts|FAILURES|ERRORS|short test summary info) =|[.FEsxX]+ +\[ *\d+%\]$|(?:\d+ [a-z]+|no tests ran)\b.{0,200} in \d+\.\d\ds)/m,
  parser: (context) => new PytestParser(context),
};
