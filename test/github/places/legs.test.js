import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.ts';
import { BODY_LIMIT, parseBody, writeBody } from '../../../src/formats/issue-body.ts';
import { REAL_CLOCK } from '../../../src/github/api/lock.ts';
import { TOKENS } from '../../support/github.js';
import { legsOf, placesIn, startRun, whereIn } from '../../support/matrix.js';
import { Shop, testsNamed } from '../../support/shop.js';

const TWELVE = legsOf({ os: ['ubuntu', 'macos', 'windows'], python: ['3.10', '3.11', '3.12', '3.13'] });
const THREE = legsOf({ os: ['ubuntu', 'macos', 'windows'] });
const PAIR = THREE.slice(0, 2);
const NO_CULPRIT = { scenario: { run: () => false } };
const count = (github, operation) => github.requests.filter((sent) => sent === operation).length;

/** One leg's red night, from its failed step to the end of its job. */
async function red(shop, leg, inputs, setting) {
  const night = await shop.red(inputs, { leg: leg.is('hunting'), ...setting });
  expect(night.failures).toEqual([]);
  leg.is('failed');
  return night;
}

async function green(shop, leg, setting) {
  const night = await shop.pass({}, { leg, ...setting });
  expect(night.failures).toEqual([]);
  leg.is('passed');
  return night;
}

async function redEverywhere(matrix, { changes, inputs, setting, run } = {}) {
  const shop = await Shop.open(changes);
  for (const leg of startRun(shop.github, matrix, run)) await red(shop, leg, inputs, setting);
  shop.repository.extend(1);
  return shop;
}

function age(issue, days, isAged = () => true) {
  const body = parseBody(issue.body);
  for (const place of body.marker.places.filter(isAged))
    place.lastSeen = new Date(Date.parse(place.lastSeen) - days * 86_400_000).toISOString();
  issue.body = writeBody(body);
}

