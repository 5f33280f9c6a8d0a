import type { Redact } from '../../secrets.ts';
import { Message } from '../reading/message.ts';
import { plainText } from '../reading/plain-text.ts';
import type { Case, Problem } from './cases.ts';

const OUTPUT_LINES = 30;
const LONGEST_LINE = 4096;
// XML cannot hold an escape character, so each runner writes something else in its place.
const SPELLED_COLOURS = /(?:#x1B|&amp#27;|[\ufffd␛])\[[\d;]{0,30}m/g;
const CONTROLS = /[^\P{Cc}\n\t]/gu;

const MANAGED_FRAME =
  /^\s*at (?:[\w.@-]*\/){0,2}([\w$<>`]+\.[^\s(]+(?: [^\s(]+){0,20})\((?:[^()]*\.(?:java|kts?|scala|groovy|clj):\d+\)|Native Method\)|Unknown Source\)|[^():]*\)(?: in .+)?$)/;
const FRAMEWORK =
  /^(?:javax?|jdk|sun|com\.sun|junit|kotlinx?|scala|groovy|worker|org\.(?:junit|gradle|apache\.maven|testng|hamcrest|assertj|mockito|opentest4j|scalatest|springframework|codehaus)|System|Microsoft|Xunit|NUnit)\./;
const PYTHON_FRAME = /^\s*File "([^"]+)", line \d+/;
const PYTEST_FRAME = /^(\S+\.py):\d+:(?: |$)/;

export const withoutControls = (text: string): string =>
  plainText(text.replace(/\r\n?/g, '\n')).replace(SPELLED_COLOURS, '').replace(CONTROLS, '');

const linesOf = (text: string) =>
  withoutControls(text)
    .split('\n')
    .map((line) => line.slice(0, LONGEST_LINE));
const squeezed = (text: string) => text.replace(/\s+/g, '');

/** What is quoted of a failed case: its assertions, and the project's own frames. */
export function messageOf({ problems, output }: Case, root: string, redact: Redact): string {
  const message = new Message(root, true);
  for (const problem of problems) addProblem(message, problem);
  // CTest and Bazel say only that a test failed. Why is in its output.
  if (problems.every(({ text }) => text.trim() === '')) addLines(message, linesOf(output.trim()).slice(-OUTPUT_LINES));
  return message.render(redact);
}

function addProblem(message: Message, problem: Problem): void {
  const [summary, details] = [linesOf(problem.message.trim()), linesOf(problem.text)];
  // pytest quotes whole functions. It marks the line that failed with >, and the error with E.
  const marked = details
    .map((line) => line.trimStart())
    .filter((line) => /^[>E] /.test(line) || PYTEST_FRAME.test(line));
  const isPytest = marked.some((line) => line.startsWith('E ')) && marked.some((line) => PYTEST_FRAME.test(line));
  if (isPytest) return addLines(message, marked);
  if (!squeezed(details.join('')).includes(squeezed(summary[0]!))) addLines(message, summary);
  addLines(message, details);
}

function addLines(message: Message, lines: readonly string[]): void {
  let inForeignFrame = false;
  for (const line of lines) {
    const method = MANAGED_FRAME.exec(line)?.[1];
    const pythonFile = (PYTHON_FRAME.exec(line) ?? PYTEST_FRAME.exec(line))?.[1];
    const isFrame = method !== undefined || pythonFile !== undefined || /^\s*(?:at|❯) .*[\d)](?: \{)?$/.test(line);
    if (method && !FRAMEWORK.test(method)) message.addFrame(line, method.replace(/^<+/, ''));
    else if (pythonFile) message.addFrame(line, pythonFile);
    else if (isFrame && !method) message.addJavaScript(line);
    // Python quotes a frame's source below it.
    else if (!isFrame && !(inForeignFrame && line.startsWith('    '))) message.addText(line);
    if (pythonFile || !line.startsWith('    '))
      inForeignFrame = /-packages[/\\]|[/\\]lib[/\\]python/.test(pythonFile ?? '');
  }
}
