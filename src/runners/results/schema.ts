import * as z from 'zod';
import { ID_LENGTH } from './ids.ts';

const id = z.string().length(ID_LENGTH);
const count = z.int().min(0);
/** Ids, sorted and joined, since there may be hundreds of thousands. */
const packedIds = z.string();

/** What tells a test from others of its name. */
const twinsSchema = z.object({
  /** How many of them passed or failed, with this one. */
  of: count,
  /** Its place among those, where the runner lists them all. */
  place: count.optional(),
  /** Its place among those that failed in its file. */
  rank: count,
  /** The others' exact names, where they differ in something like a time or a port. */
  others: packedIds.max(1000).optional(),
});

export const testSchema = z.object({
  /** The same in every run of this test, on any machine and under any selection. */
  id,
  /** As people know it, such as "tests/test_cart.py::test_total" or "cart > adds up". */
  name: z.string().max(1000),
  /** The part of the name that stands in the source, and so survives a move. */
  title: z.string().max(1000),
  /** With forward slashes. From the repository's root where that is known, and otherwise a tail of that path. */
  file: z.string().max(1000).optional(),
  /** Stands for a file or package that could not be loaded or built, or a hook that kept tests from running. */
  wholeFile: z.boolean().optional(),
  /** What else its runner needs to select it. */
  address: z.array(z.string().max(1000)).max(50).optional(),
  /** The runner that reported it, or "junit", or "checker". */
  runner: z.string().max(40).optional(),
  /** The runner that wrote its JUnit report, where that is known. */
  writer: z.string().max(40).optional(),
  /** The id that it shares with tests of its name, where that is not `id`. */
  listedAs: id.optional(),
  twins: twinsSchema.optional(),
  /** Where several calls ran its file and nothing says in which package: how many did, and in which it failed. */
  calls: z.object({ of: count, failedIn: z.array(count).max(100) }).optional(),
  /** The workspace package or test binary that it ran in. */
  group: z.string().max(1000).optional(),
  /** Its file or package, as in `files`. */
  scope: id.optional(),
  /** The parts of the script that hold it, as in `ended`: its runner's call, and its file in that call. */
  parts: z.array(id).max(2).optional(),
  /** Its runner was seen to go on after a failure. */
  noBail: z.boolean().optional(),
});

const failedTestSchema = testSchema.extend({
  /** The assertion, with expected and actual, and the project's own stack frames. Empty if there was no room. */
  message: z.string().max(10_000),
  /** The suite that it lies in, where the runner lists suites like tests. */
  within: id.optional(),
  /** All its assertions that failed, where the runner goes on after one and names each. */
  assertions: packedIds.optional(),
});

/** What a runner that shuffles its tests needs to repeat the order. */
export const seedSchema = z.object({
  by: z.enum(['pytest-randomly', 'pytest-random-order', 'jest', 'vitest', 'go']),
  value: z.string().regex(/^-?\d{1,20}$/),
});

export const MOST_LISTED = 50_000;

export const resultsSchema = z.object({
  runner: z.string().max(40),
  /** In the order in which they were reported. */
  failed: z.array(failedTestSchema),
  passed: packedIds,
  skipped: packedIds,
  /** Failures for which `failed` had no room. */
  alsoFailed: packedIds.optional(),
  /** Tests that were named but got no verdict of their own, such as cancelled ones. */
  unreached: packedIds.optional(),
  /** False for a quiet runner, which names only what failed. */
  listsPassed: z.boolean(),
  /** The files or packages in which tests ran, where the runner names them all. */
  files: packedIds.optional(),
  /** The runner came to its end, and did not give up at a failure. */
  complete: z.boolean(),
  /** The parts of a failing script that came to their end. It may have had more, which never began. */
  ended: packedIds.optional(),
  /** Parts whose output would be the same if they had given up at their first failure. */
  endedOrBailed: packedIds.optional(),
  /** How many tests passed or failed, and how many were skipped, where that is known. */
  counts: z.object({ ran: count, skipped: count }).optional(),
  /** The runners that the script called more than once. */
  repeated: z.array(z.string()).optional(),
  /** The script passed although a checker complained. */
  toleratesComplaints: z.boolean().optional(),
  /** How long the tests took by the runner's own word. */
  milliseconds: z.number().min(0).optional(),
  seed: seedSchema.optional(),
  /** The tests as they ran, for a run that was made to learn that. */
  order: z.array(testSchema).optional(),
});

export type Seed = z.infer<typeof seedSchema>;
export type Test = z.infer<typeof testSchema>;
export type FailedTest = z.infer<typeof failedTestSchema>;
export type TestResults = z.infer<typeof resultsSchema>;
