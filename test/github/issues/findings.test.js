// @module-tag slow
import { describe, expect, it } from 'vitest';
import { findingsOutput } from '../../../src/action/print/outputs.ts';
import { BODY_LIMIT, parseBody } from '../../../src/formats/issue-body.ts';
import { Shop, testsNamed } from '../../support/shop.js';

const titles = ({ github }) => github.issues.map(({ title }) => title);
const pageOf = ({ github }, number) => parseBody(github.issues[number - 1].body).page;
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const FLAKE = { title: 'clock', check: ({ call }) => call > 1 };

async function twoCulprits(...moreTests) {
  const changes = { 0: { legacy: '' }, 4: { cart: '' }, 9: { tax: '' } };
  const shop = await Shop.open(changes, { scripts: testsNamed('cart', 'tax', 'ok', ...moreTests) });
  return shop.by(4, 'cart-author').by(9, 'tax-author');
}

describe('a night with several findings', () => {
  it('has an issue for each culprit and one for the rest, and each author hears of their own', async () => {
    const shop = await (await twoCulprits('legacy', FLAKE)).withMail();
    expect(await shop.red()).toMatchObject({ failures: [], numbers: [1, 2, 3] });
    expect(titles(shop)).toEqual(like(/cart.*Commit 4/, /tax.*Commit 9/, /legacy/));
    expect(pageOf(shop, 1)).not.toMatch(/::(tax|legacy|clock)/);
    expect(pageOf(shop, 2)).not.toMatch(/::(cart|legacy|clock)/);
    expect(pageOf(shop, 3)).not.toMatch(/::(cart|tax)/);
    expect(shop.github.pings).toEqual([
      { login: 'cart-author', issue: 1 },
      { login: 'tax-author', issue: 2 },
    ]);
    expect(shop.smtp.mails).toMatchObject([
      { recipients: ['cart-author@example.com'], text: expect.not.stringContaining('::tax') },
      { recipients: ['tax-author@example.com'], text: expect.not.stringContaining('::cart') },
    ]);

    expect((await shop.red()).numbers).toEqual([1, 2, 3]);
    expect([shop.github.comments.length, shop.mailed.length]).toEqual([2, 2]);
    expect(pageOf(shop, 2)).not.toContain('Earlier on this test');
  });

  it('tells the author of two culprits of each, once', async () => {
    const shop = (await twoCulprits()).by(9, 'cart-author');
    for (let night = 0; night < 2; night++) await shop.red();
    expect(shop.github.pings).toEqual([1, 2].map((issue) => ({ login: 'cart-author', issue })));
  });

  it('files nothing for a flaky test beside the culprits', async () => {
    const shop = await twoCulprits(FLAKE);
    expect((await shop.red()).report.findings).toHaveLength(3);
    expect(titles(shop)).toEqual(like(/cart/, /tax/));
  });

  it('files five issues, and the rest on the next night', async () => {
    const tests = [3, 4, 5, 6, 7, 8, 9].map((commit) => `test${commit}`);
    const changes = Object.fromEntries(tests.map((test, index) => [index + 3, { [test]: '' }]));
    const shop = await (await Shop.open(changes, { scripts: testsNamed('ok', ...tests) })).withMail();
    const first = await shop.red();
    expect(first.outcomes.map(({ context }) => context.unfiled)).toEqual([...Array(5), true, true]);
    expect([shop.states.length, shop.pinged.length, shop.mailed.length]).toEqual([5, 5, 5]);
    await shop.red();
    expect(titles(shop)).toEqual(like(...tests));
    expect([shop.pinged.length, shop.mailed.length]).toEqual([7, 7]);
  });

  it('that is unfinished files what it has finished, and the next night answers the rest on its issue', async () => {
    const { calls } = await (await twoCulprits()).red();
    const shop = await twoCulprits();
    const { report } = await shop.red({ 'max-runs': calls.length - 1 });
    expect(report.findings.map(({ status }) => status)).toEqual(['found', 'incomplete']);
    expect([titles(shop), shop.pinged.length]).toEqual([like(/broken by/, /not finished/), 1]);
    await shop.red();
    expect([titles(shop), shop.pinged.toSorted()]).toEqual([
      like(/broken by/, /broken by/),
      ['cart-author', 'tax-author'],
    ]);
  });

  it('has one issue for a commit that breaks 2,000 tests, and closes it when they pass', async () => {
    const many = Array.from({ length: 1999 }, (_, index) => ({
      title: `case ${index}`,
      check: ({ has }) => !has('bug'),
    }));
    const shop = await Shop.open({ 4: { tax: '' }, 7: { bug: '' } }, { scripts: testsNamed('tax', ...many) });
    // A simulated run of so many tests takes 20 minutes.
    await shop.red({}, { scenario: { inputs: { 'time-limit': '10h' } } });
    expect(titles(shop)).toEqual(like(/tax/, /and 1,?998 more/));
    expect(shop.github.issues[1].body.length).toBeLessThan(BODY_LIMIT);
    shop.repository.extend(1, { 13: { bug: null } });
    await shop.red();
    expect(shop.states).toEqual(['open', 'closed']);
  });
});

