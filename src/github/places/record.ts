import { isFailing, type Place } from '../../formats/places.ts';
import { isHere, isOfJob, type Job } from './job.ts';
import type { Leg, Lineup } from './lineup.ts';

/** Where and when a leg reports. */
export interface Visit {
  job: Job;
  lineup: Lineup | undefined;
  /** The commit that was tested. */
  commit: string;
  now: number;
}

export type Word = Pick<Place, 'state'> & Partial<Place>;

const DAY_MS = 86_400_000;
// Long enough for a weekly run to miss its turn once.
const OVERDUE_AFTER_MS = 15 * DAY_MS;

export const stampOf = ({ job, now }: Visit) => ({ lastSeen: new Date(now).toISOString(), run: job.run });

const blank = (visit: Visit) => ({
  job: visit.job.id,
  jobName: visit.job.name,
  branch: visit.job.branch,
  schedule: visit.lineup?.schedule,
  ...stampOf(visit),
});

/** The places with what this leg says of itself, in place of what was known of it. */
export function withOwnWord(places: readonly Place[], visit: Visit, word: Word): Place[] {
  const { job, lineup, commit } = visit;
  const at = places.findIndex((place) => isHere(job, place));
  const { listedAs = job.listedAs, values, namesakes } = lineup?.own ?? (places[at]?.values && places[at]) ?? {};
  // Other legs are known only by the values in their names. This leg goes by those too, unless others share its name.
  const named = { leg: job.leg, listedAs, namesakes, values: namesakes ? job.values : (values ?? job.values) };
  const steps = word.state === 'passes' ? undefined : lineup?.own?.steps;
  const own = { bad: commit, ...word, ...blank(visit), test: job.test, ...named, steps };
  const others = places.filter((place) => !isHere(job, place));
  return others.toSpliced(at < 0 ? others.length : at, 0, own);
}

/** From a leg that has the failure: how the API shows the other legs, unless they have said more themselves. */
export function withOtherLegs(places: readonly Place[], visit: Visit, inOtherIssues: readonly Place[]): Place[] {
  const { job, lineup, commit } = visit;
  // With `continue-on-error` the API reports a failed step as passed, here and so in the other legs too.
  const showsFailures = lineup?.own?.steps !== undefined;
  let all = [...places];
  for (const leg of lineup?.others ?? []) {
    const { listedAs, values, namesakes, steps } = leg;
    const isHidden = leg.state === 'passes' && !showsFailures;
    const isExplained = leg.state === 'unchecked' && hasOtherCause(leg, job, inOtherIssues);
    const state = isHidden ? 'unknown' : isExplained ? 'other' : leg.state;
    const at = all.findIndex((place) => isLeg(job, place, leg));
    const known = all[at];
    // Where legs share a name, the API does not show which of them reported to the issue.
    const isAmbiguous = namesakes !== undefined && known?.test !== undefined;
    if (!known) all.push({ ...blank(visit), bad: commit, listedAs, values, namesakes, steps, state });
    else if (state === 'passes' && (isFailing(known) || isAmbiguous))
      all = all.map((place) => (isLeg(job, place, leg) ? afterPass(place, leg, visit) : place));
    else if (!isAmbiguous && !outweighs(known, state, job)) all[at] = { ...known, ...blank(visit), state, steps };
  }
  return withoutRemovedLegs(all, visit);
}

/** A leg files all its findings in one turn, so one that has named causes in this run has named them all. */
function hasOtherCause(leg: Leg, job: Job, places: readonly Place[]): boolean {
  const filed = places.filter((place) => isLeg(job, place, leg) && place.run === job.run && place.test !== undefined);
  const failing = filed.filter(isFailing);
  const isAnswer = ({ state, status, hunt }: Place) =>
    state === 'fails' && !hunt && (status === 'found' || status === 'good-fails');
  return failing.length > 0 && failing.every(isAnswer);
}

