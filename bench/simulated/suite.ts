import { packIds, testId } from '../../src/runners/results/ids.ts';
import type { FailedTest, Test } from '../../src/runners/results/schema.ts';
import type { Outcome, Script, Surroundings } from './machine.ts';

export interface SimulatedTest {
  title: string;
  file?: string;
  /** Whether it passes, or else that it is skipped or not there, or the message with which it fails. */
  check: (
    surroundings: Surroundings & { ranBefore: readonly string[] },
  ) => boolean | 'skip' | 'absent' | { message: string };
}

export interface RunnerHabits {
  /** It does not list what passed, unless it is given a selection. */
  quiet?: boolean;
  /** It stops at the first failure. */
  bail?: boolean;
  startMs?: number;
  testMs?: number;
}

export const SUITE_LEVELS = ['tests', 'files'] as const;

export const identityOf = ({ title, file = 'tests/all.test' }: SimulatedTest): Test => ({
  id: testId(file, title),
  name: `${file}::${title}`,
  title,
  file,
});

/** A test runner that understands selections. */
export function suite(
  tests: readonly SimulatedTest[],
  { quiet, bail, startMs = 200, testMs = 600 }: RunnerHabits = {},
): Script {
  const identities = tests.map(identityOf);
  return (surroundings): Outcome => {
    const { selection } = surroundings;
    const selected = new Set(selection?.tests.map(({ id, file }) => (selection.level === 'tests' ? id : file)));
    const failed: FailedTest[] = [];
    const order: Test[] = [];
    const [passed, skipped, ranBefore]: [string[], string[], string[]] = [[], [], []];
    for (const [index, test] of identities.entries()) {
      if (
        (selection && !selection.all && !selected.has(test.id) && !selected.has(test.file)) ||
        (bail && failed.length > 0)
      )
        continue;
      const outcome = tests[index]!.check({ ...surroundings, ranBefore });
      if (outcome === 'skip') skipped.push(test.id);
      if (typeof outcome === 'string') continue;
      ranBefore.push(test.title);
      order.push({ ...test, scope: testId(test.file!) });
      if (outcome === true) passed.push(test.id);
      else failed.push({ ...test, message: outcome ? outcome.message : 'AssertionError: the sum is wrong' });
    }

    const listsPassed = !quiet || selection !== undefined;
    const milliseconds = startMs + testMs * ranBefore.length;
    const results = {
      runner: 'simulated',
      failed,
      passed: listsPassed ? packIds(passed) : '',
      skipped: listsPassed ? packIds(skipped) : '',
      ...(surroundings.recipe.select?.trial?.lists && { order }),
      listsPassed,
      complete: !(bail && failed.length > 0),
      counts: { ran: ranBefore.length, skipped: skipped.length },
      milliseconds,
    };
    const output = [...new Set(failed.map(({ message }) => message))].join('\n');
    return { code: failed.length > 0 ? 1 : 0, output, results, milliseconds };
  };
}
