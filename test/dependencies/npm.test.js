// @module-tag slow
import { test } from 'vitest';
import { checking, day, fees, LONG_AGO, manifest, release, Shop } from '../support/packages.js';

test(
  'with no setup, a bump of the lock file is named, and each version of it is installed once',
  { tags: ['tour'] },
  async (context) => {
    const { expect } = context;
    const shop = await Shop.open(context, [fees('1.0.0', 5), fees('2.0.0', 6)]);
    const [before, after] = await Promise.all(
      ['1.0.0', '2.0.0'].map((version) => shop.locked({ 'package.json': manifest({ fees: version }) })),
    );
    shop.repository.extend(8, {
      0: { ...before, '.gitignore': 'node_modules', 'check.js': checking('fees') },
      5: after,
    });
    await shop.sh('npm ci');
    const state = shop.repository.state();

    const { culprit, report, stderr } = await shop.hunt();
    expect(culprit).toBe('5');
    expect(report.bumped).toEqual([{ name: 'fees', from: '1.0.0', to: '2.0.0' }]);
    expect(report.culprit.revert).toBe('passes');
    expect(report.untestedBumps).toBeUndefined();
    expect(stderr.match(/Installing this commit's package-lock.json/g)).toHaveLength(1);
    expect(shop.repository.state()).toEqual(state);
  },
);

test(
  'when the good commit fails too, the indirect release that broke it is named',
  { tags: ['tour'] },
  async (context) => {
    const { expect } = context;
    const shop = await Shop.open(context, [
      release('till', '1.0.0', LONG_AGO, "module.exports = require('fees');", { fees: '^1.0.0' }),
      fees('1.0.0', 5),
      fees('1.1.0', 6, day(3)),
    ]);
    const files = {
      'package.json': manifest({ till: '^1.0.0' }),
      '.gitignore': 'node_modules',
      'check.js': checking('till'),
    };
    shop.repository.extend(2, { 0: files });
    await shop.sh('npm install');
    const state = shop.repository.state();

    const { status, report } = await shop.hunt({ setup: 'npm install' });
    expect(status).toBe('good-fails');
    expect(report.dependency).toMatchObject({
      name: 'fees',
      from: '1.0.0',
      to: '1.1.0',
      published: day(3),
      via: ['till'],
    });
    expect(JSON.parse(report.dependency.pin.text)).toEqual({ overrides: { fees: '1.0.0' } });
    expect(shop.repository.state()).toEqual(state);
  },
);
