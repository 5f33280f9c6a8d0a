import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { commitId, runSchema } from '../probe/run.ts';

export const savedHuntSchema = z.object({
  version: z.literal(1),
  /** A fingerprint of the scripts and of the options that shape a run. Runs count only under the same one. */
  script: z.string().max(64),
  bad: commitId,
  goods: z.array(commitId).max(LIMITS.listEntries),
  /** Commits at which the test passed again after an earlier break. */
  floors: z.array(commitId).max(LIMITS.listEntries),
  status: z.string().max(20),
  culprit: commitId.optional(),
  /** What reverting the culprit did. */
  revert: z.string().max(20).optional(),
  /** Failing tests that belong to an older regression. */
  excused: z.array(z.string().max(1000)).max(1000),
  runs: z.array(runSchema).max(LIMITS.runs),
});

/** What one hunt hands to a later one. It holds no script: whoever can edit it must not be able to run code. */
export type SavedHunt = z.infer<typeof savedHuntSchema>;

export interface EarlierHunt {
  saved: SavedHunt;
  /** `again`: somebody asked for this hunt once more. `later`: the test fails on a later night. */
  occasion: 'again' | 'later';
}
