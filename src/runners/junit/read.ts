import { LIMITS } from '../../limits.ts';
import type { Redact } from '../../secrets.ts';
import { detached } from '../reading/message.ts';
import { stableName } from '../reading/names.ts';
import { packIds, testId } from '../results/ids.ts';
import { projectPath, withoutRoot } from '../results/paths.ts';
import { MOST_LISTED, testSchema, type FailedTest, type Test, type TestResults } from '../results/schema.ts';
import { CaseReader, type Case } from './cases.ts';
import { decoderFor, type Decode } from './encoding.ts';
import { messageOf, withoutControls } from './message.ts';
import { displayName, filesOf, idOf, isWholeFile } from './names.ts';
import { tellApart, withoutRetries, type Verdict } from './repeats.ts';
import { MalformedXml, XmlReader } from './xml.ts';

export interface ReportSource {
  /** From the repository's root. */
  path: string;
  /** The folder of the package that it belongs to. */
  module: string;
  /** The runner that wrote it, where that is known. */
  writer?: string;
  /** The path from the repository's root of a file that the report names, if it is there. */
  locate: (file: string) => string | undefined;
}

export interface RunEnding {
  failed: boolean;
  /** What the run's output said. */
  output: TestResults | undefined;
  /** Each glob gave a report. */
  hasAllReports: boolean;
}

const TEXT_LENGTH = 1000;
const MOST_ADDRESS_PARTS = 20;
const ROOM_FOR_MESSAGES = 1_000_000;
const ROOM_FOR_NAMES = 3_000_000;
const GAVE_UP = /fail[- ]?fast|\bbail|cancel|abort|interrupt|(?:after|previous|earlier) (?:\w+ )?fail/i;

/** Joins the JUnit reports of one run. Once a report has been refused, the rest is of no use. */
export class JunitResults {
  readonly #root: string;
  readonly #redact: Redact;
  readonly #verdicts: Verdict[] = [];
  readonly #parts: string[] = [];
  readonly #room = { tests: LIMITS.junitNamedFailures as number, names: ROOM_FOR_NAMES, messages: ROOM_FOR_MESSAGES };
  readonly #order: Test[] | undefined;
  #seconds = 0;

  constructor(root: string, redact: Redact, { lists = false } = {}) {
    this.#order = lists ? [] : undefined;
    this.#root = root;
    this.#redact = redact;
  }

