import type { Finding } from '../../formats/report.ts';
import { isFailing, type Place } from '../../formats/places.ts';
import { concernsJob, isHere, isOfJob, listsLegsOf, ownPlace, placesOf, type Job } from '../places/job.ts';
import {
  isOverdue,
  stampOf,
  withoutOverduePlaces,
  withOwnWord,
  withPassingLegs,
  type Visit,
} from '../places/record.ts';
import { isSlowAndSilent, type SilentPlaces } from '../places/silent.ts';
import { isAbout, kindOf, sharesTests, type Topic } from './topics.ts';
import type { OurIssue } from './tracker.ts';

/** What a leg has to say of an issue in which it files nothing tonight. */
export interface Remark {
  state: Exclude<Place['state'], 'fails'>;
  /** The issues in which its failures without a culprit have their answers now. */
  answers?: number[];
}

/** What a remark does to an issue. */
export interface Settlement {
  places: Place[];
  isNews: boolean;
  /** The failure has ended on this branch with this remark, or had before. */
  branch: 'fails' | 'cleared' | 'clear';
  /** Where it last failed on this branch and where it then passed, if any leg that had it has passed. */
  fix?: { lastBad: string; green: string; passes: number };
  /** For a failure that comes and goes, and has not passed often enough yet. */
  streak?: { passes: number; needed: number };
  /** The places that keep the issue open. */
  failing: Place[];
  closes: boolean;
}

/** One that has been closed before and is open again belongs to people. */
export const isOursToClose = ({ isOpen, marker }: OurIssue): boolean =>
  isOpen && !marker.reopened && !marker.closedByUs;

/** Whether this job has a bearing on the issue, or on the revert that outlived it. */
export const awaitsWordOf = (job: Job, { isOpen, marker }: OurIssue): boolean =>
  (isOpen || (marker.revert !== undefined && !marker.revert.isOver)) && concernsJob(job, marker);

/** What a red night has found. */
export interface RedNight {
  topics: readonly Topic[];
  findings: readonly Finding[];
  filed: readonly { topic: Topic; issue: OurIssue }[];
  passesNow: (testId: string) => boolean;
}

/** Gives nothing where the leg has had the issue's failure, and may have it still. */
export function remarkOn({ marker }: OurIssue, night: RedNight, { job, commit }: Visit): Remark | undefined {
  const { topics, findings, filed, passesNow } = night;
  if (marker.culprit !== undefined && topics.some((topic) => isAbout(marker, topic))) return undefined;
  const own = ownPlace(job, marker);
  const { tests = [] } = own?.state === 'fails' ? own : marker;
  const allPass = tests.length > 0 && tests.every(passesNow);
  if (own?.state !== 'fails') {
    const alike = findings.filter(({ testIds }) => sharesTests(marker, testIds));
    if (allPass) return { state: 'passes' };
    if (alike.some(({ status }) => status === 'incomplete' || status === 'aborted')) return { state: 'unchecked' };
    return { state: alike.every((one) => one.commit !== null || one.status === 'good-fails') ? 'other' : 'unknown' };
  }

  // What a commit broke takes a commit to fix, so a pass where it failed before is luck.
  if (allPass) return marker.culprit !== undefined && own.bad === commit ? undefined : { state: 'passes' };
  if (kindOf(marker) !== 'shared') return undefined;
  const answers = filed.filter(({ topic }) => topic.kind !== 'shared' && sharesTests(own, topic.testIds));
  const answered = new Set(answers.flatMap(({ topic }) => topic.testIds));
  const isSettled =
    tests.length > 0 ? tests.every((id) => answered.has(id) || passesNow(id)) : own.status === 'incomplete';
  return answers.length > 0 && isSettled
    ? { state: 'other', answers: answers.map(({ issue }) => issue.number) }
    : undefined;
}

export function settle(issue: OurIssue, remark: Remark, visit: Visit, silent: SilentPlaces): Settlement {
  const { job } = visit;
  const before = placesOf(issue.marker, job);
  const listsLegs = listsLegsOf(job, issue.marker);
  // An overdue leg is dropped only after a later run is on record, so this run has to be recorded.
  const isWitness = before.some((place) => isFailing(place) && isOverdue(place, visit));
  const hasRecovered = (place: Place) => isSlowAndSilent(place, visit) && silent.recovered.has(place.listedAs);
  let places = withoutOverduePlaces(before, visit)
    .filter(({ branch }) => !silent.goneBranches.has(branch))
    .map((place): Place => (hasRecovered(place) ? { ...place, state: 'running' } : place));
  const own = places.filter((place) => isHere(job, place));
  const legs = listsLegs ? (job.legs ?? 1) : undefined;
  if (own.some(({ test }) => test !== undefined))
    places = places.map((place) => (own.includes(place) ? { ...afterRemark(place, remark, visit), legs } : place));
  else if (listsLegs || isWitness || own.length > 0) places = withOwnWord(places, visit, { state: remark.state, legs });
  if (listsLegs) places = withPassingLegs(places, visit);

  const isOnBranch = ({ branch }: Place) => branch === job.branch;
  const failing = places.filter(isFailing);
  const fixed = places.filter((place) => isOnBranch(place) && place.state === 'passes' && place.fixedAt);
  const last = fixed.find((place) => isHere(job, place)) ?? fixed.find((place) => isOfJob(job, place)) ?? fixed[0];
  const waiting = failing.find((place) => isHere(job, place) && place.passes);
  const gist = (all: readonly Place[]) =>
    JSON.stringify(all.map(({ state, passes, fixedAt }) => [state, passes, fixedAt]));
  // The other legs see this one as red, and list it as unchecked unless it reports in this very run.
  const looksRed = listsLegs && visit.lineup?.own?.steps !== undefined;
  // This run is recorded, so that the next one can look up how the slower legs ended in it.
  const marksRun = looksRed || places.some((place) => isSlowAndSilent(place, visit));
  return {
    places,
    isNews: gist(places) !== gist(before) || isWitness || (marksRun && own.some(({ run }) => run !== job.run)),
    branch: failing.some(isOnBranch) ? 'fails' : before.filter(isFailing).some(isOnBranch) ? 'cleared' : 'clear',
    fix: last && { lastBad: last.bad, green: last.fixedAt!, passes: last.passesNeeded ?? 1 },
    streak: waiting && { passes: waiting.passes!, needed: waiting.passesNeeded ?? 1 },
    failing,
    closes: failing.length === 0 && isOursToClose(issue),
  };
}

function afterRemark(place: Place, { state }: Remark, visit: Visit): Place {
  const stamped = { ...place, ...stampOf(visit) };
  if (state !== 'passes' || place.state !== 'fails')
    return { ...stamped, state, hunt: state === 'unchecked' ? place.hunt : undefined };
  // Two steps of one job may both report its pass.
  const isCounted = place.passes !== undefined && place.run !== undefined && place.run === visit.job.run;
  const passes = (place.passes ?? 0) + Number(!isCounted);
  if (passes < (place.passesNeeded ?? 1)) return { ...stamped, passes };
  return { ...stamped, state, passes, fixedAt: visit.commit, hunt: undefined };
}
