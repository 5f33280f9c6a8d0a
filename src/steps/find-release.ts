import type { DependencyDetails, Move, ReleaseSearch } from '../dependencies/details.ts';
import { PACKAGE_NAME, type InstallProblem } from '../dependencies/install.ts';
import { movesBetween } from '../dependencies/moves.ts';
import { isLasting } from '../dependencies/problems.ts';
import { holdingBack, leadingUpgrades, type Limits, type PackageSet } from '../dependencies/releases/line.ts';
import { floatingTargets, namesInstaller, setupToSuggest } from '../dependencies/releases/targets.ts';
import { turningPoints } from '../dependencies/releases/timeline.ts';
import type { Conclusion } from './conclusion.ts';
import { confirmRelease, recheckRelease, type Suspicion } from './confirm-release.ts';
import { findOldSet, unavailable } from './find-old-set.ts';
import { isNeed, type Need } from './need.ts';
import { Trials } from './release-trials.ts';

type Answer = Pick<DependencyDetails, 'dependency' | 'releaseSearch'>;
type Unconfirmed = ReleaseSearch & { outcome: 'unconfirmed' };

// One lost connection is tried again. A registry that stays away is not waited for at every set.
const MOST_OUTAGES = 2;
const MOST_INSTALLS = 40;
const MOST_LOOK_UPS = 500;
const MOST_SUSPECTS = 50;

/** For a failure that the good commit has too: looks for the release of a dependency that brought it. */
export async function findRelease(conclusion: Conclusion): Promise<Conclusion | Need> {
  const { result, inquiry, scope } = conclusion;
  const { options, history, bad, directory = '' } = inquiry.hunt;
  if (result.status !== 'good-fails' || !options['search-releases'] || options['metric-pattern']) return conclusion;
  // A walk that found no good commit ends at an ancient one, which says less about tonight than the bad one does.
  const base = scope?.start.origin === 'walk' ? { commit: bad } : { commit: result.good };
  const tree = {
    paths: new Set(await history.listFiles(base.commit)),
    read: (path: string) => history.readFile(base.commit, path),
  };
  const { setup } = options;
  if (setup === undefined) {
    const suggested = await setupToSuggest(directory, tree);
    return suggested ? { ...conclusion, releaseSearch: { outcome: 'no-setup', setup: suggested } } : conclusion;
  }

  const answers: Answer[] = [];
  for (const target of await floatingTargets(setup, directory, tree)) {
    const answer = await withinBounds(new Trials(inquiry, { ...target, setup }, base));
    if (isNeed(answer)) return answer;
    if (answer.dependency) return { ...conclusion, ...answer };
    if (answer.releaseSearch) answers.push(answer);
  }
  // Dependencies are ruled out only if those of each ecosystem are.
  const having = (outcome: ReleaseSearch['outcome']) =>
    answers.find((answer) => answer.releaseSearch?.outcome === outcome);
  return {
    ...conclusion,
    ...(having('unconfirmed') ?? having('unavailable') ?? having('stale-install') ?? answers[0]),
  };
}

async function withinBounds(trials: Trials): Promise<Answer | Need> {
  const outages = trials.runs.flatMap(({ installed }) => installed?.problem ?? []).filter(isLasting);
  const installs = new Set(trials.runs.map(({ install }) => JSON.stringify([install?.before, install?.hold])));
  // A slow registry has cost a whole timeout already.
  const outage = outages.find(({ cause }) => cause === 'slow') ?? outages[MOST_OUTAGES - 1];
  const mayRun = trials.inquiry.mayRun('releases') && installs.size < MOST_INSTALLS;
  return searchReleases(trials, outage ?? (mayRun ? undefined : { cause: 'out-of-budget' }));
}

/** With an `obstacle` no more runs are to be had, so it says how far it got. */
async function searchReleases(trials: Trials, obstacle: InstallProblem | undefined): Promise<Answer | Need> {
  const early = (wanted: Need) => (obstacle ? { releaseSearch: unavailable(obstacle) } : wanted);
  const tonight = trials.setOf({});
  if (tonight?.packages.length === 0) {
    const isForeign = trials.project.client !== 'npm' && namesInstaller(trials.project.setup);
    return isForeign ? { releaseSearch: unavailable({ cause: 'foreign-python' }) } : {};
  }
  const fails = trials.gives({}, 'bad');
  if (isNeed(fails)) return early(fails);
  if (!fails || !tonight) {
    const passes = trials.count({}).passes > 0;
    return {
      releaseSearch: passes
        ? { outcome: 'stale-install' }
        : unavailable(trials.problemWith({}) ?? { cause: 'no-verdict' }),
    };
  }

  const known = recheckRelease(trials, tonight);
  if (known) return isNeed(known) ? early(known) : { dependency: known };
  const old = await findOldSet(trials, tonight);
  if (isNeed(old)) return early(old);
  if ('outcome' in old) return { releaseSearch: old };

  const unconfirmed = (suspects: Move[], why: Pick<Unconfirmed, 'doubt' | 'problem'>): Answer => ({
    releaseSearch: {
      outcome: 'unconfirmed',
      asOf: old.limits.before!,
      suspects: suspects.slice(0, MOST_SUSPECTS),
      ...why,
    },
  });
  const suspicion = narrowDownReleases(trials, old, tonight);
  if ('suspects' in suspicion) {
    const { wanted, suspects, doubt } = suspicion;
    return wanted && !obstacle ? wanted : unconfirmed(suspects, { doubt, problem: wanted && obstacle });
  }
  const confirmed = confirmRelease(trials, suspicion);
  if (isNeed(confirmed))
    return obstacle ? unconfirmed([suspicion.release], { doubt: 'not-installable', problem: obstacle }) : confirmed;
  return 'doubt' in confirmed ? unconfirmed([suspicion.release], confirmed) : { dependency: confirmed };
}

interface Open {
  suspects: Move[];
  doubt: Unconfirmed['doubt'];
  wanted?: Need;
}

/** First through time. Releases that came at once, or have no date, are then told apart by holding some back. */
function narrowDownReleases(trials: Trials, old: PackageSet, tonight: PackageSet): Suspicion | Open {
  const open = (from: PackageSet, to: PackageSet, more: Partial<Open>): Open => ({
    suspects: movesBetween(from.packages, to.packages),
    doubt: 'not-singled-out',
    ...more,
  });
  const between = (from: PackageSet, inner: readonly Limits[], to: PackageSet): [PackageSet, PackageSet] | Open => {
    const line = [from.limits, ...inner, to.limits];
    // What leaves no choice is left to the confirming runs.
    const step = inner.length === 0 ? ({ kind: 'step', passes: 0, fails: 1 } as const) : trials.search(line);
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
