import type { Marker } from '../../formats/issue-body.ts';
import { isFailing, type Place } from '../../formats/places.ts';
import type { GitHub } from '../api/client.ts';
import { isBranchGone } from '../api/refs.ts';
import { listJobs } from '../runs/jobs.ts';
import { isOfJob, listsLegsOf, ownPlace, placesOf } from './job.ts';
import { passedStepsOf } from './lineup.ts';
import type { Visit } from './record.ts';

/** What GitHub knows of the failing places that will never say it themselves. */
export interface SilentPlaces {
  goneBranches: ReadonlySet<string>;
  /** The names of the legs that were red, are running now, and were green in a run between. */
  recovered: ReadonlySet<string | undefined>;
}

/** A leg without a firstbad step that ends after this one, so that this one never sees how its run went. */
export const isSlowAndSilent = (place: Place, { job, lineup }: Visit): boolean =>
  place.state === 'unchecked' &&
  place.test === undefined &&
  isOfJob(job, place) &&
  !!lineup?.others.some(({ listedAs, state }) => listedAs === place.listedAs && state === 'running');

export async function learnOfSilentPlaces(github: GitHub, marker: Marker, visit: Visit): Promise<SilentPlaces> {
  const { job } = visit;
  const own = ownPlace(job, marker);
  const failing = own || listsLegsOf(job, marker) ? placesOf(marker, job).filter(isFailing) : [];
  const goneBranches = new Set<string>();
  for (const branch of new Set(failing.map((place) => place.branch)))
    if (branch !== job.branch && (await isBranchGone(github, branch))) goneBranches.add(branch);

  const lastRun = own?.run ?? 0;
  const slow = failing.filter((place) => isSlowAndSilent(place, visit) && lastRun > (place.run ?? Infinity));
  const jobs = slow.length > 0 ? await listJobs(github, lastRun).catch(() => []) : [];
  const hasRecovered = ({ listedAs, steps }: Place) =>
    jobs.some((one) => one.name === listedAs && steps?.every((step) => passedStepsOf(one).includes(step)));
  return { goneBranches, recovered: new Set(slow.filter(hasRecovered).map(({ listedAs }) => listedAs)) };
}
