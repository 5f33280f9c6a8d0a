import type { Move } from '../details.ts';
import { PACKAGE_NAME, VERSION, type Release } from '../install.ts';
import { compareVersions, isPrerelease } from '../moves.ts';

/** A move that can be undone by holding the package back. */
export interface Upgrade extends Move {
  from: string;
  to: string;
}

export const isUpgrade = (move: Move): move is Upgrade =>
  PACKAGE_NAME.test(move.name) && VERSION.test(move.from ?? '') && VERSION.test(move.to ?? '');

export const publishedAt = (releases: readonly Release[], name: string, version: string): string | undefined =>
  releases.find((release) => release.name === name && release.version === version)?.published;

/**
 * The times after `since` at which an install may have changed on its way through `moves`, oldest first. Each lies
 * just after a release, as clients disagree on whether one at the very time counts.
 */
export function turningPoints(moves: readonly Move[], releases: readonly Release[], since: string): string[] {
  const times = moves.flatMap(({ name, from, to }) => {
    const end = to === null ? undefined : publishedAt(releases, name, to);
    if (to === null || end === undefined) return [];
    const isOnTheWay = (version: string) =>
      version === to ||
      ((from === null || compareVersions(from, version) < 0) &&
        compareVersions(version, to) < 0 &&
        (isPrerelease(to) || !isPrerelease(version)));
    return releases
      .filter((release) => release.name === name && release.published > since && release.published <= end)
      .flatMap(({ version, published }) => (isOnTheWay(version) ? Date.parse(published) + 1 : []));
  });
  return [...new Set(times)].sort((one, other) => one - other).map((time) => new Date(time).toISOString());
}
