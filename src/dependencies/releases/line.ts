import type { Hold, Install, InstalledPackage, Release, Target } from '../install.ts';
import { movesBetween } from '../moves.ts';
import { holdsFor } from './pins.ts';
import { withDependencies, withDependents } from './relations.ts';
import { isUpgrade, publishedAt, type Upgrade } from './timeline.ts';

/** One way to install. With neither field it gives tonight's releases. */
export type Limits = Pick<Install, 'before' | 'hold'>;

/** Such a way, and what came of it. */
export interface PackageSet {
  limits: Limits;
  packages: readonly InstalledPackage[];
}

export interface Project extends Target {
  setup: string;
}

export function holdingBack({ limits, packages }: PackageSet, upgrades: readonly Upgrade[], project: Project): Limits {
  const added: Hold[] = upgrades.flatMap((upgrade) => holdsFor(upgrade, packages, project));
  return added.length === 0 ? limits : { ...limits, hold: [...(limits.hold ?? []), ...added] };
}

/**
 * The upgrades between two sets that may have set the others off: an older release that only came along is not among
 * them. Each comes after what it depends on, so that taking them in this order breaks no requirement.
 */
export function leadingUpgrades(from: PackageSet, to: PackageSet, releases: readonly Release[]): Upgrade[] {
  const upgrades = movesBetween(from.packages, to.packages).filter(isUpgrade);
  const isOlder = ({ name, to: version }: Upgrade) =>
    (publishedAt(releases, name, version) ?? '~') < (from.limits.before ?? '');
  const leading = upgrades.every(isOlder) ? upgrades : upgrades.filter((upgrade) => !isOlder(upgrade));
  const depths = new Map(leading.map(({ name }) => [name, withDependencies(name, to.packages).size]));
  return leading.sort((one, other) => depths.get(one.name)! - depths.get(other.name)!);
}

/** The old set with one release: the set that first had it, with all held back that the release can do without. */
export function withRelease(old: PackageSet, first: PackageSet, release: Upgrade, project: Project): Limits {
  const { name } = release;
  const free = withDependencies(name, first.packages);
  const upgrades = movesBetween(old.packages, first.packages).filter(isUpgrade);
  const wasThere = upgrades.some((upgrade) => upgrade.name === name);
  // A package that the old set lacks comes only with the releases that pull it in.
  if (!wasThere) for (const dependent of withDependents(name, first.packages)) free.add(dependent);
  const others = upgrades.filter((upgrade) => !free.has(upgrade.name));
  return holdingBack(first, others, project);
}

/** Whether the client did as it was told. A package may also have dropped out of the set. */
export const keepsHolds = ({ limits, packages }: PackageSet): boolean =>
  (limits.hold ?? []).every(({ name, at, insteadOf }) =>
    packages.every(
      (installed) =>
        installed.name !== name || (insteadOf ? installed.version !== insteadOf : installed.version === at),
    ),
  );
