import { test } from 'vitest';
import { GitHub } from '../support/github.js';
import { afterGreenNight, FIRSTBAD, NIGHTLY, playJob, projectWith } from '../support/job-player.js';
import { checking, day, fees, LONG_AGO, manifest, release, Shop } from '../support/packages.js';
import { runQuickly } from '../support/runner.js';

test('a broken release gets an issue that pings nobody, is checked cheaply, and is closed by a fixed one', async (context) => {
  const { expect } = context;
  const till = release('till', '1.0.0', LONG_AGO, "module.exports = require('fees');", { fees: '^1.0.0' });
  // The last green run was on the fifth day, so it had fees 1.0.1.
  const shop = await Shop.open(context, [till, fees('1.0.0', 7), fees('1.0.1', 5, day(3)), fees('1.1.0', 6, day(7))]);
  const files = {
    'package.json': manifest({ till: '^1.0.0' }),
    '.gitignore': 'node_modules',
    'check.js': checking('till'),
  };
  const github = await GitHub.start(shop.repository.extend(3, { 0: files }));
  github.addRun(1, { test: 'success' });
  const night = (inputs) =>
    runQuickly(github, { setup: 'npm install', run: 'node check.js', ...inputs }, { env: shop.env });

  const first = await night();
  expect(first.outputs, first.stdout).toMatchObject({ status: 'good-fails', dependency: 'fees@1.1.0' });
  expect(github.issues[0].title).toContain('fees 1.1.0');
  expect(github.issues[0].body).toContain('from `1.0.1` to `1.1.0`, published 2026-01-07 12:00 UTC');

  const second = await night();
  expect(second.outputs).toMatchObject({ dependency: 'fees@1.1.0', 'issue-number': '1' });
  expect(new Set(second.report.observations.flatMap(({ installed }) => installed ?? [])).size).toBe(2);

  shop.registry.publish(fees('1.1.1', 5, day(9)));
  await night({ mode: 'resolve' });
  expect([github.issues.map(({ state }) => state), github.pings]).toEqual([['closed'], []]);
});

const jobOf = (...steps) =>
  `jobs: { test: { steps: [{ uses: actions/checkout@v7 }, ${steps.join(', ')}, ${FIRSTBAD}] } }`;

test("the release search goes through the job's own steps", async (context) => {
  const shop = await Shop.open(context, [fees('1.0.0', 5), fees('1.1.0', 6, day(7))]);
  const github = await projectWith({
    '.gitignore': 'node_modules\nout',
    'app/package.json': manifest({ fees: '^1.0.0' }, { scripts: { build: 'mkdir -p out && cp check.js out' } }),
    'app/check.js': checking('fees'),
    [NIGHTLY]: jobOf(
      ...['npm install', 'npm run build'].map((run) => `{ run: ${run}, working-directory: app }`),
      '{ run: node app/out/check.js }',
    ),
  });
  github.addRun(1, { test: 'success' }, { steps: { test: [] } });
  const night = await playJob(github, { env: shop.env });
  context.expect(night.outputs, night.stdout).toMatchObject({ status: 'good-fails', dependency: 'fees@1.1.0' });
  context.expect([github.pings, night.after.files]).toEqual([[], night.before.files]);
});

test.for([
  ['a step', '{ run: npm ci }'],
  // A name that says nothing stands for any install that firstbad cannot see.
  ['something unknown', `{ run: 'perl -e "exec q(npm ci)"' }`],
])('a lock-file bump is the culprit where %s installs and another step builds', async ([, install], context) => {
  const shop = await Shop.open(context, [fees('1.0.0', 5), fees('1.1.0', 6)]);
  const locked = (version) => shop.locked({ 'package.json': manifest({ fees: version }) });
  const steps = jobOf(install, '{ run: cp check.js built.js }', '{ run: node built.js }');
  const files = { ...(await locked('1.0.0')), '.gitignore': 'node_modules\nbuilt.js', 'check.js': checking('fees') };
  const github = await projectWith({ ...files, [NIGHTLY]: steps }, { 4: await locked('1.1.0') });
  const night = await afterGreenNight(github, { env: shop.env });
  context.expect(night.report.candidates, night.stdout).toEqual([github.origin.ids[4]]);
  context.expect(night.after.files['node_modules/fees/index.js']).toContain('6');
});
