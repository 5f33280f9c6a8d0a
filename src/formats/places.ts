import { gunzipSync, gzipSync } from 'node:zlib';
import * as z from 'zod';
import { commitId } from '../probe/run.ts';

/** How an issue's failure stands in one job or matrix leg, on one branch. */
const placeSchema = z.looseObject({
  /** A fingerprint of the job, which its legs share, and its name without their values. */
  job: z.string(),
  jobName: z.string(),
  branch: z.string(),
  /** A fingerprint of the leg's own name. Missing where only other legs have reported on it. */
  test: z.string().optional(),
  /** Its matrix values, joined. */
  leg: z.string().optional(),
  /** What the run's list of jobs calls it, and the matrix values that this name shows. */
  listedAs: z.string().optional(),
  values: z.record(z.string(), z.string()).optional(),
  /** How many legs the list calls that, where it is several. A place that only others reported stands for them all. */
  namesakes: z.int().min(2).optional(),
  /** How many legs the matrix has. Set where the issue lists the legs that pass too. */
  legs: z.int().min(1).optional(),
  /** A fingerprint of the schedule that ran it. Runs of one schedule have the same legs, unless somebody removes one. */
  schedule: z.string().optional(),
  /**
   * `unchecked`: it is red, and has not said whether for this reason. `other`: it is red for another reason.
   * `unknown`: it left out the step, its conclusion may hide a failure, or its hunt could not tell.
   */
  state: z.enum(['fails', 'unchecked', 'passes', 'other', 'running', 'cancelled', 'unknown']).catch('unknown'),
  /** When it last reported, and in which workflow run. */
  lastSeen: z.iso.datetime(),
  run: z.int().optional(),
  /** Where it last failed, with the good commit and the result of that hunt. */
  bad: commitId,
  good: commitId.optional(),
  status: z.string().optional(),
  /** Ids of the tests that fail there, and the first one's name. None where the command as a whole is the failure. */
  tests: z.array(z.string()).optional(),
  firstTest: z.string().optional(),
  /** For a failure that comes and goes: how many passes in a row show that it is fixed, and how many it has had. */
  passesNeeded: z.int().min(1).optional(),
  passes: z.int().min(1).optional(),
  /** Where it passed, once that was proof enough. */
  fixedAt: commitId.optional(),
  /** Fingerprints of the steps that failed there, by which another leg can tell that it passes again. */
  steps: z.array(z.string()).optional(),
  /** The `steps` of its hunt, which go by the workflow file and not by the API. */
  hunted: z.array(z.string()).optional(),
  /** This leg's packed hunt, where the state is another leg's and repeating the runs would cost too much. */
  hunt: z.string().optional(),
});

export type Place = z.infer<typeof placeSchema>;

export const PLACE_STATE_LIMIT = 8000;
const PLAIN_LIMIT = 2000;
const PACKED_LIMIT = 20_000;
const UNPACKED_LIMIT = 8 * 1024 ** 2;

/** It keeps its issue open. */
export const isFailing = ({ state }: Place): boolean => state === 'fails' || state === 'unchecked';

/** Reads a list, or a packed one. Gives nothing for one that is damaged. */
export const placesSchema = z
  .preprocess((stored) => (typeof stored === 'string' ? unpack(stored) : stored), z.array(placeSchema))
  .optional()
  .catch(undefined);

function unpack(packed: string): unknown {
  try {
    return JSON.parse(gunzipSync(Buffer.from(packed, 'base64'), { maxOutputLength: UNPACKED_LIMIT }).toString());
  } catch {
    return null;
  }
}

/** A few stay readable. Where even packing is not enough, what is missed least goes first. */
export function packPlaces(all: readonly Place[]): readonly Place[] | string {
  if (JSON.stringify(all).length <= PLAIN_LIMIT) return all;
  for (let places = all; ;) {
    const packed = gzipSync(JSON.stringify(places), { level: 9 }).toString('base64');
    if (packed.length <= PACKED_LIMIT) return packed;
    places = lighter(places);
  }
}

function lighter(places: readonly Place[]): Place[] {
  // The later half of the hunts is dropped. Those that stay can finish on another night, and then free their room.
  const hunts = places.filter(({ hunt }) => hunt);
  const dropped = new Set(hunts.slice(hunts.length >> 1));
  if (hunts.length > 0) return places.map((one) => (dropped.has(one) ? { ...one, hunt: undefined } : one));
  if (places.some(({ tests }) => tests))
    return places.map((one) => ({ ...one, tests: undefined, firstTest: undefined }));
  const worth = (place: Place) => `${Number(isFailing(place))} ${place.lastSeen}`;
  return places.toSorted((a, b) => worth(a).localeCompare(worth(b))).slice(Math.ceil(places.length / 10));
}
