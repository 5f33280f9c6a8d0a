import type { ReleaseSearch } from '../../../dependencies/details.ts';
import { PACKAGE_NAME, type InstallProblem } from '../../../dependencies/install.ts';
import { movesBetween } from '../../../dependencies/moves.ts';
import type { PackageSet } from '../../../dependencies/releases/line.ts';
import { isNeed, type Need } from '../../need.ts';
import type { Trials } from './trials.ts';

const DAY_MS = 86_400_000;
// A commit's date does not say when its test last passed: it may have been made with an install that was weeks old.
const DAYS_FURTHER_BACK = [7, 60, 365];
// So far back, a dependency may not have been released yet. The way there is then halved this often.
const HALVINGS = 3;

export const unavailable = (problem: InstallProblem): ReleaseSearch => ({ outcome: 'unavailable', problem });

/** A set of earlier releases with which the test passes, or why there is none. */
export async function findOldSet(trials: Trials, tonight: PackageSet): Promise<PackageSet | ReleaseSearch | Need> {
  const { history, lastGreen } = trials.inquiry.hunt;
  const { commit } = trials.base;
  const { minimumAgeMs = 0, ignoresDates } = trials.runsWith({}).find((run) => run.installed?.packages)!.installed!;
  const greenAt = Date.parse((lastGreen?.commit === commit && lastGreen.startedAt) || '');
  // That run saw only what was old enough at the time.
  const start = (greenAt || Date.parse(await history.dateOf(commit))) - minimumAgeMs;
  const times = [start, ...(greenAt ? [] : DAYS_FURTHER_BACK.map((days) => start - days * DAY_MS))];

  let failing: PackageSet | undefined;
  let tooEarly: number | undefined;
  let halvings = 0;
  for (let time = times.shift(); time !== undefined; time = times.shift()) {
    const limits = { before: new Date(Math.max(0, time)).toISOString() };
    if (trials.runsWith(limits).length === 0) return trials.ask(limits);
    const set = trials.setOf(limits);
    const isUnchanged = set !== undefined && movesBetween(set.packages, (failing ?? tonight).packages).length === 0;
    if (isUnchanged && !failing && ignoresDates)
      return unavailable({ cause: 'date-ignored', line: 'it takes pip 26 or uv' });
    const passes = set && !isUnchanged && trials.gives(limits, 'good');
    if (isNeed(passes)) return passes;
    if (passes) return set;

    if (isUnchanged || trials.count(limits).failures > 0) failing = set;
    else tooEarly = time;
    if (!failing) return unavailable(trials.problemWith(limits) ?? { cause: 'no-verdict' });
    if (tooEarly === undefined) continue;
    times.length = 0;
    if (halvings++ < HALVINGS) times.push((tooEarly + Date.parse(failing.limits.before!)) / 2);
  }
  return ruleOut(trials, failing!, tonight);
}

function ruleOut(trials: Trials, { limits, packages }: PackageSet, tonight: PackageSet): ReleaseSearch | Need {
  const unchanged = movesBetween(packages, tonight.packages).length === 0;
  if (unchanged && trials.project.client === 'npm') {
    // npm takes any release from a registry that gives no dates.
    const sample = packages
      .map(({ name }) => name)
      .filter((name) => PACKAGE_NAME.test(name))
      .slice(0, 3);
    const wanted = trials.askDates(limits, sample);
    if (wanted) return wanted;
    if (trials.releases.length === 0)
      return unavailable({ cause: 'date-ignored', line: 'the registry gives no dates' });
  }
  return { outcome: 'ruled-out', asOf: limits.before!, unchanged };
}
