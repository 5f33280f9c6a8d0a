import type { Move } from '../../../dependencies/details.ts';
import { PACKAGE_NAME } from '../../../dependencies/install.ts';
import { movesBetween } from '../../../dependencies/moves.ts';
import { holdingBack, leadingUpgrades, type Limits, type PackageSet } from '../../../dependencies/releases/line.ts';
import { turningPoints } from '../../../dependencies/releases/timeline.ts';
import { isNeed, type Need } from '../../need.ts';
import type { Suspicion } from './confirm.ts';
import type { Trials } from './trials.ts';

const MOST_LOOK_UPS = 500;

interface Open {
  suspects: Move[];
  doubt: 'not-singled-out' | 'unsteady';
  wanted?: Need;
}

/** First through time. Releases that came at once, or have no date, are then told apart by holding some back. */
export function narrowDownReleases(
  trials: Trials,
  old: PackageSet,
  tonight: PackageSet,
  confidence: number,
): Suspicion | Open {
  const open = (from: PackageSet, to: PackageSet, more: Partial<Open>): Open => ({
    suspects: movesBetween(from.packages, to.packages),
    doubt: 'not-singled-out',
    ...more,
  });
  const between = (from: PackageSet, inner: readonly Limits[], to: PackageSet): [PackageSet, PackageSet] | Open => {
    const line = [from.limits, ...inner, to.limits];
    // What leaves no choice is left to the confirming runs.
    const step =
      inner.length === 0 ? ({ kind: 'step', passes: 0, fails: 1 } as const) : trials.search(line, confidence);
    if (isNeed(step)) return open(from, to, { wanted: step });
    if (step.kind === 'none') return open(from, to, { doubt: 'unsteady' });
    const [passing, failing] = [step.passes, step.fails].map((place) => line[place] && trials.setOf(line[place]));
    return passing && failing ? [passing, failing] : open(from, to, {});
  };

  const moves = movesBetween(old.packages, tonight.packages);
  const names = [...new Set(moves.flatMap(({ name, to }) => (to !== null && PACKAGE_NAME.test(name) ? name : [])))];
  const wanted = trials.askDates(old.limits, names.slice(0, MOST_LOOK_UPS));
  if (wanted) return open(old, tonight, { wanted });
  // Tonight's set stands for the last of them.
  const times = turningPoints(moves, trials.releases, old.limits.before!).slice(0, -1);
  const inTime = between(
    old,
    times.map((before) => ({ before })),
    tonight,
  );
  if (!Array.isArray(inTime)) return inTime;

  const [last, first] = inTime;
  const upgrades = leadingUpgrades(last, first, trials.releases);
  const partly = upgrades.slice(1).map((_, index) => holdingBack(first, upgrades.slice(index + 1), trials.project));
  const byHolds = between(last, partly, first);
  if (!Array.isArray(byHolds)) return byHolds;
  const moved = movesBetween(byHolds[0].packages, byHolds[1].packages);
  const left = upgrades.filter(({ name, to }) => moved.some((move) => move.name === name && move.to === to));
  return left.length === 1 ? { release: left[0]!, old, first, tonight } : open(...byHolds, {});
}