describe('one issue for a culprit', () => {
  it('says where it fails and where it passes, and so do the mention and the mail', async () => {
    const shop = await (await Shop.open()).withMail();
    const legs = startRun(shop.github, TWELVE);
    const windows = legs.slice(8);
    for (const leg of legs.slice(0, 7)) leg.is('passed');
    for (const leg of windows) leg.is('hunting');
    await red(shop, windows[0]);
    const [issue] = shop.github.issues;
    expect(whereIn(issue)).toBe(
      'fails on windows, with python 3.10; passes on ubuntu, and on macos, with python 3.10, 3.11 and 3.12; is red but not yet checked on windows, with python 3.11, 3.12 and 3.13; had not finished on macos, with python 3.13.',
    );
    for (const text of [shop.github.comments[0].body, shop.smtp.mails[0].text])
      expect(text).toMatch(/passes on `?ubuntu/);

    await green(shop, legs[7]);
    for (const leg of windows.slice(1)) await red(shop, leg);
    expect(whereIn(issue)).toBe('fails on windows, with every python; passes on ubuntu and macos.');
    expect(issue.title).toMatch(/^Nightly \/ test broken by/);
    expect(issue.body).toMatch(/Jobs and legs \(12\)[^]*\| `test \(macos, 3.13\)` \| passes \|/);
    expect([shop.states, shop.github.comments.length, shop.mailed.length]).toEqual([['open'], 1, 1]);
  });

  it('across jobs, workflows and branches, and it stays open until the last of them passes', async () => {
    const shop = await Shop.open(undefined, { branches: ['main', 'next'] });
    const places = [{}, { name: 'Nightly / slow' }, { name: 'Push / test' }, { branch: 'next' }];
    for (const place of places) await shop.red({}, place);
    expect(whereIn(shop.github.issues[0]).split('\n')).toEqual([
      '- Nightly / test on main fails.',
      '- Nightly / slow on main fails.',
      '- Push / test on main fails.',
      '- Nightly / test on next fails.',
    ]);
    shop.repository.extend(1);
    const closed = [];
    for (const place of places) closed.push((await shop.pass({}, place)).closed);
    expect([closed, shop.pinged, shop.remarksOn(1).length]).toEqual([[[], [], [], [1]], ['author-login'], 2]);
  });

  it('is left closed by every leg once a person has closed it', async () => {
    const shop = await Shop.open();
    const [first, second] = startRun(shop.github, PAIR);
    await red(shop, first);
    shop.github.setState(shop.github.issues[0], 'closed', 'maintainer');
    await red(shop, second);
    expect([shop.states, shop.pinged.length]).toEqual([['closed'], 1]);
  });

  it('notifies through the job that joins, where the one that filed was set not to', async () => {
    const shop = await Shop.open();
    await shop.red({ notify: 'none' }, { name: 'Push / test' });
    for (let night = 0; night < 2; night++) await shop.red();
    expect([shop.states, shop.pinged]).toEqual([['open'], ['author-login']]);
  });

  it('calls no leg passing that skipped the step, or whose failure the API would hide', async () => {
    const shop = await Shop.open();
    const [own, skipped, passed] = startRun(shop.github, THREE);
    skipped.is('skipped');
    passed.is('passed');
    await red(shop, own);
    expect(whereIn(shop.github.issues[0])).toBe('fails on ubuntu; passes on windows; has no result on macos.');

    const hidden = startRun(shop.github, THREE).map((leg) => leg.is('passed'));
    await shop.red({}, { leg: hidden[0] });
    expect(whereIn(shop.github.issues[0])).toBe('fails on ubuntu; has no result on macos and windows.');
  });

  it('has each leg speak for itself without actions: read', async () => {
    const shop = await Shop.open();
    shop.github.permissions = ['contents: read', 'issues: read', 'issues: write'];
    const [first, second, third] = startRun(shop.github, THREE);
    await red(shop, first);
    expect(whereIn(shop.github.issues[0])).toBe('fails on test (ubuntu); nothing is known of 2 more legs.');
    await red(shop, second);
    await green(shop, third);
    expect(whereIn(shop.github.issues[0])).toBe('fails on ubuntu and macos; passes on windows.');
  });

  it('tells legs apart that were given one name, and lets a job of that name close for all', async () => {
    const setting = { name: 'tests' };
    const shop = await redEverywhere(PAIR, { setting });
    await green(shop, startRun(shop.github, PAIR)[0], setting);
    expect(whereIn(shop.github.issues[0])).toBe('fails on macos; passes on ubuntu.');
    expect((await shop.pass({}, setting)).closed).toEqual([1]);
  });

  it('tells legs apart that GitHub lists under one name', async () => {
    const shop = await Shop.open();
    const matrix = legsOf({ os: ['ubuntu', 'macos'], python: ['3.10', '3.11'] });
    const start = () => startRun(shop.github, matrix, { nameOf: ({ os }) => `Test ${os}` });
    await red(shop, start().map((leg) => leg.is('passed'))[0]);
    const [issue] = shop.github.issues;
    expect(whereIn(issue)).toBe('fails on ubuntu, 3.10; passes on Test macos; nothing is known of 1 more leg.');

    const [own, twin, ...others] = start();
    for (const leg of others) leg.is('passed');
    await green(shop, twin);
    await red(shop, own);
    expect(whereIn(issue)).toBe('fails on ubuntu, with python 3.10; passes on python 3.11, and on Test macos.');
  });

  it('does not take a slow run of an older commit for a pass', async () => {
    const shop = await Shop.open();
    const [, older] = startRun(shop.github, PAIR, { commit: 5, event: 'push' });
    await red(shop, startRun(shop.github, PAIR, { event: 'push' })[0]);
    await green(shop, older, { at: 5 });
    expect(whereIn(shop.github.issues[0])).toBe('fails on ubuntu; had not finished on macos.');
  });

  it('is found again where the list was wrongly empty when the hunt began', async () => {
    const shop = await (await Shop.open()).withMail();
    const { github } = shop;
    github.gap = 100;
    await shop.red();
    github.issues[0].updated_at = '2026-01-01T00:00:00Z';
    for (let count = 0; count < 40; count++) github.addIssue({ login: 'somebody', title: 'Other', body: '' });
    Object.defineProperty(github, 'listedIssues', { value: [], configurable: true });
    const night = await shop.red({}, { revise: () => delete github.listedIssues });
    expect([night.numbers, shop.pinged.length, shop.mailed.length]).toEqual([[101], 1, 1]);
  });

  it('is not mailed again by a leg whose token expired during its hunt', async () => {
    const shop = await (await Shop.open()).withMail();
    const [quick, slow] = startRun(shop.github, PAIR);
    const inputs = { token: TOKENS.app };
    const revise = () => red(shop, quick, inputs).then(() => shop.github.expired.push(TOKENS.app));
    const { failures } = await shop.red(inputs, { leg: slow.is('hunting'), revise });
    expect([failures, shop.mailed.length]).toEqual([[expect.stringContaining('has expired')], 1]);
  });

  it('lists 256 legs beside a long page', async () => {
    const many = Array.from({ length: 400 }, (_, index) => ({
      title: `case ${index}`,
      check: ({ has }) => !has('bug'),
    }));
    const shop = await Shop.open(undefined, { scripts: testsNamed('ok', ...many) });
    const numbered = (word, length) => Array.from({ length }, (_, index) => `${word}-${index}`);
    const axes = {
      os: numbered('self-hosted-ubuntu', 4),
      database: numbered('postgres', 8),
      part: numbered('shard', 8),
    };
    const legs = startRun(shop.github, legsOf(axes));
    for (const leg of legs) leg.is(leg.index < 64 ? 'hunting' : 'passed');
    for (const leg of legs.slice(0, 2)) await red(shop, leg);
    const [{ body }] = shop.github.issues;
    expect(body.match(/^\| `test \(/gm)).toHaveLength(256);
    expect([body.length < BODY_LIMIT, parseBody(body).state === '']).toEqual([true, false]);
    expect(body).toContain('git revert');
    expect(whereIn({ body })).toContain(
      'passes on self-hosted-ubuntu-1, self-hosted-ubuntu-2 and self-hosted-ubuntu-3;',
    );
  });
});

