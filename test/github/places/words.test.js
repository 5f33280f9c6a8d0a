import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.ts';
import { packPlaces, placesSchema } from '../../../src/formats/places.ts';
import { withoutValues } from '../../../src/github/places/leg-names.ts';
import { lineupAmong } from '../../../src/github/places/lineup.ts';
import { readMatrix } from '../../../src/github/runner.ts';
import { whereItFails } from '../../../src/report/places/places.ts';
import { writeMarkdown } from '../../../src/report/writers/markdown.ts';
import { legsOf } from '../../support/matrix.js';
import { stepsFrom } from '../../support/workflow-runs.js';

const matrixOf = (values, total) =>
  readMatrix({ matrix: JSON.stringify(values), strategy: JSON.stringify({ 'job-total': total }) });
const PLACE = { job: 'a', jobName: 'CI / test', branch: 'main', bad: 'a'.repeat(40), lastSeen: '2026-01-01T00:00:00Z' };

describe("where it fails, in the matrix's own words", () => {
  const GRID = legsOf({ os: ['ubuntu', 'macos', 'windows'], node: ['20', '22', '24'] });
  const sentence = (legs, fails) => {
    const places = legs.map((values) => ({
      ...{ ...PLACE, values, legs: legs.length, listedAs: `test (${Object.values(values).join(', ')})` },
      state: fails(values) ? 'fails' : 'passes',
    }));
    return writeMarkdown(whereItFails(places)).replace(/`|\*\*Where:\*\* |\.\n/g, '');
  };

  // prettier-ignore
  it.each([
    [GRID, ({ os }) => os === 'windows', 'fails on windows, with every node; passes on ubuntu and macos'],
    [GRID, ({ node }) => node === '24', 'fails on node 24, with every os; passes on node 20 and 22'],
    [GRID, ({ os, node }) => os === 'macos' && node === '20', 'fails on macos, with node 20; passes on ubuntu and windows, and on node 22 and 24'],
    [GRID, ({ os, node }) => os === 'macos' || node === '20', 'fails on node 20, with every os, and on macos, with every node; passes on ubuntu and windows, with node 22 and 24'],
    [GRID, () => true, 'fails on all 9 legs'],
    [[...GRID, { os: 'ubuntu', node: '24', flags: 'jitless' }], ({ flags }) => flags, 'fails on test (ubuntu, 24, jitless); passes on node 20 and 22, and on macos and windows, and on test (ubuntu, 24)'],
  ])('%#', (legs, fails, expected) => {
    expect(sentence(legs, fails)).toBe(expected);
  });
});

describe("other legs' values are read from their names", () => {
  const job = (name, step = 'Test') => ({
    name,
    status: 'completed',
    conclusion: 'success',
    steps: stepsFrom([step, 'success']),
  });

  // prettier-ignore
  it.each([
    ['as GitHub makes them up', { os: 'linux', py: '3.9' }, 'test (linux, 3.9)', 'test (mac, 3.10)', { os: 'mac', py: '3.10' }],
    ['in a reusable workflow', { os: 'linux' }, 'ci / test (linux)', 'ci / test (mac)', { os: 'mac' }],
    ['with a name of their own', { os: 'linux', py: '3.9' }, 'Python 3.9 on linux', 'Python 3.10 on mac', { os: 'mac', py: '3.10' }],
    ['joined by hyphens', { os: 'ubuntu-latest', py: '3.9' }, 'ubuntu-latest-3.9', 'macos-latest-3.12', { os: 'macos-latest', py: '3.12' }],
    ['with an object as a value', { target: { os: 'linux', arch: 'arm' } }, 'b (linux, arm)', 'b (mac, x64)', { 'target.os': 'mac', 'target.arch': 'x64' }],
    ['that are nothing but a value', { os: 'linux' }, 'linux', 'mac', { os: 'mac' }],
    ['unless a leg has more of them', { os: 'linux' }, 'test (linux)', 'test (mac, debug)', undefined],
  ])('%s', (_, values, ownName, otherName, expected) => {
    const jobs = [job(ownName), job(otherName), job('lint', 'Lint')];
    const { others } = lineupAmong(jobs, jobs[0], matrixOf(values, 2));
    expect(others.map((leg) => [leg.listedAs, leg.values])).toEqual([[otherName, expected]]);
  });

  it('and no job is taken for a leg where more of them fit than the matrix has', () => {
    const jobs = ['linux', 'mac', 'docs'].map((name) => job(name));
    expect(lineupAmong(jobs, jobs[0], matrixOf({ os: 'linux' }, 2))).toBeUndefined();
  });

  it.each([
    ['CI / test (linux, 20)', 'CI / test'],
    ['linux tests with node20 since 2020', '* tests with node* since 2020'],
  ])('the legs of %s share the name %s', (name, shared) => {
    expect(withoutValues(name, matrixOf({ os: 'linux', node: 20 }, 2))).toBe(shared);
  });
});

it('places that are too large for a marker lose their hunts and tests, and stay', () => {
  const random = seeded(1);
  const noise = (length) => Array.from({ length }, () => random().toString(36).slice(2, 12));
  const places = noise(256).map((leg) => ({
    ...PLACE,
    leg,
    state: 'fails',
    tests: noise(20),
    hunt: noise(20).join(''),
  }));
  const packed = packPlaces(places);
  expect(packed.length).toBeLessThanOrEqual(20_000);
  expect(placesSchema.parse(packed).map(({ leg }) => leg)).toEqual(places.map(({ leg }) => leg));
  expect(placesSchema.parse(packed.slice(9))).toBeUndefined();
});