  /** Throws `MalformedXml` or `NotJunit`. */
  async read(source: ReportSource, chunks: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<void> {
    const part = testId(stableName(source.path));
    const xml = new XmlReader(new CaseReader((testCase) => this.#add(testCase, source, part)));
    let decode: Decode | undefined;
    for await (const chunk of chunks) xml.write((decode ??= decoderFor(chunk))(chunk));
    xml.end();
    this.#parts.push(part);
  }

  finish({ failed, output, hasAllReports }: RunEnding): TestResults {
    const verdicts = this.#oneForEachTest(!failed);
    const idsOf = (...wanted: Verdict['status'][]) =>
      verdicts.filter(({ status, test }) => !test && wanted.includes(status)).map(({ id }) => id);
    const tests = verdicts.flatMap(({ test }) => test ?? []);
    const [passed, alsoFailed] = [idsOf('passed'), idsOf('failed')];
    // A runner that gives up may list what it never began as skipped.
    const gaveUp = failed && output?.complete === false && !output.endedOrBailed;
    const skipped = gaveUp ? [] : idsOf('skipped');
    const unreached = gaveUp ? idsOf('skipped', 'unreached') : idsOf('unreached');
    // No report says that its runner went on to the end. Only a pass does, or the output of the runner that failed.
    const hasFailures = failed || tests.length > 0;
    const ranToEnd = !hasFailures || (tests.length > 0 && output?.complete === true && output.failed.length > 0);
    const ran = passed.length + alsoFailed.length + tests.filter(({ wholeFile }) => !wholeFile).length;
    return {
      runner: 'junit',
      failed: [...tests, ...(failed ? leftOutOfReports(tests, output) : [])],
      passed: packIds(passed),
      skipped: packIds(skipped),
      ...(alsoFailed.length > 0 && { alsoFailed: packIds(alsoFailed) }),
      ...(unreached.length > 0 && { unreached: packIds(unreached) }),
      ...(output?.seed && { seed: output.seed }),
      ...(this.#order && { order: this.#order }),
      listsPassed: true,
      complete: ranToEnd && hasAllReports,
      ...(hasFailures && { ended: packIds(ranToEnd ? this.#parts : []) }),
      counts: { ran, skipped: skipped.length },
      ...(this.#seconds > 0 && { milliseconds: Math.round(Math.min(this.#seconds, 1e9) * 1000) }),
    };
  }

  #add(testCase: Case, source: ReportSource, part: string): void {
    if (this.#verdicts.length >= LIMITS.junitCases)
      throw new MalformedXml(`brings the run's reports to more than ${LIMITS.junitCases} test cases`);
    const { status, line, suites, problems, skipReason, seconds } = testCase;
    const id = idOf(testCase, source.module, this.#root);
    const verdict: Verdict = { id, status: status === 'skipped' && GAVE_UP.test(skipReason) ? 'unreached' : status };
    // pytest never gives two tests one name.
    if (line !== undefined || suites[0] === 'pytest') verdict.attemptOf = testId(part, line ?? '');
    if (status === 'failed') {
      const said = problems.map(({ message, text }) => message + text).join();
      if (said !== '') verdict.wording = testId(part, said);
      if (this.#room.tests-- > 0 && this.#room.names > 0) verdict.test = this.#describe(testCase, source, id, part);
    }
    if (this.#order && status !== 'skipped' && this.#order.length < MOST_LISTED)
      this.#order.push(testSchema.parse(verdict.test ?? this.#describe(testCase, source, id, part)));
    this.#verdicts.push(verdict);
    this.#seconds += seconds;
  }

  #describe(testCase: Case, { locate, writer }: ReportSource, id: string, part: string): FailedTest {
    const safe = (text: string) => {
      const line = withoutControls(text).replace(/[\n\t]+/g, ' ');
      const kept = detached(withoutRoot(this.#redact(line), this.#root).trim().slice(0, TEXT_LENGTH));
      this.#room.names -= kept.length;
      return kept;
    };
    const { stated, guessed } = filesOf(testCase);
    const file = stated
      ? (locate(stated) ?? projectPath(stated, this.#root))
      : guessed.reduce<string | undefined>((found, guess) => found ?? locate(guess), undefined);
    const message = this.#room.messages > 0 ? messageOf(testCase, this.#root, this.#redact) : '';
    this.#room.messages -= message.length;
    return {
      id,
      name: safe(displayName(testCase)),
      title: safe(testCase.name),
      ...(file && { file: safe(file) }),
      ...(isWholeFile(testCase) && { wholeFile: true }),
      address: [testCase.classname, ...testCase.suites.slice(-MOST_ADDRESS_PARTS)].map(safe),
      runner: 'junit',
      ...(writer && { writer }),
      parts: [part],
      message: detached(message),
    };
  }

  #oneForEachTest(runPassed: boolean): Verdict[] {
    const failing = new Set(this.#verdicts.filter(({ status }) => status === 'failed').map(({ id }) => id));
    const seen = new Set<string>();
    const repeated = new Map<string, Verdict[]>();
    for (const { id } of this.#verdicts) {
      if (seen.has(id)) repeated.set(id, []);
      else if (failing.has(id)) seen.add(id);
    }
    for (const verdict of this.#verdicts) repeated.get(verdict.id)?.push(verdict);

    const kept = new Set<Verdict>();
    for (const [id, namesakes] of repeated) {
      const tests = withoutRetries(namesakes, runPassed);
      tellApart(tests, (rank) => testId(id, rank));
      for (const verdict of tests) kept.add(verdict);
    }
    return this.#verdicts.filter((verdict) => !repeated.has(verdict.id) || kept.has(verdict));
  }
}

/** Failures that only the output knows of, such as a build error, or a file that Jest could not load. */
function leftOutOfReports(reported: readonly FailedTest[], output: TestResults | undefined): FailedTest[] {
  if (reported.some(({ wholeFile }) => wholeFile)) return [];
  return (output?.failed ?? []).filter(({ wholeFile }) => wholeFile || reported.length === 0);
}
