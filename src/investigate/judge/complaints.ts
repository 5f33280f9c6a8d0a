// Compares failures by their messages, without the line numbers, paths and times that differ from run to run.
import { isErrorLine, tellingWords } from '../../probe/output/failure-lines.ts';
import type { Run } from '../../probe/run.ts';
import { hasId, ID_LENGTH } from '../../runners/results/ids.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import type { Inquiry } from '../inquiry.ts';

const COMPARED_LINES = 4;
const LEAST_SHARED_WORDS = 0.5;
const FRAME = /^\s*(at |File "|❯ )|:\d+(:\d+)?\)?:?( in \S+)?$/;
const VOLATILE = /0x[0-9a-f]+|\S*\/(?:tmp|temp|_temp)\/\S*|\b\d+(?:\.\d+)? ?m?s\b|(?<=\.\w{1,4})(?::\d+)+|\bline \d+/gi;
// As pytest, unittest, Jest, Vitest, Playwright, AVA, RSpec and node:test put it.
const UNEXPECTED_PASS =
  /^\W*(?:Error: )?(?:\[XPASS\(strict\)\]|Unexpected success|Failing test passed even though|Expect test to fail|(?:Test was e|E)xpected to fail,? but|Expected pending .* to fail)/im;

const ownLines = (message: string) => message.split('\n').filter((line) => line.trim() !== '' && !FRAME.test(line));

/** Whether two messages may be the same failure, going by the words of their first lines. In doubt they may. */
export function failAlike(one: string, other: string): boolean {
  if (one === other) return true;
  const [mine, theirs] = [one, other].map(
    (message) => new Set(tellingWords(ownLines(message).slice(0, COMPARED_LINES).join(' ')).split(' ').filter(Boolean)),
  ) as [Set<string>, Set<string>];
  if (mine.size === 0 || theirs.size === 0) return true;
  const shared = [...mine].filter((word) => theirs.has(word)).length;
  return shared / (mine.size + theirs.size - shared) >= LEAST_SHARED_WORDS;
}

/** The lines in which a failing run says what is wrong, with their values. */
export function complaintsOf({ judge, test }: Pick<Inquiry, 'judge' | 'test'>, run: Run): string[] {
  const lines = ownLines(judge.textOf(run));
  const errors = lines.filter(isErrorLine);
  // A checker lists its complaints without calling each an error.
  const own = test || errors.length === 0 ? lines : lines.filter((line) => isErrorLine(line) || /\w\.\w+:/.test(line));
  return own.map(steadyText);
}

export const steadyText = (line: string): string => line.replace(VOLATILE, '').trim();

/** A failure is what it complains of. A test that lists its failed assertions has tonight's failure only with one of those. */
export function failsOnlyOtherAssertions({ assertions }: FailedTest, tonight: FailedTest): boolean {
  const ids = tonight.assertions?.match(new RegExp(`.{${ID_LENGTH}}`, 'g'));
  return assertions !== undefined && !!ids && !ids.some((id) => hasId(assertions, id));
}

/** A test that is marked as sure to fail makes the run red by passing. */
export const isUnexpectedPass = ({ message }: FailedTest): boolean => UNEXPECTED_PASS.test(message);
