import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { commitId, runSchema } from '../probe/run.ts';
import { runV1Schema } from './stored-runs.ts';

const commits = z.array(commitId).max(LIMITS.listEntries);
const testIds = z.array(z.string().max(64));

const common = z.object({
  /** A fingerprint of the scripts and of the options that shape a run. Runs count only under the same one. */
  script: z.string().max(64),
  bad: commitId,
  goods: commits,
  status: z.string().max(20),
  culprit: commitId.optional(),
  /** What reverting the culprit did. */
  revert: z.string().max(20).optional(),
  /** Names of failing tests that this hunt was not about, where it does not list its own. */
  excused: z.array(z.string().max(1000)).max(1000),
});

const currentSchema = common.extend({
  version: z.literal(2),
  /** Commits at which the test passed again after an earlier break. */
  restarts: commits,
  /** The tests that it was about. Empty for the command as a whole. */
  tests: testIds,
  /** Those of them whose results the runs still hold. */
  witnesses: testIds,
  /** Fingerprints of the workflow steps that failed, where firstbad read the job itself. */
  steps: z.array(z.string().max(64)).max(1000).optional(),
  /** The culprit was found with the test carried into older commits. */
  carried: z.boolean().optional(),
  dependency: z
    .object({ name: z.string().max(300), from: z.string().max(300).nullable(), to: z.string().max(300) })
    .optional(),
  /** The commit of a second checkout that broke the test. */
  upstream: z.object({ path: z.string().max(5000), commit: commitId, lastGood: commitId }).optional(),
  runs: z.array(runSchema).max(LIMITS.runs),
});

/** What one hunt hands to a later one. It holds no script: whoever can edit it must not be able to run code. */
export type SavedHunt = z.infer<typeof currentSchema>;

const v1Schema = common
  .extend({ version: z.literal(1), floors: commits, runs: z.array(runV1Schema).max(LIMITS.runs) })
  .transform(({ floors, ...saved }): SavedHunt => ({
    ...saved,
    version: 2,
    restarts: floors,
    tests: [],
    witnesses: [],
  }));

/** Reads any version. Throws if it is damaged. */
export const readSavedHunt = (json: string): SavedHunt => z.union([currentSchema, v1Schema]).parse(JSON.parse(json));

export const isUnfinished = (status: string): boolean => status === 'incomplete' || status === 'aborted';

export const writeSavedHunt = (saved: SavedHunt): string => JSON.stringify(saved);

/** For a hunt of which only the range is known. */
export const savedRange = (bad: string, goods: string[]): SavedHunt => ({
  version: 2,
  script: '',
  bad,
  goods,
  status: 'damaged',
  restarts: [],
  tests: [],
  witnesses: [],
  excused: [],
  runs: [],
});

export interface EarlierHunt {
  saved: SavedHunt;
  /** `again`: somebody asked for this hunt once more. `later`: the test fails on a later night. */
  occasion: 'again' | 'later';
}