function outweighs(known: Place, listed: Place['state'], job: Job): boolean {
  if (known.state === 'fails' || (known.state === 'other' && listed === 'unchecked')) return true;
  if (known.state === 'unchecked') return listed !== 'other';
  // The list of jobs was read before this leg's turn came, so another leg may have seen a later one.
  return known.run === job.run && known.state !== 'running' && (known.test !== undefined || listed === 'running');
}

/**
 * What a leg without the failure can tell of the others. A red leg may be red for any reason, so it records only those
 * that pass. If it is green itself, it also records those that had no result before and now fail in the same step.
 */
export function withPassingLegs(places: readonly Place[], visit: Visit): Place[] {
  const { job, lineup } = visit;
  const failedSteps = places.flatMap((place) => (place.status && isOfJob(job, place) && place.steps) || []);
  const all = places.map((place): Place => {
    const leg = lineup?.others.find((other) => isLeg(job, place, other));
    if (leg?.state === 'passes') return afterPass(place, leg, visit);
    const isUnheard = place.test === undefined && ['running', 'cancelled'].includes(place.state);
    return isUnheard && !lineup?.own?.steps && leg?.steps?.some((step) => failedSteps.includes(step))
      ? { ...place, ...stampOf(visit), state: 'unchecked', steps: leg.steps }
      : place;
  });
  // A new leg may be a failing one that was renamed, so no leg is removed until the new one has reported.
  const awaitsNewLeg = lineup?.others.some((leg) => leg.state !== 'passes' && !all.some((one) => isLeg(job, one, leg)));
  return awaitsNewLeg ? all : withoutRemovedLegs(all, visit);
}

/** A leg counts as green once the API shows its failed steps passing. With a flaky failure it must report by itself. */
function afterPass(place: Place, { passedSteps }: Leg, visit: Visit): Place {
  if (!isFailing(place) || isOwn(visit.job, place)) return place;
  if (!place.steps?.every((step) => passedSteps.includes(step))) return place;
  const isLater = (visit.job.run ?? 0) > (place.run ?? 0);
  if (place.state === 'fails' && (!isLater || place.passesNeeded || place.bad === visit.commit)) return place;
  const fixedAt = place.state === 'fails' ? visit.commit : undefined;
  return { ...place, ...stampOf(visit), state: 'passes', fixedAt, hunt: undefined };
}

const isOwn = (job: Job, place: Place) => place.test !== undefined && isHere(job, place);

const isLeg = (job: Job, place: Place, { listedAs }: Leg) => isOfJob(job, place) && place.listedAs === listedAs;

const isInLineup = (place: Place, { job, lineup }: Visit) =>
  isHere(job, place) || !!lineup?.others.some((leg) => isLeg(job, place, leg));

function withoutRemovedLegs(places: readonly Place[], visit: Visit): Place[] {
  const schedule = visit.lineup?.schedule;
  const wouldBeListed = (place: Place) => !!schedule && place.schedule === schedule && isOfJob(visit.job, place);
  return places.filter((place) => !wouldBeListed(place) || isInLineup(place, visit));
}

/** A leg that has long been silent. One that is still in the matrix is overdue only if it never confirmed the failure. */
export const isOverdue = (place: Place, visit: Visit): boolean =>
  visit.now - Date.parse(place.lastSeen) > OVERDUE_AFTER_MS &&
  !isHere(visit.job, place) &&
  (place.state === 'unchecked' || !isInLineup(place, visit));

/**
 * Nothing tells that a job was removed or renamed, but that it no longer reports. It must have missed a run that is
 * over, since on a monthly schedule every leg is overdue until it has had its say.
 */
export function withoutOverduePlaces(places: readonly Place[], visit: Visit): Place[] {
  const ofOtherRuns = places.filter(({ run }) => run === undefined || run !== visit.job.run);
  const latest = Math.max(...ofOtherRuns.map(({ lastSeen }) => Date.parse(lastSeen)));
  return places.filter((place) => !isOverdue(place, visit) || latest - Date.parse(place.lastSeen) < DAY_MS);
}
