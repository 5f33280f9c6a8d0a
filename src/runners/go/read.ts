import { detached, Message } from '../reading/message.ts';
import { indentOf, type Context, type Parser, type Runner } from '../reading/runner.ts';
import type { Entry, Session } from '../reading/session.ts';
import { baseName } from '../results/paths.ts';

const VERDICT = /(?:^ *|(?<=\S))--- (PASS|FAIL|SKIP): (\S+) \([\d.]+s\)$/;
const SWITCH = /^=== (?:RUN|CONT|NAME) +(\S+)$/;
const PACKAGE = /^(ok {2}|FAIL|\? {3})\t(\S+)(?:\t(?:([\d.]+)s|\(cached\)|\[no test files\])| \[(\w+) failed\])(.*)$/;
const CRASH = /^(?:panic: |fatal error: |signal: |exit status (?!1$)|\*\*\* Test killed)/;
const MOST_TESTS = 250_000;
const MOST_LOGS = 500;

/** The package's folder, as far as its import path shows it. */
const folderOf = (path: string) =>
  /^(?:github\.com|bitbucket\.org|codeberg\.org)\/[^/]+\/[^/]+\/(?:v\d+\/)?(?!v\d+$)(.+)$/.exec(path)?.[1];

const parentsOf = (names: readonly string[]) =>
  new Set(names.flatMap((name) => [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index))));

/** go test names a package after its tests, so they are held until then. */
class GoParser implements Parser {
  readonly #context: Context;
  #verdicts: { name: string; verdict: string; message?: Message }[] = [];
  /** With -v, a test's lines come before its verdict. */
  #logs = new Map<string, Message>();
  #message: Message | undefined;
  #crash: Message | undefined;
  #failures = 0;
  #isVerbose = false;
  #sawEnd = false;
  /** The compiler writes to the other stream, so its errors may come before or after the package's line. */
  readonly #buildErrors: Map<string, Message>;
  #building: Message | undefined;
  readonly #byPackage = new Map<string, GoParser>();

  constructor(context: Context, buildErrors = new Map<string, Message>()) {
    this.#context = context;
    this.#buildErrors = buildErrors;
  }

  get isInside(): boolean {
    return this.#isVerbose;
  }

