import { createHash } from 'node:crypto';
import * as z from 'zod';

const ID_LENGTH = 10;

export const testSchema = z.object({
  /** The same in every run of this test, on any machine and under any selection. */
  id: z.string().length(ID_LENGTH),
  /** As people know it, such as "tests/test_cart.py::test_total" or "cart > adds up". */
  name: z.string().max(1000),
  /** The part of the name that stands in the source, and so survives a move. */
  title: z.string().max(1000),
  /** With forward slashes. From the repository's root where that is known, and otherwise a tail of that path. */
  file: z.string().max(1000).optional(),
  /** Stands for a file or package that could not be loaded or built. */
  wholeFile: z.boolean().optional(),
  /** What else its runner needs to select it. */
  address: z.array(z.string().max(1000)).max(50).optional(),
});

const failedTestSchema = testSchema.extend({
  /** The assertion, with expected and actual, and the project's own stack frames. Empty if there was no room. */
  message: z.string().max(10_000),
});

export const resultsSchema = z.object({
  runner: z.string().max(40),
  /** In the order in which they were reported. */
  failed: z.array(failedTestSchema),
  /** Ids, sorted and joined, since there may be hundreds of thousands. */
  passed: z.string(),
  skipped: z.string(),
  /** False for a quiet runner, which names only what failed. */
  listsPassed: z.boolean(),
  /** The runner came to its end, and did not give up at a failure. */
  complete: z.boolean(),
  /** How many tests passed or failed, and how many were skipped, where that is known. */
  counts: z.object({ ran: z.int().min(0), skipped: z.int().min(0) }).optional(),
  /** How long the tests took by the runner's own word. */
  milliseconds: z.number().min(0).optional(),
});

export type Test = z.infer<typeof testSchema>;
export type FailedTest = z.infer<typeof failedTestSchema>;
export type TestResults = z.infer<typeof resultsSchema>;

/** What one run shows of one test. */
export type Sighting =
  | { status: 'failed'; test: FailedTest }
  | { status: 'passed' }
  | { status: 'skipped' }
  /** The runner came to its end, and the test was not among those that it ran. */
  | { status: 'absent' }
  /** The runner came to its end and does not list what passed: the test passed, or was not there. */
  | { status: 'unlisted' }
  /** The runner stopped early, or could not load the test's file. */
  | { status: 'unreached' };

export const testId = (...parts: (string | number)[]): string =>
  createHash('sha1').update(parts.join('\0')).digest('base64url').slice(0, ID_LENGTH);

export const packIds = (ids: readonly string[]): string => ids.toSorted().join('');

function hasId(packed: string, id: string): boolean {
  for (let low = 0, high = packed.length / ID_LENGTH; low < high;) {
    const middle = (low + high) >> 1;
    const found = packed.slice(middle * ID_LENGTH, (middle + 1) * ID_LENGTH);
    if (found === id) return true;
    if (found < id) low = middle + 1;
    else high = middle;
  }
  return false;
}

export function lookUp(results: TestResults, test: Test): Sighting {
  const failed = results.failed.find(({ id }) => id === test.id);
  if (failed) return { status: 'failed', test: failed };
  if (hasId(results.passed, test.id)) return { status: 'passed' };
  if (hasId(results.skipped, test.id)) return { status: 'skipped' };
  const didNotLoad = results.failed.some(({ wholeFile, file }) => wholeFile && (!test.file || file === test.file));
  if (!results.complete || didNotLoad) return { status: 'unreached' };
  if (results.counts?.ran === 0) return { status: 'absent' };
  return { status: results.listsPassed && !test.wholeFile ? 'absent' : 'unlisted' };
}

/** The results without what is about other tests, for where room is short. */
export function keepOnly(results: TestResults, tests: readonly Test[]): TestResults {
  const ids = new Set(tests.map(({ id }) => id));
  const among = (packed: string) => packIds([...ids].filter((id) => hasId(packed, id)));
  return {
    ...results,
    failed: results.failed.filter(({ id, wholeFile }) => ids.has(id) || wholeFile),
    passed: among(results.passed),
    skipped: among(results.skipped),
  };
}
