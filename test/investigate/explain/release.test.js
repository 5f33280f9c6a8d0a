import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { describe, expect, it } from 'vitest';
import { day, huntReleases } from '../../support/simulated-registry.js';

const OLD = ['till@1.0.0 -400 fees tax', 'fees@1.0.0 -400', 'tax@1.0.0 -400', 'ink@1.0.0 -400'];
const NEW = ['tax@1.1.0 3', 'fees@1.1.0 4', 'ink@1.1.0 5'];
const SHOP = { releases: [...OLD, ...NEW], direct: ['till', 'ink'], fails: (has) => has('fees@1.1.0') };
const NO_GREEN_RUN = { nights: undefined };
const hunt = (scenario) => huntReleases({ ...SHOP, ...scenario });
const either =
  (...specifiers) =>
  (has) =>
    specifiers.some(has);

function chance(seed) {
  const generator = xoroshiro128plus(seed);
  return (percent) => uniformInt(generator, 0, 99) < percent;
}

describe('the release is named', () => {
  it.each([
    ['that is indirect', {}, 'fees 1.0.0 1.1.0'],
    ['that came first', { fails: either('tax@1.1.0') }, 'tax 1.0.0 1.1.0'],
    ['that came last', { fails: either('ink@1.1.0') }, 'ink 1.0.0 1.1.0'],
    ['that is the only one', { releases: [...OLD, 'fees@1.1.0 4'] }, 'fees 1.0.0 1.1.0'],
    [
      'among several of its package',
      {
        releases: [...OLD, 'fees@1.0.1 3', 'tax@1.1.0 3.5', 'fees@1.1.0 4', 'fees@1.2.0 5'],
        fails: either('fees@1.1.0', 'fees@1.2.0'),
      },
      'fees 1.0.1 1.1.0',
    ],
    [
      'among others of the same moment',
      { releases: [...OLD, 'tax@1.1.0 4', 'fees@1.1.0 4', 'ink@1.1.0 4'] },
      'fees 1.0.0 1.1.0',
    ],
    [
      'where no dates can be looked up',
      { tamper: (installed) => ({ ...installed, releases: [] }) },
      'fees 1.0.0 1.1.0',
    ],
    [
      'that pulls in a new package which is at fault',
      { releases: [...OLD, 'round@1.0.0 -100', 'tax@1.1.0 3', 'fees@1.1.0 4 round'], fails: either('round@1.0.0') },
      'fees 1.0.0 1.1.0',
    ],
    [
      'of a package that the old set lacks',
      {
        releases: [...OLD, 'round@1.0.0 -100', 'tax@1.1.0 3 round', 'round@1.1.0 4', 'ink@1.1.0 5'],
        fails: either('round@1.1.0'),
      },
      'round 1.0.0 1.1.0',
    ],
    [
      'next to one that cannot be installed',
      {
        tamper: (installed, { before, hold }) =>
          before?.startsWith(day(3).slice(0, 10)) && !hold ? { problem: { cause: 'withdrawn' } } : installed,
      },
      'fees 1.0.0 1.1.0',
    ],
    ['from the date of the commit', NO_GREEN_RUN, 'fees 1.0.0 1.1.0'],
    [
      'from before the date of the commit',
      { ...NO_GREEN_RUN, releases: [...OLD, 'fees@1.1.0 -30'] },
      'fees 1.0.0 1.1.0',
    ],
    [
      'where a week earlier the package did not exist',
      { ...NO_GREEN_RUN, direct: ['fees'], releases: ['fees@1.0.0 -2', 'fees@1.1.0 -1'] },
      'fees 1.0.0 1.1.0',
    ],
    ['where no good commit is known', { ...NO_GREEN_RUN, good: null }, 'fees 1.0.0 1.1.0'],
    [
      'that was too young for the last green run',
      { releases: [...OLD, 'fees@1.1.0 -4'], tamper: (installed) => ({ ...installed, minimumAgeMs: 7 * 86_400_000 }) },
      'fees 1.0.0 1.1.0',
    ],
    ['with several jobs', { inputs: { jobs: 4 } }, 'fees 1.0.0 1.1.0'],
  ])('%s', async (_, scenario, expected) => {
    const { status, named, releaseSearch } = await hunt(scenario);
    expect({ status, named, releaseSearch }).toEqual({
      status: 'good-fails',
      named: expected,
      releaseSearch: undefined,
    });
  });

  it('with its date, what pulls it in, the pin, and the runs both ways', async () => {
    const { dependency, runs } = await hunt({
      releases: [...SHOP.releases, 'fees@1.2.0 6'],
      fails: either('fees@1.1.0', 'fees@1.2.0'),
    });
    expect(dependency).toMatchObject({
      published: day(4),
      via: ['till'],
      latest: '1.2.0',
      added: { passes: 0, asOf: day(2) },
    });
    expect(JSON.parse(dependency.pin.text)).toEqual({ overrides: { fees: '1.0.0' } });
    const sets = runs
      .filter(({ install }) => install?.hold)
      .map(({ installed }) => installed.packages.map(({ version }) => version).join(' '));
    // till, ink, fees and tax.
    expect([...new Set(sets)]).toEqual(['1.0.0 1.1.0 1.0.0 1.1.0', '1.0.0 1.0.0 1.1.0 1.0.0']);
  });
});

