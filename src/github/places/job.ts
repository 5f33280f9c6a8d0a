import type { Marker } from '../../formats/issue-body.ts';
import type { Place } from '../../formats/places.ts';
import { fingerprint } from '../../hunt/prepare/fingerprint.ts';
import type { Step } from '../step.ts';
import { withoutValues } from './leg-names.ts';

/** What tells this job from others, and where it ran tonight. */
export interface Job {
  /** The fingerprint of its name, and those of the names that earlier releases gave it. */
  test: string;
  formerTests?: readonly string[];
  branch: string;
  /** What version 1 took for the branch. */
  formerBranch?: string;
  /** What the legs of a matrix share: a fingerprint, and the name without their values. */
  id: string;
  name: string;
  /** This leg's matrix values, joined, and how many legs there are. */
  leg?: string;
  legs?: number;
  values?: Record<string, string>;
  /** What the run's list of jobs calls this leg. */
  listedAs?: string;
  run?: number;
}

const LONGEST_NAME = 200;
const MOST_VALUES = 8;

/** A re-bisect runs in another workflow, on behalf of the job whose hunt the issue shows. */
export function jobOf({ test, formerTests, name, runner, redact }: Step, asked?: { marker: Marker }): Job {
  const { tested, matrix, runId: run } = runner;
  if (asked) {
    const { marker } = asked;
    const { job: id, jobName, listedAs } = leadOf(marker) ?? jobFromName(marker);
    return { test: marker.test, branch: marker.branch, id, name: jobName, leg: marker.leg, listedAs, run };
  }
  const jobName = matrix ? withoutValues(name, matrix) : name;
  const stored = (text: string) => redact(text).slice(0, LONGEST_NAME);
  return {
    test,
    formerTests,
    branch: tested.branch,
    formerBranch: tested.event.branch,
    id: matrix ? fingerprint(jobName) : test,
    name: stored(jobName),
    leg: matrix && stored(matrix.label),
    legs: matrix?.total,
    values:
      matrix &&
      Object.fromEntries(
        Object.entries(matrix.values)
          .slice(0, MOST_VALUES)
          .map(([key, value]) => [key, stored(value)]),
      ),
    listedAs: matrix && stored(runner.job.nameWithMatrix),
    run,
  };
}

/**
 * Whether a place or a marker is this very leg's, on whatever branch. Legs that were given one `name` differ in `leg`,
 * and a job of that name without a matrix speaks for them all.
 */
export const isOfLeg = (job: Job, { test, leg }: Pick<Place, 'test' | 'leg'>): boolean =>
  (test === job.test || !!job.formerTests?.includes(test ?? '')) &&
  (leg === undefined || job.leg === undefined || leg === job.leg);

export const isHere = (job: Job, place: Place): boolean =>
  place.branch === job.branch &&
  (place.test === undefined
    ? place.job === job.id && [place.listedAs, undefined].includes(job.listedAs)
    : isOfLeg(job, place));

/** This leg or another of its matrix, on this branch. */
export const isOfJob = (job: Job, place: Place): boolean =>
  place.branch === job.branch && (place.job === job.id || isHere(job, place));

export const ownPlace = (job: Job, marker: Marker): Place | undefined =>
  placesOf(marker, job).find((place) => isHere(job, place));

/** The place whose hunt the page and state show. */
export const leadOf = (marker: Marker, job?: Job): Place | undefined =>
  placesOf(marker, job).find(
    ({ test, leg, branch }) => test === marker.test && leg === marker.leg && branch === marker.branch,
  );

export const concernsJob = (job: Job, marker: Marker): boolean =>
  placesOf(marker, job).some((place) => isOfJob(job, place));

/** This leg has had the failure, whether or not it has passed since. */
export function hasFailedHere(job: Job, marker: Marker): boolean {
  const place = ownPlace(job, marker);
  return place?.state === 'fails' || place?.fixedAt !== undefined;
}

/** False for an issue that an earlier release filed for one leg, since the others may have their own. */
export function listsLegsOf(job: Job, marker: Marker): boolean {
  const places = placesOf(marker, job).filter((place) => isOfJob(job, place));
  return places.length === 0 ? marker.places !== undefined : places.some(({ legs }) => legs !== undefined);
}

/** Earlier releases filed an issue for each leg, and knew only its branches. */
export function placesOf(marker: Marker, job?: Job): Place[] {
  if (marker.places) return marker.places;
  const { test, branch, bad, lastSeen, good, status, tests, passesNeeded } = marker;
  const isMislabelled = job && isOfLeg(job, marker) && branch === job.formerBranch;
  const sightings = marker.branches ?? [{ name: isMislabelled ? job.branch : branch, bad, lastSeen }];
  return sightings.map(({ name, ...sighting }) => ({
    ...{ ...jobFromName(marker), test, good, status, tests, passesNeeded, ...sighting },
    branch: name,
    state: sighting.fixedAt ? 'passes' : 'fails',
  }));
}

function jobFromName({ name, test }: Marker): Pick<Place, 'job' | 'jobName' | 'listedAs'> {
  const [, workflow, key, values] = /^(.* \/ )([\w-]+)( \(.*)$/.exec(name) ?? [];
  if (values === undefined) return { job: test, jobName: name };
  return { job: fingerprint(workflow! + key), jobName: workflow! + key, listedAs: key + values };
}