describe('12 legs at the same moment', () => {
  /** Each request takes a random while. By the list's clock, 20 of them take a second. */
  async function race(seed, { matrix = TWELVE, isRed = () => true, prepare, setting } = {}) {
    const shop = await (await Shop.open()).withMail();
    const { github } = shop;
    const random = seeded(seed);
    Object.assign(github, { listLag: 10, clock: () => github.requests.length / 20 });
    prepare?.(github);
    github.fail('*', { times: Infinity, wait: () => sleep(random() * 10) });
    const legs = startRun(github, matrix);
    const play = async (leg) => {
      if (!isRed(leg)) return sleep(random() * 100).then(() => green(shop, leg));
      return red(shop, leg, {}, { ...setting, revise: () => sleep(random() * 100) });
    };
    await Promise.all(legs.map(play));
    return shop;
  }

  async function leavesNoneOut(seed) {
    const shop = await race(seed);
    const { github } = shop;
    expect([shop.states, github.comments.length, shop.pinged.length, shop.mailed.length]).toEqual([['open'], 1, 1, 1]);
    expect([whereIn(github.issues[0]), [...github.labels]]).toEqual(['fails on all 12 legs.', []]);
  }

  it('file one issue, mention once and mail once, and none is left out', () => leavesNoneOut(1));
  it.each([2, 3, 9, 10])('in another order too (seed %i)', { tags: ['slow'] }, leavesNoneOut);

  it('of which some are green list those too', { tags: ['slow'] }, async () => {
    const shop = await race(4, { isRed: ({ values }) => values.python !== '3.10' });
    const states = placesIn(shop.github.issues[0]);
    expect([shop.states.length, Object.keys(states).length, shop.github.comments.length]).toEqual([1, 12, 1]);
    expect(whereIn(shop.github.issues[0])).toMatch(/^fails on python 3.11, 3.12 and 3.13, with every os; /);
  });

  it('share one issue for a failure without a culprit, and add no comment', { tags: ['slow'] }, async () => {
    const shop = await race(5, { setting: NO_CULPRIT });
    expect([shop.states, shop.github.comments]).toEqual([['open'], []]);
    expect(whereIn(shop.github.issues[0])).toBe('fails on all 12 legs.');
  });

  it('find an issue whose number follows a gap', async () => {
    const prepare = (github) => Object.assign(github, { gap: 50, listLag: 1 });
    const shop = await race(6, { matrix: THREE, prepare });
    expect([shop.github.issues.map(({ number }) => number), shop.pinged.length]).toEqual([[51], 1]);
  });

  it('find an issue that was filed between their looks at its number and at the next', async () => {
    const shop = await Shop.open();
    const { github } = shop;
    github.listLag = 1000;
    const [first, second] = startRun(github, PAIR);
    const fileTwo = () => red(shop, first).then(() => github.addIssue({ login: 'somebody', title: 'Other', body: '' }));
    github.fail('issues/get', { wait() {} });
    github.fail('issues/get', { wait: fileTwo });
    const { numbers } = await red(shop, second);
    expect([numbers, github.issues.length, shop.pinged.length]).toEqual([[1], 2, 1]);
  });

  it('that cannot take turns still lose no edit, and leave one issue open', { tags: ['slow'] }, async () => {
    const prepare = (github) => (github.hasLabels = false);
    const shop = await race(7, { matrix: TWELVE.slice(0, 4), prepare, setting: { clock: REAL_CLOCK } });
    expect([shop.states.lastIndexOf('open'), shop.pinged.length, shop.mailed.length]).toEqual([0, 1, 1]);
    expect(whereIn(shop.github.issues[0])).toBe('fails on all 4 legs.');
  });

  it('close the issue once when they are all green again', { tags: ['slow'] }, async () => {
    const shop = await race(8);
    shop.repository.extend(1);
    let hunts = 0;
    const findFixes = async () => (hunts++, []);
    const nights = await Promise.all(startRun(shop.github, TWELVE).map((leg) => green(shop, leg, { findFixes })));
    expect([nights.flatMap(({ closed }) => closed), shop.remarksOn(1).length, hunts]).toEqual([[1], 1, 1]);
    expect(whereIn(shop.github.issues[0])).toBe('passes on all 12 legs.');
  });
});

