import { detached, Message } from '../reading/message.ts';
import { countOf, type Context, type Parser, type Runner } from '../reading/runner.ts';
import type { Entry, Failure, Session } from '../reading/session.ts';
import { baseName } from '../results/paths.ts';

const BINARY = /^ +(?:Running (?:unittests )?(\S+) \(.*?([\w-]+)-[0-9a-f]{16}(?:\.exe)?\)|Doc-tests (\S+))$/;
const LISTED = /^test (.+?) \.\.\.(?: (.*))?$/;
const DOC_TEST = /^(\S+\.(?:rs|md)) - (?:(.*) )?\(line \d+\)/;
const PANIC = /^thread '(.+?)'(?: \(\d+\))? panicked at (?:('.*)|(\S+?):\d+:\d+:)$/;

function entryOf(printed: string): Entry {
  const name = printed.replace(/ - (?:should panic|compile(?: fail)?)$/, '');
  const [, file, item = ''] = DOC_TEST.exec(name) ?? [];
  // A doc test is named by its line, which moves.
  if (file)
    return {
      path: [file, item || 'doc test'],
      name: `${file} - ${item || 'doc test'}`,
      file,
      address: ['--doc', item],
    };
  return { path: name.split('::'), name, address: [name] };
}

class CargoParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  /** Cargo names each binary on the other stream, so the two are paired up at the end. */
  readonly #sessions: Session[] = [];
  readonly #binaries: string[] = [];
  #running: { name: string; message: Message } | undefined;
  #failures = new Map<string, Failure>();
  #message: Message | undefined;
  #inList = false;
  #inBacktrace = false;
  #inSuccesses = false;
  #gaveUp = false;

  constructor(context: Context) {
    this.#context = context;
  }

  get isInside(): boolean {
    return this.#session !== undefined;
  }

  read(line: string): void {
    const binary = line.startsWith('   ') ? BINARY.exec(line) : null;
    if (binary && this.#binaries.length < 20_000)
      this.#binaries.push(detached(binary[3] ? `${binary[3]} --doc` : `${binary[2]} ${binary[1]}`));
    else if (/^running \d+ tests?$/.test(line)) this.#begin();
    else if (/^error: (?:doc)?test failed, to rerun/.test(line)) this.#gaveUp = true;
    else if (/^error: \d+ targets? failed/.test(line)) this.#gaveUp = false;
    else if (this.#session) this.#readBinary(line, this.#session);
  }

  finish(): void {
    const arePaired = this.#binaries.length === this.#sessions.length;
    for (const [index, session] of this.#sessions.entries()) {
      session.group = arePaired ? this.#binaries[index] : undefined;
      const source = /^\S+ ((?:tests|examples|benches)\/.*)/.exec(session.group ?? '')?.[1];
      for (const failure of session.failures) failure.file ??= fileOf(failure, source);
    }
    // Without --no-fail-fast, the binaries after a failing one never run.
    if (this.#gaveUp) this.#context.open().end('stopped', { passed: 0 });
  }

  #begin(): void {
    this.#session = this.#context.open();
    if (this.#sessions.length < 20_000) this.#sessions.push(this.#session);
    this.#running = this.#message = undefined;
    this.#failures = new Map();
    this.#inList = false;
  }

  #readBinary(line: string, session: Session): void {
    const listed = line.startsWith('test ') ? LISTED.exec(line) : null;
    const section = /^---- (.+) stdout ----$/.exec(line)?.[1];
    if (line.startsWith('test result: ')) this.#end(line, session);
    else if (section)
      [this.#message, this.#inList, this.#inBacktrace] = [
        this.#inSuccesses ? undefined : this.#fail(section, session).message,
        false,
        false,
      ];
    else if (line === 'failures:' || line === 'successes:')
      [this.#message, this.#inList, this.#inSuccesses] = [undefined, line === 'failures:', line === 'successes:'];
    else if (this.#inList && line.startsWith('    ')) this.#fail(line.trim(), session);
    else if (listed && !this.#message) {
      // With --nocapture, a test's own output comes between its name and its verdict.
      this.#running = { name: detached(listed[1]!), message: new Message(session.root, true) };
      this.#inBacktrace = false;
      this.#readVerdict(listed[2] ?? '', session);
    } else if (this.#running && /^(?:ok|FAILED)$/.test(line)) this.#readVerdict(line, session);
    else this.#readOutput(line, this.#message ?? this.#running?.message);
  }

  #readVerdict(verdict: string, session: Session): void {
    const { name, message } = this.#running!;
    if (/^ok(?: <[\d.]+s>)?$/.test(verdict)) session.pass(entryOf(name));
    else if (verdict.startsWith('ignored')) session.skip(entryOf(name));
    else if (verdict.startsWith('FAILED')) this.#fail(name, session, message.isEmpty ? undefined : message);
    else return;
    session.confirmed = true;
    this.#running = undefined;
  }

  #fail(printed: string, session: Session, message?: Message): Failure {
    const name = printed.replace(/ - (?:should panic|compile(?: fail)?)$/, '');
    const failure = this.#failures.get(name) ?? session.fail(entryOf(name), message && session.admit(message));
    if (this.#failures.size < 50_000) this.#failures.set(detached(name), failure);
    return failure;
  }

  #readOutput(line: string, message: Message | undefined): void {
    if (!message) return;
    const panic = line.startsWith("thread '") ? PANIC.exec(line) : null;
    const frame = /^ +at (\S+\.rs):\d+/.exec(line);
    if (panic) {
      if (message.files.length === 0) message.restart();
      if (panic[2]) message.addText(panic[2]);
      else message.addFrame(`at ${line.slice(line.lastIndexOf(' ') + 1, -1)}`, panic[3]!);
      this.#inBacktrace = false;
    } else if (frame) message.addFrame(line.replace('at ./', 'at '), frame[1]!);
    else if (/^(?:stack backtrace:|note: run with `RUST_BACKTRACE)/.test(line)) this.#inBacktrace = true;
    else if (!this.#inBacktrace) message.addText(line);
    // Before Rust 1.73 the place came after the message.
    const place = /', (\S+\.rs):\d+:\d+$/.exec(line);
    if (place) message.addFrame(`at ${place[0].slice(3)}`, place[1]!);
  }

  #end(line: string, session: Session): void {
    session.end('ended', {
      passed: countOf(line, 'passed'),
      failed: countOf(line, 'failed'),
      skipped: countOf(line, 'ignored'),
      milliseconds: Number(/finished in ([\d.]+)s/.exec(line)?.[1] ?? 0) * 1000,
    });
    this.#session = undefined;
    this.#inSuccesses = false;
  }
}

/** A test may panic in the code that it calls, so a frame counts only if its file fits the test's module. */
function fileOf({ path, message }: Failure, source: string | undefined): string | undefined {
  const modules = path.slice(0, -1);
  const fits = (file: string) => modules.includes(baseName(file.replace(/(?:\/mod)?\.rs$/, '')));
  const isRoot = (file: string) =>
    source ? file.endsWith(source) : /(?:^|\/)(?:lib|main|tests\/[^/]+)\.rs$/.test(file);
  return message.files.findLast(fits) ?? message.files.findLast(isRoot) ?? source;
}

export const cargo: Runner = {
  name: 'cargo',
  sign: /^running \d+ tests?$/m,
  parser: (context) => new CargoParser(context),
};
