import { gunzipSync, gzipSync } from 'node:zlib';
import * as z from 'zod';
import { commitId, isPlain, type Run } from '../probe/run.ts';
import { packPlaces, placesSchema } from './places.ts';
import { readSavedHunt, writeSavedHunt, type SavedHunt } from './saved-hunt.ts';

/** How the failure stood on one branch, before a marker had `places`. */
const sightingSchema = z.looseObject({
  name: z.string(),
  /** Where it last failed, and when. */
  bad: commitId,
  lastSeen: z.iso.datetime(),
  /** How often it has passed since. */
  passes: z.int().min(1).optional(),
  /** Where it passed, once that was proof enough. */
  fixedAt: commitId.optional(),
});

const revertSchema = z.looseObject({
  culprit: commitId,
  pull: z.int().min(1),
  /** The branch that it is to be merged into. */
  base: z.string(),
  /** The commit that we pushed. */
  head: commitId.optional(),
  /** It is closed, and is never touched again. */
  isOver: z.boolean().optional(),
});

const markerSchema = z.looseObject({
  /** The job whose hunt the page and the state show: a fingerprint of its full name, and its matrix values. */
  test: z.string(),
  leg: z.string().optional(),
  name: z.string(),
  status: z.string(),
  culprit: commitId.optional(),
  /** The culprit added a test that has never passed. */
  addedTest: z.boolean().optional(),
  /** The commit whose tests brought the culprit's bug to light. */
  exposedBy: commitId.optional(),
  /** The commit that the issue named before a re-bisect corrected it. */
  corrects: commitId.optional(),
  /** The release that broke the test. */
  dependency: z.looseObject({ name: z.string(), version: z.string() }).optional(),
  /** Ids of the tests that fail anywhere. There are none where the command as a whole is the failure. */
  tests: z.array(z.string()).optional(),
  /** For a failure that comes and goes: how many passes in a row show that it is fixed. */
  passesNeeded: z.int().min(1).optional(),
  /** As we last wrote it, which shows whether a person has changed it. */
  title: z.string().optional(),
  good: commitId.optional(),
  /** Where the test last failed. */
  bad: commitId,
  branch: z.string(),
  branches: z.array(sightingSchema).optional(),
  places: placesSchema,
  /** The workflow run that last told the followers of failing tests. */
  toldIn: z.int().optional(),
  /** Nonces of the latest edits, by which a job sees whether its own has arrived and still stands. */
  edits: z.array(z.string()).optional(),
  since: z.iso.datetime(),
  lastSeen: z.iso.datetime(),
  times: z.int().min(1),
  /** Commits whose authors this issue has the job of notifying. */
  claims: z.array(commitId),
  /** False between claiming a commit and notifying its author. */
  announced: z.boolean(),
  /** The job that is notifying just now. */
  claimedBy: z.looseObject({ job: z.string(), at: z.iso.datetime(), inTurn: z.boolean().optional() }).optional(),
  /** The channels that have not reached the author yet, which the next job makes up for. */
  owed: z.array(z.string()).optional(),
  revert: revertSchema.optional(),
  /** The job whose hunt the page shows has `revert-pr` set, so the others need not try. */
  reverts: z.boolean().optional(),
  /** Tells our own creation from another job's when the reply was lost. */
  nonce: z.string(),
  /** The login that wrote the issue. */
  by: z.string().optional(),
  /** The nightly's `notify`, and fingerprints of its `never-notify`, which a re-bisect honours too. */
  notify: z.array(z.string()).optional(),
  neverNotify: z.array(z.string()).optional(),
  closedByUs: z.string().optional(),
  /** The commit at which the test was green when we closed it. */
  mendedAt: commitId.optional(),
  reopened: z.boolean().optional(),
  /** It was opened again for a place that had not had the failure, and so is still ours to close. */
  reopenedElsewhere: z.boolean().optional(),
  duplicate: z.boolean().optional(),
});

export type Marker = z.infer<typeof markerSchema>;
export type RevertRecord = z.infer<typeof revertSchema>;

/** An issue's body. People may write above and below our part, and that is kept. */
export interface Body {
  before: string;
  marker: Marker;
  page: string;
  /** Still packed, since most readers need only the marker. */
  state: string;
  after: string;
}

export const BODY_LIMIT = 65_536;
/** So many stand for all, where more tests fail. */
export const MOST_TEST_IDS = 300;
const STATE_LIMIT = 24_000;
const UNPACKED_STATE_LIMIT = 8 * 1024 ** 2;
const MARKER = /<!-- firstbad:v1 (\{[^\n]*?\}) -->/;
const STATE = /<!-- firstbad-state:v1 ([^]*?)-->/;

export function parseBody(body: string): Body | undefined {
  const match = MARKER.exec(body);
  const marker = match && markerSchema.safeParse(tryJson(match[1]!)).data;
  if (!marker) return undefined;
  const rest = body.slice(match.index + match[0].length);
  const state = STATE.exec(rest);
  const after = state ? rest.slice(state.index + state[0].length) : '';
  return {
    before: body.slice(0, match.index),
    marker,
    page: rest.slice(0, state?.index).trim(),
    state: state?.[1]?.trim() ?? '',
    after,
  };
}

export function writeBody({ before, marker, page, state, after }: Body): string {
  // Nothing in a name may end the comment or look like a mention.
  const json = JSON.stringify({ ...marker, places: marker.places && packPlaces(marker.places) }).replace(
    /[<>@#]|(?<=-)-/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `${before}<!-- firstbad:v1 ${json} -->\n\n${page.trim()}\n\n<!-- firstbad-state:v1 ${state} -->${after}`;
}

export function packState(saved: SavedHunt, limit = STATE_LIMIT): string {
  const isAtBad = (run: Run) => run.commit === saved.bad && isPlain(run);
  const reference = saved.runs.findLast((run) => isAtBad(run) && run.excerpt);
  // Only the bad commit's output is ever read again.
  let runs = saved.runs.map((run) =>
    run === reference ? { ...run, excerpt: run.excerpt?.slice(0, 6000) } : { ...run, excerpt: undefined },
  );
  for (;;) {
    const packed = gzipSync(writeSavedHunt({ ...saved, runs }), { level: 9 }).toString('base64');
    if (packed.length <= limit) return packed;
    if (runs.length === 0) return '';
    // The oldest runs bound the range most loosely, so they are the cheapest to do without.
    runs = runs.slice(Math.ceil(runs.length / 10));
  }
}

/** Gives nothing if the state is damaged. */
export function unpackState(state: string): SavedHunt | undefined {
  try {
    const json = gunzipSync(Buffer.from(state, 'base64'), { maxOutputLength: UNPACKED_STATE_LIMIT }).toString();
    return readSavedHunt(json);
  } catch {
    return undefined;
  }
}

function tryJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