describe('under fail-fast', () => {
  it('a leg does not end while another is writing', async () => {
    const shop = await Shop.open();
    const [first, second] = startRun(shop.github, PAIR, { failFast: true }).map((leg) => leg.is('hunting'));
    let other;
    const clock = { now: () => 0, sleep: () => (other ??= red(shop, second)) };
    await red(shop, first, {}, { clock });
    expect(whereIn(shop.github.issues[0])).toBe('fails on both legs.');
  });

  it('a leg that is cancelled with its hunt finished still files its culprit', async () => {
    const shop = await Shop.open({ 7: { bug: '' }, 9: { other: '' } });
    const [first, second, third] = startRun(shop.github, THREE, { failFast: true });
    third.is('cancelled');
    await red(shop, first);
    const controller = new AbortController();
    const scenario = { run: ({ has }) => !has('other') };
    await red(shop, second, {}, { scenario, signal: controller.signal, revise: () => controller.abort() });
    expect([shop.states, shop.pinged.length]).toEqual([['open', 'open'], 2]);
    expect(whereIn(shop.github.issues[1])).toMatch(/^fails on macos; .*; was cancelled on windows\.$/);
  });
});

describe('a later leg', () => {
  async function afterFirstLeg(changes, scripts, inputs) {
    const shop = await Shop.open(changes, scripts && { scripts });
    shop.repository.extend(50);
    const [first, second] = startRun(shop.github, PAIR);
    await red(shop, first, {}, { scenario: { inputs } });
    return { shop, second };
  }

  it.each([
    ['the whole command', undefined],
    ['a test', testsNamed('bug', 'ok')],
  ])('confirms the culprit of %s in at most four runs, night after night', async (_, scripts) => {
    const inputs = { pinpoint: true };
    const { shop, second } = await afterFirstLeg({ 7: { bug: '', other: '' } }, scripts, inputs);
    const { state } = parseBody(shop.github.issues[0].body);
    for (let night = 0; night < 2; night++) {
      const { culprit, calls, numbers } = await red(shop, second, {}, { scenario: { inputs } });
      expect([culprit, numbers]).toEqual(['7', [1]]);
      expect(calls.length).toBeLessThanOrEqual(4);
    }
    expect(parseBody(shop.github.issues[0].body).state).toBe(state);
  });

  it('confirms it as well for another job', async () => {
    const { shop } = await afterFirstLeg(undefined, testsNamed('bug', 'ok'));
    const { culprit, calls } = await shop.red({}, { name: 'Push / test' });
    expect([culprit, calls.length <= 4]).toEqual(['7', true]);
  });

  it.each([
    ['a later commit', 30, ({ has }) => !has('bug2')],
    ['an earlier commit', 4, ({ has }) => !has('bug2')],
  ])('searches for itself where %s broke it there', async (_, commit, check) => {
    const shop = await Shop.open({ 7: { bug: '' }, 4: commit === 4 ? { bug2: '' } : {} });
    shop.repository.extend(50, commit === 4 ? {} : { [commit]: { bug2: '' } });
    const [first, second] = startRun(shop.github, PAIR).map((leg) => leg.is('hunting'));
    await red(shop, first, {}, { scenario: testsNamed('bug', 'ok') });
    const night = await red(shop, second, {}, { scenario: testsNamed({ title: 'bug', check }, 'ok') });
    expect(night).toMatchObject({ culprit: String(commit), numbers: [2] });
    expect(whereIn(shop.github.issues[0])).toBe('fails on ubuntu; fails for another reason on macos.');
    expect(whereIn(shop.github.issues[1])).toBe('fails on macos; fails for another reason on ubuntu.');
  });

  it('does not settle for a culprit that has been fixed since, where another commit broke the test again', async () => {
    const { shop } = await afterFirstLeg(undefined, testsNamed('bug', 'ok'));
    shop.repository.extend(6, { 64: { bug: null }, 66: { bug: 'again' } });
    expect((await shop.red({}, { name: 'Push / test' })).culprit).toBe('66');
  });

  it('that is searching already stops once another leg has filed the culprit', async () => {
    const shop = await Shop.open();
    shop.repository.extend(500);
    const [first, second] = startRun(shop.github, PAIR);
    let other;
    const { culprit, calls } = await red(shop, second, {}, { betweenRuns: () => (other ??= red(shop, first)) });
    expect([culprit, calls.length <= 4, (await other).calls.length > 10]).toEqual(['7', true, true]);
  });

  it('checks its own culprit first, and also once a person has closed its issue', async () => {
    const shop = await Shop.open({ 5: { ubuntu: '' }, 7: { macos: '' }, 9: { windows: '' }, 11: { bsd: '' } });
    const matrix = [THREE[0], ...THREE, { os: 'bsd' }].map((values, index) => ({ ...values, index }));
    const night = (leg) => red(shop, leg, {}, { scenario: { run: ({ has }) => !has(leg.values.os) } });
    for (const leg of startRun(shop.github, matrix)) await night(leg);
    const again = async () => {
      const { culprit, calls } = await night(startRun(shop.github, matrix)[1]);
      return [culprit, calls.length];
    };
    expect(await again()).toEqual(['5', 4]);
    for (const issue of shop.github.issues) shop.github.setState(issue, 'closed', 'maintainer');
    expect(await again()).toEqual(['5', 4]);
  });

  it('keeps its own runs where the failure comes and goes', async () => {
    const shop = await Shop.open();
    const revise = ({ findings }) => (findings[0].sides.after = { failures: 5, passes: 5, skips: 0 });
    for (const leg of startRun(shop.github, PAIR)) await red(shop, leg, {}, { revise });
    const { places } = parseBody(shop.github.issues[0].body).marker;
    expect(places.map(({ passesNeeded, hunt }) => [passesNeeded, typeof hunt])).toEqual([
      [5, 'undefined'],
      [5, 'string'],
    ]);
  });
});

