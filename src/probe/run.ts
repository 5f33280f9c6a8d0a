import * as z from 'zod';
import { installedSchema, installSchema } from '../dependencies/install.ts';
import { memoizeByIdentity } from '../memoize.ts';
import { resultsSchema, seedSchema, testSchema } from '../runners/results/schema.ts';

export const commitId = z.string().regex(/^([0-9a-f]{40}|[0-9a-f]{64})$/);
const lines = z.array(z.string().max(1000)).max(500);

/** A failing test, which comes last, after others that are chosen for it. Such a run says nothing of a commit. */
const trialSchema = z.object({
  tests: z.array(testSchema).min(1),
  seed: seedSchema.optional(),
  /** The results are to name every test, in order. */
  lists: z.boolean().optional(),
  /** The whole suite is run all the same. */
  all: z.boolean().optional(),
});

const undoSchema = z.object({ of: commitId, hunks: z.array(z.int().min(0)) });

export const recipeSchema = z.object({
  commit: commitId,
  /** Applied on top, to make an untestable commit testable. */
  repair: commitId.optional(),
  /** Undone on top. */
  revert: commitId.optional(),
  /** Undone after that, in this order. */
  alsoRevert: z.array(commitId).max(100).optional(),
  /** Merged in. */
  merge: commitId.optional(),
  /** Marks a run of the search that began when this commit was seen to pass after a first culprit. */
  restart: commitId.optional(),
  /**
   * Tests, taken from a later commit. `drop` are the names that they had before. With `patch`, only what that commit
   * changed in `paths` is applied, and `withCode` says that those are not only tests.
   */
  carry: z
    .object({
      from: commitId,
      paths: lines,
      drop: lines,
      patch: z.boolean().optional(),
      withCode: z.boolean().optional(),
    })
    .optional(),
  /** Files and folders that are deleted, to see whether the tests read them. */
  remove: lines.optional(),
  /** Hunks of a commit, by their place in it, that are taken out. */
  undo: undoSchema.optional(),
  /** What another repository is set to: a submodule, or a second checkout of the job's. */
  upstream: z
    .object({
      path: z.string().max(5000),
      isSubmodule: z.boolean(),
      commit: commitId,
      repair: commitId.optional(),
      undo: undoSchema.optional(),
    })
    .optional(),
  install: installSchema.optional(),
  /** Only some tests are run. `key` tells one selection from another. */
  select: z
    .object({ level: z.enum(['tests', 'files']), key: z.string().max(64), trial: trialSchema.optional() })
    .optional(),
  /** In a fresh worktree, whatever `isolate` says. */
  clean: z.boolean().optional(),
});

const signatureSchema = z.object({
  /** The failing tests or compiler errors, where the output has a known format. */
  names: lines,
  /** The telling words of each line that reads like an error, and of the last lines. */
  errors: lines,
  tail: lines,
  /** The output says that a file or command is not there. */
  missing: z.boolean(),
});

const notRunCause = z.enum(['conflict', 'no-change', 'checkout', 'submodule', 'no-directory', 'no-selection']);

const faultSchema = z.object({
  kind: z.enum(['disk', 'network', 'memory', 'in-use']),
  /** The line of output that says so. */
  line: z.string().max(1000),
});

const endingSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('exit'), code: z.int().min(0), signal: z.string().max(20).optional() }),
  z.object({ kind: z.literal('timeout') }),
  z.object({
    kind: z.literal('not-run'),
    cause: notRunCause,
    path: z.string().max(5000).optional(),
  }),
]);

export const runSchema = recipeSchema.extend({
  id: z.string().regex(/^\w{1,32}$/),
  /** The script that gave the ending. A `setup` that ends with 0 was all that the hunt needed. */
  stage: z.enum(['setup', 'run']),
  ending: endingSchema,
  milliseconds: z.number().min(0),
  /** The `fixes` that were applied. */
  applied: z.array(commitId).max(1000).optional(),
  /** What a merge came to. */
  tree: commitId.optional(),
  /** What taking out the hunks of `undo` came to, at a later commit. */
  patch: z.string().max(40_000).optional(),
  matchedPattern: z.boolean().optional(),
  /** A pattern written /text/i matched with its flags, and not as written. */
  matchedWithFlags: z.boolean().optional(),
  value: z.number().optional(),
  /** What `metric-pattern` captured, where that is not clearly one number. */
  unreadable: z.string().max(100).optional(),
  signature: signatureSchema.optional(),
  excerpt: z.string().max(40_000).optional(),
  /** The lines of a passing run that read like errors. */
  complaints: lines.optional(),
  /** A passing run says that it took something from a cache. */
  cached: z.boolean().optional(),
  /** The numbers in the last lines of output, each by the word beside it. */
  figures: z.record(z.string().max(100), z.number()).optional(),
  /** What became of each test, where the output or a JUnit report says. */
  results: resultsSchema.optional(),
  /** Set where a failing run's output reads like trouble with the machine. */
  fault: faultSchema.optional(),
  /** The narrow command, as a person would type it. */
  command: z.string().max(10_000).optional(),
  /** The part of `milliseconds` that `run` took. */
  testMilliseconds: z.number().min(0).optional(),
  installed: installedSchema.optional(),
});

/** What to put in the checkout. */
export type Recipe = z.infer<typeof recipeSchema>;
export type Carry = NonNullable<Recipe['carry']>;
export type Trial = z.infer<typeof trialSchema>;
export type Signature = z.infer<typeof signatureSchema>;
export type NotRunCause = z.infer<typeof notRunCause>;
export type MachineFault = z.infer<typeof faultSchema>;
export type Ending = z.infer<typeof endingSchema>;
/** The facts of one test run. Its verdict is not among them, as that depends on how the bad commit fails. */
export type Run = z.infer<typeof runSchema>;

/** The commit's own code, at most made testable: no experiment on it. */
export const isOfRange = ({ revert, merge, undo, remove, install, upstream }: Recipe): boolean =>
  !revert && !merge && !undo && !remove && !install && !upstream;

/** It tries another order of tests or another repository's commit, and says nothing of any commit of ours. */
export const isTrial = ({ select, upstream }: Recipe): boolean => !!(select?.trial ?? upstream);

/** The commit as it is, with nothing applied, undone or installed specially. */
export const isPlain = (recipe: Recipe): boolean => isOfRange(recipe) && !recipe.repair && !recipe.carry;

/** Equal for recipes that test the same files, however much of the suite they run and wherever. */
export const contentKey = memoizeByIdentity((recipe: Recipe): string => {
  if (isPlain(recipe)) return recipe.commit;
  const { commit, repair, revert, alsoRevert, merge, carry, remove, undo, install, upstream } = recipe;
  return JSON.stringify(
    [commit, repair, revert, alsoRevert, merge, carry, remove, undo, install, upstream],
    sortedKeys,
  );
});

/** Asking the registry for dates changes nothing of what is tested. */
export const withoutLookUp = (recipe: Recipe): Recipe =>
  recipe.install?.lookUp ? { ...recipe, install: { ...recipe.install, lookUp: undefined } } : recipe;

// Stored recipes come back with their keys in the schema's order.
const sortedKeys = (_: string, value: unknown) =>
  value === null || typeof value !== 'object' || Array.isArray(value)
    ? value
    : Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b)));
