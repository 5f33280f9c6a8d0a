import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'vitest';
import { checking, day, fees, LONG_AGO, manifest, release, Shop } from '../support/packages.js';

const till = (range, name = 'till') =>
  release(name, '1.0.0', LONG_AGO, "module.exports = require('fees');", { fees: range });
const ink = (version, published = LONG_AGO) => release('ink', version, published);
// Each further release costs an install. test/dependencies/npm.test.js searches among several.
const RELEASES = [till('^1.0.0'), fees('1.0.0', 5), ink('1.0.0'), fees('1.1.0', 6, day(3))];
const INDIRECT = { 'package.json': manifest({ till: '^1.0.0', ink: '^1.0.0' }), 'check.js': checking('till') };
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();

async function nightly(context, { releases = RELEASES, files = INDIRECT, setup = 'npm install', directory } = {}) {
  const shop = await Shop.open(context, releases);
  shop.repository.extend(2, { 0: { '.gitignore': 'node_modules', ...(await (files.call?.(null, shop) ?? files)) } });
  await shop.sh(`cd ./${directory ?? ''}; ${setup}`);
  return Object.assign(shop, { search: (options) => shop.hunt({ setup, 'working-directory': directory, ...options }) });
}

test.for([
  [
    'a direct dependency that others need too',
    { files: { ...INDIRECT, 'package.json': manifest({ till: '^1.0.0' }, { devDependencies: { fees: '^1.0.0' } }) } },
    { via: [], pin: { devDependencies: { fees: '1.0.0' }, overrides: { fees: '1.0.0' } } },
  ],
  [
    'one of two major versions, in worktrees',
    {
      jobs: 2,
      releases: [...RELEASES, fees('2.0.0', 7)],
      files: { ...INDIRECT, 'package.json': manifest({ till: '^1.0.0', fees: '^2.0.0' }) },
    },
    { via: ['till'], pin: { overrides: { 'fees@1.1.0': '1.0.0' } } },
  ],
  [
    "a workspace's dependency, from inside that workspace",
    {
      directory: 'packages/cart',
      files: {
        'package.json': manifest({}, { workspaces: ['packages/*'] }),
        'packages/cart/package.json': manifest({ till: '^1.0.0', ink: '^1.0.0' }, { name: 'cart', version: '1.0.0' }),
        'packages/cart/check.js': checking('till'),
      },
    },
    { via: ['till'], pin: { overrides: { fees: '1.0.0' } } },
  ],
  [
    'a project that deletes its lock file and builds',
    { files: (shop) => shop.locked(INDIRECT), setup: 'rm package-lock.json; npm install; node -e 0' },
    { via: ['till'], pin: { overrides: { fees: '1.0.0' } } },
  ],
  [
    'a package that is exempt from the minimum age',
    { files: { ...INDIRECT, '.npmrc': 'min-release-age=1\nmin-release-age-exclude[]=fees\n' } },
    { via: ['till'], pin: { overrides: { fees: '1.0.0' } } },
  ],
  [
    'a package that setup asks for by its tag',
    { files: { 'package.json': manifest({}), 'check.js': checking('fees') }, setup: 'npm install fees@latest' },
    { via: [], pin: 'npm install fees@1.0.0' },
  ],
])('the release is named, with a pin, for %s', async ([, scenario, { via, pin }], context) => {
  const shop = await nightly(context, scenario);
  const { files } = shop.repository.state();
  const { report, stderr } = await shop.search({ jobs: scenario.jobs });
  context.expect(report.dependency, JSON.stringify(report.releaseSearch) + stderr).toMatchObject({
    ...{ name: 'fees', from: '1.0.0', to: '1.1.0', published: day(3), via },
    pin: { text: typeof pin === 'string' ? pin : JSON.stringify(pin, null, 2) },
  });
  context.expect(shop.repository.state().files).toEqual(files);
});

test.for([
  ['a date in .npmrc', { files: { ...INDIRECT, '.npmrc': `before=${day(-10)}\n` } }],
  ['a date in setup', { setup: `npm install --before ${day(-10)}` }],
  [
    'a minimum age',
    {
      files: {
        ...INDIRECT,
        '.npmrc': `min-release-age=${Math.ceil((Date.now() - Date.parse(day(-10))) / 86_400_000)}\n`,
      },
    },
  ],
])("nothing is installed that is newer than the user's own cut-off: %s", async ([, scenario], context) => {
  const releases = [till('^1.0.0'), fees('1.0.0', 5), ink('1.0.0'), ink('1.1.0', day(-5)), ink('1.2.0', daysAgo(1))];
  const shop = await nightly(context, { releases, ...scenario });
  const { report } = await shop.search({ run: 'echo "Error: the bank is closed"; exit 1' });
  context.expect(report.releaseSearch).toMatchObject({ outcome: 'ruled-out', unchanged: true });
  context.expect([...new Set(shop.registry.downloads.filter((name) => name.startsWith('ink')))]).toEqual(['ink@1.0.0']);
});

test.for([
  ['is down', (registry) => (registry.trouble = 'down'), 'unreachable'],
  ['gives no dates', (registry) => (registry.trouble = 'no-dates'), 'date-ignored'],
  ['has withdrawn the only earlier release', (registry) => registry.withdraw('fees', '1.0.0'), 'withdrawn'],
])('a registry that %s gives one line, and the hunt still reports', async ([, spoil, cause], context) => {
  const shop = await nightly(context);
  await shop.forgetDownloads();
  const { files } = shop.repository.state();
  spoil(shop.registry);
  const { status, report } = await shop.search();
  context
    .expect([status, report.releaseSearch])
    .toMatchObject(['good-fails', { outcome: 'unavailable', problem: { cause } }]);
  context.expect(shop.repository.state().files).toEqual(files);
});

test.for(['SIGTERM', 'SIGKILL'])(
  "after %s in an install with a pin, the job's install and manifests come back",
  async (signal, context) => {
    const shop = await nightly(context);
    const { files } = shop.repository.state();
    const ended = shop.search({
      setup: 'npm install; if grep -q overrides package.json; then touch "$SCRATCH/waiting"; sleep 600; fi',
    });
    const isWaiting = () => existsSync(join(ended.scratch, 'waiting'));
    while (!isWaiting() && ended.child.exitCode === null) await sleep(50);
    context.expect(isWaiting()).toBe(true);
    ended.child.kill(signal);
    await ended;
    if (signal === 'SIGKILL') await shop.search({ good: 'no-such-commit' });
    context.expect(shop.repository.state().files).toEqual(files);
  },
);