describe('on later nights each finding is followed by itself:', () => {
  it('one is fixed, one still fails and one is new', async () => {
    const shop = (await twoCulprits('mail')).by(14, 'mail-author');
    await shop.red();
    shop.repository.extend(3, { 13: { cart: null }, 14: { mail: '' } });
    expect((await shop.red()).numbers).toEqual([2, 3]);
    expect(shop.states).toEqual(['closed', 'open', 'open']);
    expect(shop.remarksOn(1)).toEqual(like(`passes again.*/compare/${shop.ids[12]}...${shop.ids[15]}`));
    expect(shop.pinged).toEqual(['cart-author', 'tax-author', 'mail-author']);
  });

  it.each([
    ['is skipped', () => 'skip'],
    ['is gone', () => 'absent'],
    ['passes only on a second try', ({ call }) => call > 1],
  ])('an issue stays open if its test %s', async (_, check) => {
    const shop = await twoCulprits();
    await shop.red();
    shop.repository.extend(1);
    shop.scripts = testsNamed({ title: 'cart', check }, 'tax', 'ok');
    await shop.red();
    expect(shop.states).toEqual(['open', 'open']);
  });

  it('an issue stays open if its test passes at the very commit where it failed', async () => {
    const shop = await twoCulprits();
    await shop.red();
    shop.scripts = testsNamed({ title: 'cart', check: () => true }, 'tax', 'ok');
    await shop.red();
    expect(shop.states).toEqual(['open', 'open']);
  });

  it('a test that a commit made flaky must pass for several nights in a row', async () => {
    const shop = await twoCulprits();
    await shop.red({}, { revise: ({ findings }) => (findings[0].sides.after = { failures: 7, passes: 3, skips: 0 }) });
    const night = async (cart) => {
      shop.repository.extend(1);
      await shop.red({}, { scenario: testsNamed(cart, 'tax', 'ok') });
      return shop.states[0];
    };
    const lucky = { title: 'cart', check: () => true };
    for (const cart of [lucky, lucky, 'cart', lucky, lucky]) expect(await night(cart)).toBe('open');
    expect(await night(lucky)).toBe('closed');
    expect(shop.remarksOn(1)).toEqual(like(/passed 3 times in a row/));
  });

  it('the title follows the tests, and a person who closed one issue has not closed the other', async () => {
    const shop = await Shop.open(
      { 4: { cart: '', total: '' }, 9: { tax: '' } },
      { scripts: testsNamed('cart', 'total', 'tax', 'ok') },
    );
    await shop.red();
    expect(titles(shop)[0]).toMatch(/cart and 1 more/);
    shop.github.setState(shop.github.issues[1], 'closed', 'maintainer');
    shop.repository.extend(1, { 13: { cart: null } });
    await shop.red();
    expect([titles(shop)[0], shop.states, shop.pinged.length]).toEqual([
      ...like(/total broken/),
      ['open', 'closed'],
      2,
    ]);
  });
});

