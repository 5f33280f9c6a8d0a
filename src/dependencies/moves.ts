import type { Move } from './details.ts';

export interface Versioned {
  name: string;
  version: string;
}

const PRERELEASE = /^([\d.]+?)[-._]?((?:[a-oq-z]|pre).*|(?<=-).+)$/i;
const byNumbers = (one: string, other: string) => one.localeCompare(other, 'en', { numeric: true });

export const isPrerelease = (version: string): boolean => PRERELEASE.test(version.split('+')[0]!);

/** Near enough for both semver and Python's versions: by their numbers, and a prerelease before its release. */
export function compareVersions(one: string, other: string): number {
  const split = (version: string) => PRERELEASE.exec(version)?.slice(1) ?? [version];
  const [[release = '', early], [otherRelease = '', otherEarly]] = [split(one), split(other)];
  const order = byNumbers(release, otherRelease);
  if (order !== 0 || early === otherEarly) return order;
  return early === undefined ? 1 : otherEarly === undefined ? -1 : byNumbers(early, otherEarly);
}

function versionsByName(packages: readonly Versioned[]): Map<string, Set<string>> {
  const versions = new Map<string, Set<string>>();
  for (const { name, version } of packages) versions.set(name, (versions.get(name) ?? new Set<string>()).add(version));
  return versions;
}

/** What differs between two sets, by name. A set may hold several versions of one package. */
export function movesBetween(before: readonly Versioned[], after: readonly Versioned[]): Move[] {
  const [old, current] = [versionsByName(before), versionsByName(after)];
  return [...new Set([...old.keys(), ...current.keys()])].sort().flatMap((name) => {
    const onlyIn = (set: typeof old, other: typeof old) =>
      [...(set.get(name) ?? [])].filter((version) => !other.get(name)?.has(version)).sort(compareVersions);
    return pairUp(onlyIn(old, current), onlyIn(current, old)).map(([from, to]) => ({ name, from, to }));
  });
}

/** Versions of the same major line belong together. The rest are paired in order. */
function pairUp(gone: string[], come: string[]): [string | null, string | null][] {
  const line = (version: string) => /^(0\.)?\d+/.exec(version)?.[0];
  const take = (index: number) => (index < 0 ? undefined : gone.splice(index, 1)[0]);
  const sameLine = come.map((to) => take(gone.findIndex((from) => line(from) === line(to))));
  const pairs = come.map((to, index): [string | null, string] => [sameLine[index] ?? gone.shift() ?? null, to]);
  return [...pairs, ...gone.map((from): [string, null] => [from, null])];
}