  read(printed: string): void {
    if (!/^\{"(?:Time|ImportPath)":/.test(printed)) return this.#readText(printed);
    // -json wraps the lines of -v.
    try {
      const { Output: output } = JSON.parse(printed) as { Output?: unknown };
      if (typeof output === 'string') this.#readJson(printed, output.replace(/\n$/, ''));
    } catch {
      // A line too long to be read whole is only output.
    }
  }

  /** Packages run side by side, and only -json mixes their lines. */
  #readJson(event: string, line: string): void {
    const name = /"Package":"([^"]*)"/.exec(event)?.[1];
    if (name === undefined) return this.#readText(line);
    if (!this.#byPackage.has(name)) this.#byPackage.set(detached(name), new GoParser(this.#context, this.#buildErrors));
    const parser = this.#byPackage.get(name)!;
    // The compiler's errors belong to no package's events.
    if (line.endsWith(' failed]')) parser.#building ??= this.#building;
    parser.#readText(line);
    if (PACKAGE.test(line)) this.#byPackage.delete(name);
  }

  #readText(line: string): void {
    const verdict = line.includes('--- ') ? VERDICT.exec(line) : null;
    const running = line.startsWith('=== ') ? SWITCH.exec(line)?.[1] : undefined;
    const ending = line.includes('\t') ? PACKAGE.exec(line) : null;
    const built = /^# (\S+?)(?:_test)?(?: \[.*\])?$/.exec(line)?.[1];
    if (verdict) this.#readVerdict(verdict[2]!, verdict[1]!);
    else if (running) {
      this.#isVerbose = true;
      this.#message = this.#logs.get(running) ?? new Message(this.#context.root, this.#logs.size < MOST_LOGS);
      if (this.#logs.size < MOST_LOGS) this.#logs.set(detached(running), this.#message);
    } else if (ending) this.#endPackage(ending);
    else if (built) this.#building = this.#buildErrorOf(built);
    else if (this.#building && /^\S+\.go:\d+|^\t(?:have|want) /.test(line)) this.#building.addText(line);
    else if (/^(?:PASS|FAIL)$/.test(line)) this.#sawEnd = true;
    else if (CRASH.test(line) && !this.#crash) this.#beginCrash(line);
    else this.#readLog(line);
  }

  #buildErrorOf(name: string): Message {
    const message = this.#buildErrors.get(name) ?? new Message(this.#context.root, this.#buildErrors.size < 100);
    if (this.#buildErrors.size < 100) this.#buildErrors.set(detached(name), message);
    return message;
  }

  #readVerdict(name: string, verdict: string): void {
    const logged = this.#logs.get(name);
    this.#logs.delete(name);
    this.#crash = undefined;
    this.#message = verdict === 'FAIL' ? (logged ?? new Message(this.#context.root, this.#failures < 300)) : undefined;
    if (verdict === 'FAIL' && this.#failures++ >= MOST_TESTS / 10) this.#message = undefined;
    this.#sawEnd = false;
    if (this.#verdicts.length < MOST_TESTS)
      this.#verdicts.push({ name: detached(name), verdict, message: this.#message });
  }

  #beginCrash(line: string): void {
    // A panic follows the verdict of the test that it is in.
    const isOfTest = line.includes('[recovered') && this.#verdicts.at(-1)?.verdict === 'FAIL';
    this.#crash = (isOfTest ? this.#message : undefined) ?? new Message(this.#context.root, true);
    this.#crash.addText(line.replace(/ \[recovered.*\]$/, ''));
  }

  #readLog(line: string): void {
    const frame = /^\t(\S+\.go):\d+/.exec(line);
    if (this.#crash) {
      if (frame && !frame[1]!.startsWith('_testmain')) this.#crash.addFrame(frame[0], frame[1]!);
      return;
    }
    if (indentOf(line) < 4 || !this.#message) return;
    const file = /^ +(\w[\w.-]*_test\.go):\d+: /.exec(line)?.[1];
    if (file && this.#message.files.length === 0) this.#message.files.push(detached(file));
    this.#message.addText(line);
  }

  #endPackage([, status, printed, seconds, step, rest]: RegExpExecArray): void {
    const scope = detached(printed!);
    const session = this.#context.open();
    session.group = scope;
    const whole = { scope, path: [], address: [scope], wholeFile: true };
    const topFailures = this.#record(session, scope);
    const isBroken = status === 'FAIL' && (step !== undefined || topFailures === 0);
    if (step)
      session.fail(
        whole,
        this.#buildErrorOf(scope).isEmpty && this.#building ? this.#building : this.#buildErrorOf(scope),
      );
    else if (isBroken) session.fail(whole, this.#crash ?? this.#message);
    const ranNone = status !== 'FAIL' && (status!.startsWith('?') || rest!.includes('[no tests to run]'));
    if (!ranNone) session.sawFile(scope, false);
    session.hasGaps = !this.#isVerbose && !ranNone && !step;
    // Subtests fail together even under -failfast.
    session.wentOn = topFailures > 1 || this.#verdicts.findLast(({ name }) => !name.includes('/'))?.verdict !== 'FAIL';
    const isWhole = status !== 'FAIL' || (!isBroken && this.#sawEnd && this.#verdicts.length < MOST_TESTS);
    const parents = parentsOf(this.#verdicts.map(({ name }) => name));
    const passes = this.#verdicts.filter(({ verdict }) => verdict === 'PASS');
    const passed = passes.filter(({ name }) => !parents.has(name)).length;
    const summary = {
      files: ranNone ? 0 : 1,
      ...(this.#isVerbose && { passed, uncounted: passes.length - passed }),
      ...(seconds && { milliseconds: Number(seconds) * 1000 }),
    };
    session.end(!isWhole ? 'stopped' : session.wentOn ? 'ended' : 'unsure', summary);
    this.#message = this.#crash = undefined;
    this.#logs = new Map();
    [this.#verdicts, this.#failures, this.#isVerbose, this.#sawEnd] = [[], 0, false, false];
  }

  /** Gives the number of top-level tests that failed. */
  #record(session: Session, scope: string): number {
    const failed = this.#verdicts.filter(({ verdict }) => verdict === 'FAIL');
    const names = new Set(failed.map(({ name }) => name));
    const parents = parentsOf([...names]);
    const entryOf = (name: string): Entry => ({
      scope,
      path: [name],
      name: `${baseName(scope)}.${name}`,
      address: [scope, name],
    });
    for (const { name, verdict, message } of this.#verdicts) {
      const file = message?.files.find((path) => path.endsWith('_test.go'));
      const folder = file?.includes('/') ? undefined : folderOf(scope);
      // With -count, a test that fails once has failed.
      if (verdict !== 'FAIL' && names.has(name)) continue;
      if (verdict === 'PASS') session.pass(entryOf(name));
      else if (verdict === 'SKIP') session.skip(entryOf(name));
      else if (parents.has(name)) session.miss(entryOf(name));
      else
        session.failOnce(
          { ...entryOf(name), file: file && folder ? `${folder}/${file}` : file },
          session.admit(message),
        );
    }
    return [...names].filter((name) => !name.includes('/')).length;
  }
}

export const go: Runner = {
  name: 'go',
  sign: /^(?:=== RUN |--- FAIL: |(?:ok {2}|FAIL|\? {3})\t|\{"(?:Time|ImportPath)":|# \S+\n\S+\.go:)/m,
  parser: (context) => new GoParser(context),
};