describe('no release is named', () => {
  const failing =
    (cause) =>
    (installed, { before }) =>
      before ? { problem: { cause } } : installed;
  const ignoringDates = (more) => {
    let tonight;
    return (installed) => ({ ...(tonight ??= installed), ...more });
  };
  it.each([
    ['in an outage', { fails: () => true }, { outcome: 'ruled-out', asOf: day(2), unchanged: false }],
    [
      'in an outage, however far back',
      { ...NO_GREEN_RUN, fails: () => true },
      { outcome: 'ruled-out', unchanged: false },
    ],
    ['where nothing was released', { releases: OLD, fails: () => true }, { outcome: 'ruled-out', unchanged: true }],
    [
      'where the registry has no dates',
      { tamper: ignoringDates() },
      { outcome: 'unavailable', problem: { cause: 'date-ignored' } },
    ],
    [
      'where pip ignores the date',
      { inputs: { setup: 'pip install -r requirements.txt' }, tamper: ignoringDates({ ignoresDates: true }) },
      { outcome: 'unavailable', problem: { cause: 'date-ignored' } },
    ],
    [
      'where the registry is down',
      { tamper: failing('unreachable') },
      { outcome: 'unavailable', problem: { cause: 'unreachable' } },
    ],
    ['where the registry is slow', { tamper: failing('slow') }, { outcome: 'unavailable', problem: { cause: 'slow' } }],
    [
      'where the old set was withdrawn',
      { tamper: failing('withdrawn') },
      { outcome: 'unavailable', problem: { cause: 'withdrawn' } },
    ],
    [
      'where it takes two releases',
      { fails: (has) => has('tax@1.1.0') && has('fees@1.1.0') },
      { outcome: 'unconfirmed', doubt: 'passes-alone', suspects: [{ name: 'fees' }] },
    ],
    [
      'where a second release breaks it too',
      { fails: either('fees@1.1.0', 'ink@1.1.0') },
      { outcome: 'unconfirmed', doubt: 'pin-fails', suspects: [{ name: 'fees' }] },
    ],
    [
      'where the client ignores the pin',
      {
        tamper: (installed, { hold }) =>
          hold ? { packages: installed.packages.map((some) => ({ ...some, version: '1.1.0' })) } : installed,
      },
      { outcome: 'unconfirmed', doubt: 'not-installable' },
    ],
    [
      'where the runs run out',
      { inputs: { 'max-runs': 10 } },
      { outcome: 'unconfirmed', problem: { cause: 'out-of-budget' } },
    ],
    ['with search-releases off', { inputs: { 'search-releases': false } }, undefined],
    ['where setup installs from a lock file', { inputs: { setup: 'npm ci' } }, undefined],
  ])('%s', async (_, scenario, expected) => {
    const { status, dependency, releaseSearch, installs } = await hunt(scenario);
    expect({ status, dependency }).toEqual({ status: 'good-fails', dependency: undefined });
    if (expected) expect(releaseSearch).toMatchObject(expected);
    else expect({ releaseSearch, installs }).toEqual({ releaseSearch: undefined, installs: 0 });
  });

  it('whenever an outage ends', async () => {
    for (const releases of [SHOP.releases, [...OLD, 'fees@1.1.0 4']]) {
      for (let lastCall = 6; lastCall < 16; lastCall++)
        expect((await hunt({ releases, fails: (_, call) => call <= lastCall })).named).toBeUndefined();
    }
  });
});

describe('with 200 packages, 30 of them released', () => {
  const names = Array.from({ length: 200 }, (_, index) => `p${index}`);
  const released = names.slice(0, 30);
  const world = (dayOf) => ({
    direct: names,
    releases: [
      ...names.map((name) => `${name}@1.0.0 -400`),
      ...released.map((name, index) => `${name}@1.1.0 ${dayOf(index)}`),
    ],
  });

  it.each([
    ['one by one', (index) => 3 + index / 10],
    ['at one moment', () => 3],
  ])('%s, the search takes at most 9 installs', async (_, dayOf) => {
    for (const name of ['p0', 'p7', 'p14', 'p15', 'p29']) {
      const { named, setups } = await hunt({ ...world(dayOf), fails: either(`${name}@1.1.0`) });
      expect(named).toBe(`${name} 1.0.0 1.1.0`);
      expect(setups).toBeLessThanOrEqual(9);
    }
  });

  it('a test that also fails 1 run in 5 by chance gets no other release named', async () => {
    const named = [];
    for (const [seed, name] of released.slice(0, 12).entries()) {
      const happens = chance(seed);
      const { dependency } = await hunt({
        ...world((index) => 3 + index / 10),
        direct: released.slice(0, 12),
        fails: (has) => has(`${name}@1.1.0`) || happens(20),
      });
      if (dependency) named.push(dependency.name === name);
    }
    expect(named).not.toContain(false);
    expect(named.length).toBeGreaterThanOrEqual(11);
  });
});

describe('on a later night', () => {
  async function later(scenario, edit = {}) {
    const first = await hunt();
    const saved = first.savedFor(first.report.findings);
    return hunt({
      ...scenario,
      earlier: [{ saved: { ...saved, dependency: { ...saved.dependency, ...edit } }, occasion: 'later' }],
    });
  }

  it('two installs show that the release still stands', async () => {
    const { named, installs, dependency } = await later({});
    expect({ named, installs, published: dependency.published }).toEqual({
      named: 'fees 1.0.0 1.1.0',
      installs: 2,
      published: day(4),
    });
  });

  it('another release is found once that one is fixed', async () => {
    const { named } = await later({
      releases: [...SHOP.releases, 'fees@1.1.1 6', 'tax@1.2.0 7'],
      fails: either('tax@1.2.0'),
    });
    expect(named).toBe('tax 1.1.0 1.2.0');
  });

  it('a version that somebody wrote into the issue is not installed', async () => {
    const { named, runs } = await later({}, { from: 'npm:other@1.0.0' });
    expect(named).toBe('fees 1.0.0 1.1.0');
    expect(JSON.stringify(runs)).not.toContain('npm:other');
  });
});
