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
  // The values that its name shows are all that is known of the other legs, so they serve where they tell it apart.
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
    // Of legs with one name, the API does not tell which is the one that has spoken.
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
 * From a leg that does not have the failure. A red one may have any other, so only the legs that pass are news, and
 * those that had not got so far before and now fail in the very step, while this one is green.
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
  // A leg that is new may be a failing one under another name, and gets its say first.
  const awaitsNewLeg = lineup?.others.some((leg) => leg.state !== 'passes' && !all.some((one) => isLeg(job, one, leg)));
  return awaitsNewLeg ? all : withoutRemovedLegs(all, visit);
}

/** A leg need not say that it is green: it is enough that the steps which failed have passed, unless that comes and goes. */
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

/** A leg that still runs is waited for, unless it has never said that this failure is its own. */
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
