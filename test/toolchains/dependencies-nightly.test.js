import { test } from 'vitest';
import { GitHub } from '../support/github.js';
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
