import { simulate } from '../../bench/simulated/hunt.ts';
import { line } from '../../bench/simulated/repository.ts';

/** The simulated commits are from the first hours of 2026. */
export const day = (number) => new Date(Date.UTC(2026, 0, 1, 12) + (number - 1) * 86_400_000).toISOString();

/** Each release is "name@version day", followed by what it needs: a name, or name@version for that very one. */
function parse(text) {
  const [specifier, when, ...needs] = text.split(' ');
  const [name, version] = specifier.split('@');
  return { name, version, published: day(Number(when)), needs };
}

/** As npm does it, but with one version of each package: the newest that the date and the holds allow. */
function resolve(releases, direct, { before = '~', hold = [] }) {
  const packages = new Map();
  const waiting = [...direct];
  for (const wanted of waiting) {
    const [name, exact] = wanted.split('@');
    const version = hold.find((held) => held.name === name)?.at ?? exact;
    const fits = (release) =>
      release.name === name && release.published <= before && (version ?? release.version) === release.version;
    const release = releases.findLast(fits);
    if (!release) return undefined;
    if (packages.has(name)) continue;
    const needs = release.needs.map((need) => need.split('@')[0]);
    packages.set(name, {
      name,
      version: release.version,
      needs,
      direct: direct.includes(name) ? 'dependencies' : undefined,
    });
    waiting.push(...release.needs);
  }
  return [...packages.values()];
}

/**
 * Hunts where `setup` installs from a simulated registry. `fails` gets `has(name@version)` and the call's number.
 * `tamper` may change what an install comes to.
 */
export async function huntReleases({
  releases: listed,
  direct,
  fails,
  tamper = (installed) => installed,
  inputs,
  ...scenario
}) {
  const releases = listed.map(parse);
  const installs = [];
  let current;
  const install = ({ recipe: { install: wanted } }) => {
    const packages = resolve(releases, direct, wanted ?? {});
    const dates = wanted?.lookUp && releases.filter(({ name }) => wanted.lookUp.includes(name));
    const found = packages ? { packages, releases: dates } : { problem: { cause: 'withdrawn' } };
    current = wanted ? tamper(found, wanted) : found;
    const key = wanted && JSON.stringify([wanted.before, wanted.hold]);
    if (wanted && key !== installs.at(-1)) installs.push(key);
    return wanted && current;
  };
  const has = (specifier) => current.packages.some(({ name, version }) => `${name}@${version}` === specifier);
  const hunt = await simulate(line(2, { 0: { 'package.json': '{}', 'requirements.txt': '' } }), {
    nights: [true],
    greenAt: day(2),
    inputs: { setup: 'npm install', ...inputs },
    install,
    setup: () => current.problem === undefined,
    run: ({ call }) => !fails(has, call),
    ...scenario,
  });
  const { dependency, releaseSearch } = hunt.report;
  return {
    ...hunt,
    dependency,
    releaseSearch,
    named: dependency && `${dependency.name} ${dependency.from} ${dependency.to}`,
    installs: new Set(installs).size,
    /** How often a `setup` that also builds would have run. */
    setups: installs.length,
  };
}