describe('closing', () => {
  it('waits for the last leg, and only that one comments', async () => {
    const shop = await redEverywhere(THREE);
    const closed = [];
    for (const leg of startRun(shop.github, THREE)) closed.push((await green(shop, leg)).closed);
    expect([closed, shop.remarksOn(1)]).toEqual([[[], [], [1]], [expect.stringContaining('passes again')]]);
  });

  it('waits for a leg that was cancelled before and is red in the same step now', async () => {
    const shop = await Shop.open();
    await red(shop, startRun(shop.github, PAIR).map((leg) => leg.is('cancelled'))[0]);
    shop.repository.extend(1);
    const [first, second] = startRun(shop.github, PAIR).map((leg, index) => (index ? leg.is('hunting') : leg));
    await green(shop, first);
    await red(shop, second);
    expect([shop.states, shop.remarksOn(1)]).toEqual([['open'], []]);
  });

  it('still comes after a leg that had never had its say has reopened the issue, but only once', async () => {
    const shop = await Shop.open();
    const states = [];
    for (const index of [0, 1, 2]) {
      await red(shop, startRun(shop.github, THREE)[index]);
      shop.repository.extend(1);
      await green(shop, startRun(shop.github, THREE)[index]);
      states.push(...shop.states);
    }
    expect([states, shop.pinged.length]).toEqual([['closed', 'closed', 'open'], 1]);
    expect(shop.remarksOn(1)[1]).toMatch(/^This failure is also in `Nightly \/ test \(macos\)`/);
  });

  it('hands the page to a leg that still fails', async () => {
    const shop = await redEverywhere(PAIR);
    const [first, second] = startRun(shop.github, PAIR);
    await green(shop, first);
    await red(shop, second);
    expect(whereIn(shop.github.issues[0])).toBe('fails on macos; passes on ubuntu.');
    expect(parseBody(shop.github.issues[0].body).marker.name).toBe('Nightly / test (macos)');
  });

  it.each([
    ['passed', 'closed'],
    ['skipped', 'open'],
    ['cancelled', 'open'],
  ])('goes by the API for a leg that says nothing: where it has %s, the issue is %s', async (stage, state) => {
    const shop = await redEverywhere(PAIR);
    const [first, second] = startRun(shop.github, PAIR);
    second.is(stage);
    await green(shop, first);
    expect(shop.states).toEqual([state]);
  });

  it.each([
    ['removed', THREE.slice(0, 2)],
    ['renamed', [...PAIR, { os: 'windows-2025' }]],
  ])('does not wait for a leg that was %s', async (_, matrix) => {
    const shop = await redEverywhere(THREE);
    for (const leg of startRun(shop.github, matrix)) await green(shop, leg);
    expect(shop.states).toEqual(['closed']);
  });

  it('comes a night later where a slower leg has no firstbad step', async () => {
    const shop = await Shop.open();
    const [first, slow] = startRun(shop.github, PAIR);
    slow.is('failed');
    await red(shop, first);
    shop.repository.extend(1);
    const states = [];
    for (const stage of ['failed', 'passed', 'passed']) {
      const legs = startRun(shop.github, PAIR);
      await green(shop, legs[0]);
      legs[1].is(stage);
      states.push(shop.states[0]);
    }
    expect(states).toEqual(['open', 'open', 'closed']);
  });

  it('says so where the only leg that failed is gone', async () => {
    const shop = await Shop.open();
    await red(shop, startRun(shop.github, THREE).map((leg) => leg.is('passed'))[2]);
    for (const leg of startRun(shop.github, PAIR)) await green(shop, leg);
    expect([shop.states, shop.remarksOn(1)]).toEqual([['closed'], [expect.stringContaining('no longer run')]]);
  });

  it('stays open for a renamed leg that still fails, and for legs that a push does not run', async () => {
    const shop = await redEverywhere(THREE);
    for (const leg of startRun(shop.github, PAIR, { event: 'push' })) await green(shop, leg);
    const [first, second, renamed] = startRun(shop.github, [...PAIR, { os: 'windows-2025' }]);
    for (const leg of [first, second]) await green(shop, leg);
    await red(shop, renamed);
    expect([shop.states, shop.remarksOn(1)]).toEqual([['open'], []]);
    expect(whereIn(shop.github.issues[0])).toBe('fails on windows-2025; passes on ubuntu and macos.');
  });

  it('gives up on a silent leg after 15 days, once it has missed a whole run', async () => {
    const shop = await redEverywhere(THREE, { run: { event: 'push' } });
    const night = async () => {
      for (const leg of startRun(shop.github, PAIR, { event: 'push' })) await green(shop, leg);
      return shop.states[0];
    };
    expect(await night()).toBe('open');
    age(shop.github.issues[0], 14);
    expect(await night()).toBe('open');
    age(shop.github.issues[0], 2);
    expect([await night(), await night()]).toEqual(['open', 'closed']);
  });

  it('costs a green leg with nothing to add no write', async () => {
    const shop = await redEverywhere(PAIR);
    await green(shop, startRun(shop.github, PAIR)[0]);
    shop.github.requests.length = 0;
    await green(shop, startRun(shop.github, PAIR)[0]);
    expect(count(shop.github, 'issues/create-label') + count(shop.github, 'issues/update')).toBe(0);
  });
});

