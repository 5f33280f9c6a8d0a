import type { InstalledPackage } from '../install.ts';

type Packages = readonly InstalledPackage[];

/** The names that `step` leads to from `name`, that one included. */
function reach(name: string, step: (from: string) => string[]): Set<string> {
  const reached = new Set([name]);
  for (const from of reached) for (const next of step(from)) reached.add(next);
  return reached;
}

export const withDependencies = (name: string, set: Packages): Set<string> =>
  reach(name, (from) => set.flatMap((installed) => (installed.name === from ? installed.needs : [])));

export const withDependents = (name: string, set: Packages): Set<string> =>
  reach(name, (from) => set.flatMap((installed) => (installed.needs.includes(from) ? installed.name : [])));

/** The project's own dependencies that pull a release in. Empty if it is one of them. */
export function pulledInBy(name: string, version: string, set: Packages): string[] {
  const direct = set.filter((installed) => installed.direct);
  if (direct.some((installed) => installed.name === name && installed.version === version)) return [];
  const dependents = withDependents(name, set);
  return [...new Set(direct.map((installed) => installed.name))]
    .filter((own) => own !== name && dependents.has(own))
    .sort();
}