describe('the issue that failures without a culprit share', () => {
  const outage = (title) => ({ title, check: () => false });

  it('is told of a new one in a comment, and closed once all of them pass', async () => {
    const shop = await twoCulprits('legacy');
    await shop.red();
    for (let night = 0; night < 2; night++)
      await shop.red({}, { scenario: testsNamed('cart', 'tax', 'ok', 'legacy', outage('network')) });
    expect([shop.states.length, shop.remarksOn(3)]).toEqual([3, like(/^New in[^]*::network/)]);

    shop.repository.extend(1, { 13: { legacy: null } });
    await shop.red(
      {},
      { scenario: testsNamed('cart', 'tax', 'ok', 'legacy', { title: 'network', check: () => 'skip' }) },
    );
    expect(shop.states).toEqual(['open', 'open', 'open']);
    await shop.red({}, { scenario: testsNamed('cart', 'tax', 'ok', 'legacy', 'network') });
    expect(shop.states).toEqual(['open', 'open', 'closed']);
  });

  it('stays dismissed until another test joins', async () => {
    const shop = await twoCulprits('legacy');
    await shop.red();
    shop.github.setState(shop.github.issues[2], 'closed', 'maintainer');
    await shop.red();
    expect(shop.states).toEqual(['open', 'open', 'closed']);
    await shop.red({}, { scenario: testsNamed('cart', 'tax', 'ok', 'legacy', outage('network')) });
    expect(shop.states).toEqual(['open', 'open', 'closed', 'open']);
  });
});

describe('a release that broke a test', () => {
  const blaming = (to) => ({
    revise({ findings, range }) {
      const pin = { file: 'package.json', text: '"rounder": "1.0.0"' };
      findings.find(({ tests }) => tests[0].endsWith('legacy')).dependency = {
        name: 'rounder',
        from: '1.0.0',
        to,
        via: [],
        pin,
        testedAt: range.bad,
        heldBack: { passes: 2, failures: 0, skips: 0 },
      };
    },
  });

  it('has an issue of its own that pings nobody, follows newer releases, and is closed when the test passes', async () => {
    const shop = await Shop.open({ 0: { legacy: '' }, 9: { tax: '' } }, { scripts: testsNamed('legacy', 'tax', 'ok') });
    await shop.red({}, blaming('1.1.0'));
    await shop.red({}, blaming('1.1.1'));
    expect(titles(shop)).toEqual(like(/tax/, /rounder.*1\.1\.1/));
    await shop.red({}, { revise: ({ findings }) => (findings[1].releaseSearch = { outcome: 'unavailable' }) });
    expect([shop.states, shop.github.pings]).toEqual([['open', 'open'], [{ login: 'author-login', issue: 1 }]]);
    await shop.red({}, { scenario: testsNamed({ title: 'legacy', check: () => true }, 'tax', 'ok') });
    expect(shop.states).toEqual(['open', 'closed']);
  });
});

describe('nothing is posted, sent or closed', () => {
  it.each([
    ['in a dry run', { 'dry-run': true }, {}],
    ['on a pull request', {}, { isPullRequest: true }],
    ['when another step is what failed', {}, { links: { otherStepFailed: 'npm ci' } }],
    ['with find: fix', { find: 'fix' }, { scenario: { bad: 5, good: 13, nights: undefined } }],
  ])('%s', async (_, inputs, setting) => {
    const shop = await (await twoCulprits('mail')).withMail();
    await shop.red();
    shop.repository.extend(3, { 13: { cart: null, tax: null }, 14: { mail: '' } });
    const everything = () => JSON.stringify([shop.github.issues, shop.github.comments, shop.mailed]);
    const before = everything();
    const night = await shop.red({ notify: 'mention, assign, email, pr', ...inputs }, setting);
    expect(night).toMatchObject({ status: 'found', failures: [], done: like(/nothing was posted or sent/) });
    expect(everything()).toBe(before);
  });
});

it('the findings output keeps every finding when the names are too many for an output', () => {
  const tests = Array.from({ length: 2000 }, (_, index) => `${index}`.padEnd(500, 'x'));
  const findings = [
    { status: 'found', commit: 'a', tests },
    { status: 'flaky', commit: null, tests: ['clock'] },
  ];
  const json = findingsOutput(findings, ({ commit }) => (commit ? 3 : undefined));
  expect(json.length).toBeLessThanOrEqual(200_000);
  expect(JSON.parse(json)).toEqual([
    { status: 'found', commit: 'a', tests: tests.slice(0, 250), issue: 3 },
    { status: 'flaky', commit: null, tests: ['clock'], issue: null },
  ]);
});