describe('the issue that the legs share for failures without a culprit', () => {
  const failing = (...titles) => ({
    scenario: testsNamed('ok', ...['a', 'b', 'c'].map((title) => ({ title, check: () => !titles.includes(title) }))),
  });

  it("names each leg's test, comments once in a later run, and closes when each leg's own tests pass", async () => {
    const shop = await Shop.open();
    const night = async (...perLeg) => {
      for (const leg of startRun(shop.github, PAIR)) {
        const titles = perLeg[leg.index];
        await (titles ? red(shop, leg, {}, failing(...titles)) : green(shop, leg));
      }
      return [shop.states, shop.remarksOn(1).length];
    };
    expect(await night(['a'], ['b'])).toEqual([['open'], 0]);
    expect(shop.github.issues[0].body).toMatch(/\(ubuntu\)` \| fails \| `\S*::a`[^]*\(macos\)` \| fails \| `\S*::b`/);
    expect(await night(['a', 'c'], ['b', 'c'])).toEqual([['open'], 1]);
    expect(await night(undefined, ['b'])).toEqual([['open'], 1]);
    expect(await night(undefined, undefined)).toEqual([['closed'], 2]);
  });

  it("is not another job's", async () => {
    const shop = await redEverywhere(PAIR, { setting: NO_CULPRIT });
    await shop.red({}, { name: 'Nightly / lint', ...NO_CULPRIT });
    expect(shop.states).toEqual(['open', 'open']);
  });

  it('keeps the unfinished hunt of each leg, and becomes the issue of their culprit', async () => {
    const { calls: whole } = await (await Shop.open()).red();
    const shop = await Shop.open();
    for (const leg of startRun(shop.github, PAIR)) await red(shop, leg, { 'max-runs': 4 });
    const [first, second] = startRun(shop.github, PAIR);
    expect((await red(shop, second)).calls).toEqual(whole.slice(4));
    expect(whereIn(shop.github.issues[0])).toBe('fails on macos; is red but not yet checked on ubuntu.');
    await red(shop, first);
    expect([shop.states, shop.pinged.length]).toEqual([['open'], 1]);
    expect(whereIn(shop.github.issues[0])).toBe('fails on both legs.');
  });

  it("is not taken over by one leg's culprit while another leg needs it", async () => {
    const shop = await Shop.open();
    const [first, second] = startRun(shop.github, PAIR);
    await red(shop, first, { 'max-runs': 2 });
    await red(shop, second, {}, NO_CULPRIT);
    expect((await red(shop, startRun(shop.github, PAIR)[0])).numbers).toEqual([2]);
    expect(whereIn(shop.github.issues[0])).toBe('fails on macos; fails for another reason on ubuntu.');
    expect([shop.states, shop.remarksOn(1)]).toEqual([['open', 'open'], []]);
  });
});
