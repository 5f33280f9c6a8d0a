import type { Attributes, XmlHandler } from './xml.ts';

/** A `failure` or `error` element. */
export interface Problem {
  message: string;
  text: string;
  /** Where the assertion stands. */
  file: string | undefined;
}

/** A `testcase` element. */
export interface Case {
  name: string;
  classname: string;
  /** The outermost first. */
  suites: readonly string[];
  file: string | undefined;
  line: string | undefined;
  status: 'passed' | 'failed' | 'skipped';
  seconds: number;
  problems: Problem[];
  output: string;
  skipReason: string;
  /** It stands for a suite that failed outside any test. */
  isSuite: boolean;
}

interface Element {
  suites: readonly string[];
  file: string | undefined;
  /** Set on a `testcase` and a `testsuite` themselves, and not on what is inside them. */
  testCase?: Case;
  suite?: { cases: number };
  onText?: (text: string) => void;
}

/** Thrown at the root of other XML that a glob has caught, such as a coverage report. */
export class NotJunit extends Error {}

const KEPT_AT_EACH_END = 8 * 1024;
const MOST_PROBLEMS = 5;
const SKIPPED = /^(?:skip|skipped|disabled|notrun|ignored|pending|suppressed)$/i;
const FAILED = /^(?:fail|failed|failure|error|errored)$/i;

/** Gives each test case of one report. The counts in a suite's attributes are often wrong, and are not read. */
export class CaseReader implements XmlHandler {
  readonly #emit: (testCase: Case) => void;
  readonly #open: Element[] = [];
  /** Held back, since Bazel puts a test's output after it, in its suite. */
  #last: Case | undefined;

  constructor(emit: (testCase: Case) => void) {
    this.#emit = emit;
  }

  open(qualifiedName: string, attributes: Attributes): void {
    const name = qualifiedName.slice(qualifiedName.indexOf(':') + 1);
    const parent = this.#open.at(-1);
    if (!parent && name !== 'testsuites' && name !== 'testsuite') throw new NotJunit();
    const file = attributes.get('file') || attributes.get('filepath') || parent?.file;
    const element: Element = { suites: parent?.suites ?? [], file };
    this.#open.push(element);

    if (name === 'testsuite') {
      this.#flush();
      element.suites = [...element.suites, attributes.get('name') ?? ''];
      element.suite = { cases: 0 };
    } else if (name === 'testcase') {
      this.#flush();
      if (parent?.suite) parent.suite.cases++;
      element.testCase = caseOf(element, attributes);
    } else if (name === 'failure' || name === 'error') {
      if (parent?.suite) element.testCase = suiteAsCase(element);
      const testCase = element.testCase ?? parent?.testCase;
      if (testCase) element.onText = addProblem(testCase, attributes);
    } else if (name === 'skipped' && parent?.testCase) {
      markSkipped(parent.testCase, attributes);
    } else if (name === 'system-out' || name === 'system-err') {
      const testCase = parent?.suite?.cases === 1 ? this.#last : parent?.testCase;
      if (testCase && testCase.status !== 'skipped')
        element.onText = (text) => (testCase.output = withoutMiddle(testCase.output + text));
    }
  }

  text(text: string): void {
    this.#open.at(-1)?.onText?.(text);
  }

  close(): void {
    const { testCase, suite } = this.#open.pop()!;
    if (testCase || suite || this.#open.length === 0) this.#flush();
    if (testCase) this.#last = testCase;
  }

  #flush(): void {
    if (this.#last) this.#emit(this.#last);
    this.#last = undefined;
  }
}

function caseOf({ suites, file }: Element, attributes: Attributes): Case {
  const states = [attributes.get('status') ?? '', attributes.get('result') ?? ''];
  const says = (words: RegExp) => states.some((state) => words.test(state));
  // The number is written in the runner's locale: 1,234.5 or 0,5.
  const time = attributes.get('time') ?? '';
  const seconds = Number(time.includes('.') ? time.replaceAll(',', '') : time.replace(',', '.'));
  return {
    name: attributes.get('name') ?? '',
    classname: attributes.get('classname') ?? attributes.get('class') ?? '',
    suites,
    file,
    line: attributes.get('line'),
    status: says(FAILED) ? 'failed' : says(SKIPPED) ? 'skipped' : 'passed',
    seconds: Number.isFinite(seconds) && seconds > 0 ? seconds : 0,
    problems: [],
    output: '',
    skipReason: '',
    isSuite: false,
  };
}

function suiteAsCase({ suites, file }: Element): Case {
  return { ...caseOf({ suites: suites.slice(0, -1), file }, new Map()), name: suites.at(-1)!, isSuite: true };
}

const isTodo = ({ skipReason }: Case) => skipReason.startsWith('todo:');

/** A failure outranks a skip, but a test marked as to-do is allowed to fail. */
function markSkipped(testCase: Case, attributes: Attributes): void {
  testCase.skipReason = `${attributes.get('type') ?? ''}: ${attributes.get('message') ?? ''}`;
  if (testCase.problems.length === 0 || isTodo(testCase)) testCase.status = 'skipped';
}

function addProblem(testCase: Case, attributes: Attributes): (text: string) => void {
  const problem = { message: attributes.get('message') ?? '', text: '', file: attributes.get('file') };
  if (!isTodo(testCase)) testCase.status = 'failed';
  if (testCase.problems.length < MOST_PROBLEMS) testCase.problems.push(problem);
  return (text) => (problem.text = withoutMiddle(problem.text + text));
}

/** Java puts the assertion first, and Python last. Whole lines only, so that no secret is cut in half. */
function withoutMiddle(text: string): string {
  if (text.length <= 4 * KEPT_AT_EACH_END) return text;
  const [start, end] = [text.slice(0, KEPT_AT_EACH_END), text.slice(-KEPT_AT_EACH_END)];
  return `${start.slice(0, start.lastIndexOf('\n') + 1) || `${start}\n`}…${end.includes('\n') ? end.slice(end.indexOf('\n')) : '\n'}`;
}
