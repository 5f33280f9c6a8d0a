import type { BrokenRelease, ReleaseSearch } from '../../../dependencies/details.ts';
import { PACKAGE_NAME, VERSION } from '../../../dependencies/install.ts';
import { compareVersions } from '../../../dependencies/moves.ts';
import { holdingBack, withRelease, type Limits, type PackageSet } from '../../../dependencies/releases/line.ts';
import { pinFor } from '../../../dependencies/releases/pins.ts';
import { pulledInBy } from '../../../dependencies/releases/relations.ts';
import { publishedAt, type Upgrade } from '../../../dependencies/releases/timeline.ts';
import type { EarlierHunt } from '../../../formats/saved-hunt.ts';
import { isNeed, type Need } from '../../need.ts';
import { REPEATS, type Trials } from './trials.ts';

type Doubt = Pick<ReleaseSearch & { outcome: 'unconfirmed' }, 'doubt' | 'problem'>;

export interface Suspicion {
  release: Upgrade;
  old: PackageSet;
  /** The first set of the search that has the release. */
  first: PackageSet;
  tonight: PackageSet;
}

/** Tonight's set may have gone on to a later release. Gives nothing if it has neither that one nor a later. */
function pinned(trials: Trials, tonight: PackageSet, release: Upgrade) {
  const [latest] = tonight.packages
    .flatMap(({ name, version }) => (name === release.name && compareVersions(version, release.to) >= 0 ? version : []))
    .sort(compareVersions);
  if (latest === undefined || !VERSION.test(latest)) return undefined;
  return { latest, limits: holdingBack(tonight, [{ ...release, to: latest }], trials.project) };
}

function describe(trials: Trials, tonight: PackageSet, release: Upgrade): BrokenRelease {
  const { name, from, to } = release;
  const { latest, limits } = pinned(trials, tonight, release)!;
  return {
    name,
    from,
    to,
    latest: latest === to ? undefined : latest,
    published: publishedAt(trials.releases, name, to),
    via: pulledInBy(name, latest, tonight.packages),
    pin: pinFor(limits.hold!, trials.project, trials.project.setup),
    testedAt: trials.base.commit,
    heldBack: trials.count(limits),
  };
}

/** An outage that has ended also gives failures and then passes. It does not give a failure after those. */
function failsAfterPass(trials: Trials, failing: Limits, passing: Limits): boolean | Need {
  const pass = trials.runs.indexOf(trials.runsWith(passing).find((run) => trials.verdictOn(run) === 'good')!);
  const later = trials.runsWith(failing).filter((run) => trials.runs.indexOf(run) > pass);
  if (later.some((run) => trials.verdictOn(run) === 'bad')) return true;
  return later.length < REPEATS && trials.ask(failing);
}

/** Both ways: tonight's set passes with the package held back, and the old set fails with the release. */
export function confirmRelease(
  trials: Trials,
  { release, old, first, tonight }: Suspicion,
): BrokenRelease | Doubt | Need {
  const held = pinned(trials, tonight, release)?.limits;
  if (!held) return { doubt: 'pin-fails' };
  const added = withRelease(old, first, release, trials.project);
  for (const limits of [held, added]) {
    const { passes, failures, skips } = trials.count(limits);
    if (skips > 0 && passes + failures === 0) return { doubt: 'not-installable', problem: trials.problemWith(limits) };
    if (passes + failures + skips < REPEATS) return trials.ask(limits);
  }
  const has = ({ name, version }: { name: string; version: string }) => name === release.name && version === release.to;
  if (!trials.setOf(added)?.packages.some(has)) return { doubt: 'not-installable' };

  const step = trials.search([held, added]);
  if (isNeed(step)) return step;
  if (step.kind === 'none') {
    const { status } = step.outcome;
    return { doubt: status === 'good-fails' ? 'pin-fails' : status === 'not-reproduced' ? 'passes-alone' : 'unsteady' };
  }
  const isOrdered = failsAfterPass(trials, added, held);
  if (isOrdered !== true) return isOrdered || { doubt: 'unsteady' };
  return { ...describe(trials, tonight, release), added: { ...trials.count(added), asOf: old.limits.before! } };
}

/** On a later night: whether the release that an issue names is still installed, and its pin still cures the test. */
export function recheckRelease(
  trials: Trials,
  tonight: PackageSet,
  former: EarlierHunt | undefined,
): BrokenRelease | Need | undefined {
  const { name = '', from, to = '' } = (former?.occasion === 'later' && former.saved.dependency) || {};
  if (!PACKAGE_NAME.test(name) || !from || !VERSION.test(from) || !VERSION.test(to)) return undefined;
  const release = { name, from, to };
  const held = pinned(trials, tonight, release)?.limits;
  if (!held || compareVersions(from, to) >= 0) return undefined;
  const passes = trials.askDates(held, [name]) ?? trials.gives(held, 'good');
  const stands = passes === true ? failsAfterPass(trials, tonight.limits, held) : passes;
  return stands === true ? describe(trials, tonight, release) : stands || undefined;
}
