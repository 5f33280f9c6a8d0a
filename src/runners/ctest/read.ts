import { detached, Message } from '../reading/message.ts';
import type { Context, Parser, Runner } from '../reading/runner.ts';
import type { Session } from '../reading/session.ts';

const RESULT = /^ *(?:\d+\/(\d+) )?(?:Test|MemCheck) +#(\d+): (.+?) \.+(?: {3}(Passed)|\*\*\*(\S.*?)) +[\d.]+ sec$/;
const ASSERTION = /\b(?:fail(?:ed|ure)?|error|assert(?:ion)?|expected)\b/i;
const MOST_TESTS = 250_000;

interface Outcome {
  name: string;
  /** Undefined for a pass. */
  trouble: string | undefined;
  message: Message | undefined;
}

class CtestParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  /** By number. With --repeat, a test's last result is the one that counts. */
  #outcomes = new Map<number, Outcome>();
  /** With --verbose, a test's output comes first, behind its number. */
  #logs = new Map<number, Message>();
  #message: Message | undefined;
  readonly #quoted = new WeakSet<Message>();
  #total = Infinity;
  #failures = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  get isInside(): boolean {
    return this.#session !== undefined;
  }

  read(line: string): void {
    if (line.startsWith('Test project ')) {
      this.finish();
      this.#session = this.#context.open();
    }
    if (line === 'No tests were found!!!') return this.#end({ total: 0 });
    if (!this.#session) return;
    const result = line.endsWith(' sec') ? RESULT.exec(line) : null;
    const [, number, logged] = /^(\d+): (.*)$/.exec(line) ?? [];
    const time = /^Total Test time \(real\) = +([\d.]+) sec/.exec(line)?.[1];
    if (result) this.#readResult(result);
    else if (time) this.#end({ total: this.#total, milliseconds: Number(time) * 1000 });
    else if (/^ +Start +\d+: |^\d+% tests passed|^test \d+$/.test(line)) this.#message = undefined;
    else if (this.#message) this.#quote(this.#message, line);
    else if (number && !/^(?:Test command|Working Directory|Test timeout|Environment var)/.test(logged!)) {
      if (!this.#logs.has(+number) && this.#logs.size < 500)
        this.#logs.set(+number, new Message(this.#context.root, true));
      const log = this.#logs.get(+number);
      if (log) this.#quote(log, logged!);
    }
  }

  finish(): void {
    if (this.#outcomes.size > 0) this.#end({ total: Infinity });
  }

  /** A test program may print much before it fails, so the quote begins at the first line that reads like that. */
  #quote(message: Message, line: string): void {
    if (!this.#quoted.has(message) && ASSERTION.test(line)) {
      this.#quoted.add(message);
      message.restart();
    }
    message.addText(line);
  }

  #readResult([, total, number, name, passed, trouble]: RegExpExecArray): void {
    const logged = this.#logs.get(Number(number));
    this.#logs.delete(Number(number));
    const message = passed || this.#failures++ >= 300 ? undefined : (logged ?? new Message(this.#context.root, true));
    this.#message = logged ? undefined : message;
    this.#total = Number(total ?? this.#total);
    if (this.#outcomes.size < MOST_TESTS)
      this.#outcomes.set(Number(number), { name: detached(name!), trouble, message });
  }

  #end({ total, milliseconds }: { total: number; milliseconds?: number }): void {
    const session = this.#session ?? this.#context.open();
    for (const { name, trouble, message } of this.#outcomes.values()) {
      const entry = { path: [name] };
      if (trouble === undefined) session.pass(entry);
      else if (/^Skipped|\(Disabled\)/.test(trouble)) session.skip(entry);
      // Its program was not built, or its fixture failed.
      else if (trouble.startsWith('Not Run')) session.miss(entry);
      else {
        // assert() aborts.
        const isPlain = /^Failed$|aborted$/.test(trouble);
        if (!isPlain || message?.isEmpty) message?.addText(isPlain ? 'Failed' : trouble);
        session.fail({ ...entry, address: isPlain ? [name] : [name, trouble] }, session.admit(message));
      }
    }
    session.end(this.#outcomes.size >= total ? 'ended' : 'stopped', { milliseconds });
    this.#session = this.#message = undefined;
    this.#outcomes = new Map();
    this.#logs = new Map();
    this.#total = Infinity;
  }
}

export const ctest: Runner = {
  name: 'ctest',
  sign: /^Test project /m,
  parser: (context) => new CtestParser(context),
};
