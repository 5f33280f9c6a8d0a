import { Message } from '../reading/message.ts';
import type { Context, Parser, Runner, Stream } from '../reading/runner.ts';
import type { Entry, Failure, Session } from '../reading/session.ts';

const NAME = String.raw`([\p{L}\p{N}_.]+) \(([\p{L}\p{N}_.]+)\)`;
const STARTED = new RegExp(String.raw`^${NAME}(?: \.\.\.(?: (.*))?)?$`, 'u');
const BLOCK = new RegExp(String.raw`^(?:FAIL|ERROR|UNEXPECTED SUCCESS): ${NAME}`, 'u');
const VERDICT = /(?:ok|FAIL|ERROR|unexpected success|expected failure|skipped ['"].*)$/;
const RAN = /^Ran (\d+) tests? in ([\d.]+)s$/;
const OUTCOME = /^(?:OK|FAILED|NO TESTS RAN)(?: \((.*)\))?$/;
const FIXTURE = /^(?:setUp|tearDown)(?:Class|Module)$/;
const RULE = '='.repeat(70);
const DASHES = '-'.repeat(70);

/** Python 3.11 repeats the method's name in the brackets, and older versions do not. */
function entryOf(method: string, place: string): Entry {
  const fileOf = (module: string) =>
    module && module !== '__main__' ? `${module.replaceAll('.', '/')}.py` : undefined;
  if (/^unittest\.loader\.(?:_FailedTest|ModuleSkipped)/.test(place)) {
    return { scope: method, path: [], file: fileOf(method), address: [method], wholeFile: true };
  }
  const parts = (place.endsWith(`.${method}`) ? place.slice(0, -method.length - 1) : place).split('.');
  const isFixture = FIXTURE.test(method);
  const path = [...(isFixture && method.endsWith('Module') ? [] : parts.splice(-1)), method];
  const module = parts.join('.');
  const name = [module, ...path].filter(Boolean).join('.');
  return { scope: module, path, name, file: fileOf(module), address: [module, ...path], wholeFile: isFixture };
}

class UnittestParser implements Parser {
  readonly #context: Context;
  #session: Session | undefined;
  #running: { entry: Entry; verdict?: string; stream: Stream } | undefined;
  #failure: Failure | undefined;
  #inTraceback = false;
  #inFrames = false;
  #previous = { stdout: '', stderr: '' };
  /** The last test to run was not a failing one. */
  #wentOn = false;
  #ran: { count: number; milliseconds: number } | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  read(line: string, stream: Stream): void {
    const previous = this.#previous[stream];
    if (line !== '') this.#previous[stream] = line;
    const block = previous === RULE ? BLOCK.exec(line) : null;
    const ran = previous === DASHES ? RAN.exec(line) : null;
    const outcome = this.#ran ? OUTCOME.exec(line) : null;
    if (block) this.#beginBlock(entryOf(block[1]!, block[2]!), line);
    else if (ran)
      [this.#ran, this.#failure] = [{ count: Number(ran[1]), milliseconds: Number(ran[2]) * 1000 }, undefined];
    else if (outcome) this.#end(outcome[1] ?? '');
    else if (line === RULE) this.#wentOn ||= !this.#failure && /^[.sxFEu]*[.sx]$/.test(previous);
    else if (line === DASHES) this.#inTraceback = !this.#inTraceback;
    else if (this.#failure) this.#readTraceback(line, this.#failure.message);
    else this.#readProgress(line, stream);
  }

  finish(): void {
    this.#settle();
  }

  #open(): Session {
    return (this.#session ??= this.#context.open());
  }

  #readProgress(line: string, stream: Stream): void {
    const started = line.includes(' (') ? STARTED.exec(line) : null;
    if (started?.[2]!.includes('.') || (started && FIXTURE.test(started[1]!))) {
      this.#settle();
      this.#running = { entry: entryOf(started[1]!, started[2]!), stream };
    }
    const running = this.#running;
    // A subtest's failure stands, whatever follows it.
    if (!running || stream !== running.stream || /^(?:FAIL|ERROR)/.test(running.verdict ?? '')) return;
    const verdict = VERDICT.exec(line)?.[0];
    if (!verdict) return;
    // A bare verdict after the test has had its own is that of the next class's setUpClass.
    if (running.verdict === undefined || line.includes(' ... ') || verdict !== 'ERROR') running.verdict = verdict;
  }

  #settle(): void {
    const { entry, verdict } = this.#running ?? {};
    this.#running = undefined;
    if (!entry || !verdict) return;
    const session = this.#open();
    if (verdict === 'ok') session.pass(entry);
    else if (/^(?:skipped|expected)/.test(verdict)) session.skip(entry);
    else session.failOnce(entry, new Message(session.root, false));
    session.confirmed ||= entry.path.at(-1)?.startsWith('test') ?? false;
  }

  #beginBlock(entry: Entry, heading: string): void {
    this.#settle();
    const session = this.#open();
    const failure = session.failOnce(entry, new Message(session.root, false));
    if (failure.message.isEmpty) failure.message = session.newMessage();
    // No traceback follows this one.
    if (heading.startsWith('UNEXPECTED')) failure.message.addText('Unexpected success');
    this.#failure = failure;
    this.#inTraceback = this.#inFrames = false;
  }

  #readTraceback(line: string, message: Message): void {
    if (!this.#inTraceback) return;
    const frame = /^ {2}File "(.+)", line \d+/.exec(line);
    if (frame) message.addFrame(line, frame[1]!);
    else if (line.startsWith('Traceback (')) this.#inFrames = true;
    else if (/^Std(?:out|err):$/.test(line)) this.#inTraceback = false;
    else if (!(this.#inFrames &&= line.startsWith(' '))) message.addText(line);
  }

  #end(details: string): void {
    this.#settle();
    const session = this.#open();
    const count = (word: string) => Number(new RegExp(`(?:^|, )${word}=(\\d+)`).exec(details)?.[1] ?? 0);
    const { count: total, milliseconds } = this.#ran!;
    for (const failure of session.failures) {
      // The module's name may be only the tail of its path, or a package.
      const { file = '', message, scope } = failure;
      const isOwn = (path: string) =>
        `/${path}`.endsWith(`/${file}`) || path.endsWith(file.replace(/\.py$/, '/__init__.py'));
      failure.file = (scope === '__main__' ? message.files[0] : message.files.find(isOwn)) ?? failure.file;
    }
    const failed =
      session.failures.filter(({ path }) => !FIXTURE.test(path.at(-1) ?? '')).length + session.alsoFailed.length;
    const skipped = count('skipped') + count('expected failures');
    session.wentOn ||= this.#wentOn;
    const isNamed = session.failures.length > 0 || count('failures') + count('errors') === 0;
    const ending = session.wentOn || session.failures.length === 0 ? 'ended' : 'unsure';
    const passed = Math.max(session.passed.length, total - failed - skipped);
    session.end(isNamed ? ending : 'stopped', { passed, failed, skipped, milliseconds });
    this.#session = this.#ran = undefined;
    this.#wentOn = false;
  }
}

export const unittest: Runner = {
  name: 'unittest',
  sign: /^(?:={70}$|Ran \d+ tests? in |(?:test|runTest|setUp)\S{0,200} \([\w.]+\)(?: \.\.\.|$))/m,
  parser: (context) => new UnittestParser(context),
};
