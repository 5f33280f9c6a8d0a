// @module-tag slow
import { describe, expect, it } from 'vitest';
import { parseBody, writeBody } from '../../../src/formats/issue-body.ts';
import { REAL_CLOCK } from '../../../src/github/api/lock.ts';
import { TOKENS } from '../../support/github.js';
import { until } from '../../support/process.js';
import { Shop, testsNamed } from '../../support/shop.js';

const BUG = { bug: '' };
const FIX = { bug: null };
const always = (passes) => ({ scenario: { run: () => passes } });

function editMarker(issue, edit) {
  const body = parseBody(issue.body);
  edit(body.marker);
  issue.body = writeBody(body);
}

describe('the next night', () => {
  it.each(Object.keys(TOKENS))(
    'updates the issue quietly and keeps what people wrote, with the %s token',
    async (kind) => {
      const shop = await (await Shop.open()).withMail();
      const { github } = shop;
      await shop.red({ token: TOKENS[kind] });
      const [issue] = github.issues;
      Object.assign(issue, {
        title: 'Retitled',
        labels: [],
        body: `A note above.\r\n\r\n${issue.body.replaceAll('\n', '\r\n')}\r\nA note below.`,
      });
      shop.repository.extend(3);
      github.requests.length = 0;

      const second = await shop.red({ token: TOKENS[kind] });

      expect(second).toMatchObject({ failures: [], culprit: '7', numbers: [1] });
      expect(second.calls.length).toBeLessThanOrEqual(5);
      expect(github.issues).toMatchObject([
        { title: 'Retitled', labels: [], body: expect.stringMatching(/^A note above[^]*A note below\.$/) },
      ]);
      expect(issue.body).toMatch(/Still failing\*\* since \d{4}-\d\d-\d\d, seen 2 times.*actions\/runs/);
      expect([github.pings.length, shop.smtp.mails.length, github.comments.length]).toEqual([1, 1, 1]);
      expect(github.requests.length).toBeLessThanOrEqual(10);
    },
  );

  it('files a new regression in place of the old one as a new, linked issue', async () => {
    const shop = await Shop.open();
    await shop.red();
    shop.repository.extend(6, { 14: FIX, 16: BUG });
    expect(await shop.red()).toMatchObject({ culprit: '16', numbers: [2] });
    expect(shop.github.issues[1].body).toContain('Earlier on this test: [#1]');
    const third = await shop.red();
    expect(third).toMatchObject({ culprit: '16', numbers: [2] });
    expect(third.calls.length).toBeLessThanOrEqual(5);
    expect(shop.github.pings.map(({ issue }) => issue)).toEqual([1, 2]);
  });

  it('does not hold on to the culprit when the good commit has begun to fail too', async () => {
    const shop = await Shop.open();
    await shop.red();
    for (let night = 0; night < 2; night++)
      expect(await shop.red({}, always(false))).toMatchObject({ status: 'good-fails', numbers: [2] });
    expect(shop.github.issues).toHaveLength(2);
  });

  it('resumes an incomplete hunt, and answers on its issue', async () => {
    const shop = await Shop.open();
    const first = await shop.red({ 'max-runs': 4 });
    expect([first.status, shop.pinged]).toEqual(['incomplete', []]);
    const second = await shop.red();
    expect([...first.calls, ...second.calls]).toEqual((await (await Shop.open()).red()).calls);
    expect(shop.github.issues).toMatchObject([{ title: expect.stringContaining('broken by') }]);
    expect(shop.pinged).toEqual(['author-login']);
  });

  it('keeps the runs of a resumed hunt that aborts', async () => {
    const shop = await Shop.open();
    const first = await shop.red({ 'max-runs': 2 });
    const run = (surroundings) => (surroundings.call === 3 ? 137 : shop.scripts.run(surroundings));
    const second = await shop.red({}, { scenario: { run } });
    const third = await shop.red();
    expect([second.status, third.culprit, shop.states]).toEqual(['aborted', '7', ['open']]);
    expect([...first.calls, ...second.calls.slice(0, -1), ...third.calls]).toEqual(
      (await (await Shop.open()).red()).calls,
    );
  });

  it.each([true, false])(
    'finds its issue on a later page, past pull requests and forged markers (own login known: %s)',
    async (hasGraphql) => {
      const shop = await Shop.open();
      const github = Object.assign(shop.github, { hasGraphql });
      await shop.red({ token: TOKENS.app });
      const { body } = github.issues[0];
      for (let filler = 0; filler < 100; filler++)
        github.addIssue({ login: 'hunter[bot]', title: 'Other', body: null });
      for (const login of ['stranger', 'mirror[bot]']) github.addIssue({ login, title: 'Forged', body });
      github.addIssue({ login: 'hunter[bot]', title: 'A pull request', body, pull_request: { url: null } });
      github.setState(github.issues[0], 'closed', 'maintainer');
      expect((await shop.red({ token: TOKENS.app })).numbers).toEqual([1]);
      expect(github.issues.slice(101).map((issue) => issue.body)).toEqual([body, body, body]);
    },
  );

  it('does not take over an unanswered issue after a green night', async () => {
    const shop = await Shop.open();
    expect((await shop.red({}, { scenario: { skip: [6, 7] } })).status).toBe('ambiguous');
    shop.repository.extend(4, { 13: FIX, 16: BUG });
    shop.green = 14;
    expect((await shop.red()).numbers).toEqual([2]);
  });

  it('closes the issue of an unfinished hunt that ends at a known culprit', async () => {
    const shop = await Shop.open();
    await shop.red();
    await shop.red({ 'max-runs': 1 });
    expect((await shop.red()).numbers).toEqual([1]);
    expect([shop.states, shop.remarksOn(2)]).toEqual([['open', 'closed'], [expect.stringContaining('is in #1')]]);
  });

  it('takes five runs at most for a culprit whose revert is not enough', async () => {
    const scripts = { run: ({ has }) => !has('bug') && !has('bug2') };
    const shop = await Shop.open({ 7: BUG, 9: { bug2: '' } }, { scripts });
    await shop.red();
    shop.repository.extend(8);
    const { culprit, calls } = await shop.red();
    expect([culprit, calls.length <= 5]).toEqual(['7', true]);
  });
});

describe('several jobs at once', () => {
  /** Holds two requests until both have been sent, so that neither job can have seen the other's. */
  function collide(github, operation) {
    github.requests.length = 0;
    const arrived = () => github.requests.filter((sent) => sent === operation).length;
    github.fail(operation, { times: 2, wait: () => until(() => arrived() >= 2) });
  }
  const LEGS = ['linux', 'mac'];
  const TWINS = ['linux', 'linux'];

  it.concurrent.each([
    ['of two names leave one issue open', LEGS, false, ['open', 'closed']],
    ['of one name leave one issue open', TWINS, false, ['open', 'closed']],
    ['of two names each finish their own hunt', LEGS, true, ['open', 'open']],
    ['of one name finish the same hunt', TWINS, true, ['open']],
  ])('that cannot take turns, %s, and the author hears once', async (_, names, wasUnfinished, states) => {
    const shop = await (await Shop.open()).withMail();
    if (wasUnfinished) for (const name of names) await shop.red({ 'max-runs': 1 }, { name });
    Object.assign(shop.github, { hasLabels: false, listLag: Infinity });
    collide(shop.github, wasUnfinished ? 'issues/update' : 'issues/create');
    const nights = await Promise.all(names.map((name) => shop.red({}, { name, clock: REAL_CLOCK })));
    expect([nights.flatMap(({ failures }) => failures), shop.states]).toEqual([[], states]);
    expect([shop.pinged, shop.mailed]).toEqual([['author-login'], ['author@example.com']]);

    shop.github.listLag = 0;
    for (const name of names) await shop.red({}, { name });
    expect([shop.pinged.length, shop.mailed.length, shop.states]).toEqual([1, 1, states]);
  });

  it.each([
    [LEGS, ['open', 'closed']],
    [TWINS, ['open']],
  ])('that finish their hunts as %j leave one issue open', async (names, states) => {
    const shop = await (await Shop.open()).withMail();
    for (const name of names) await shop.red({ 'max-runs': 1 }, { name });
    shop.github.listLag = Infinity;
    await Promise.all(names.map((name) => shop.red({}, { name })));
    expect([shop.states.toSorted().toReversed(), shop.pinged.length, shop.mailed.length]).toEqual([states, 1, 1]);
  });

  it('a job that comes later joins the issue in which the author was told', async () => {
    const shop = await Shop.open();
    for (const name of LEGS) await shop.red({}, { name });
    expect([shop.states, shop.github.pings]).toEqual([['open'], [{ login: 'author-login', issue: 1 }]]);
    expect(shop.github.issues[0].body).toContain('- `linux` on `main` fails.\n- `mac` on `main` fails.');
  });
});

describe('green again', () => {
  it('closes the issue with the range that fixed it, reopens it once, and then leaves it to people', async () => {
    const shop = await Shop.open();
    const { ids, github } = shop;
    await shop.red();
    shop.repository.extend(2);
    await shop.pass({}, { name: 'Another test' });
    await shop.pass({}, { at: 5 });
    await shop.pass({}, { branch: 'other' });
    await shop.pass({}, { isPullRequest: true });
    expect((await shop.pass({ 'dry-run': true })).done).toEqual(['A real run would close #1.']);
    expect(shop.states).toEqual(['open']);

    expect(await shop.pass()).toMatchObject({ failures: [], closed: [1] });
    expect([shop.states, shop.remarksOn(1)]).toEqual([
      ['closed'],
      [expect.stringContaining(`/compare/${ids[12]}...${ids[14]}`)],
    ]);

    await shop.red({}, { scenario: { bad: 12 } });
    expect(shop.states).toEqual(['closed']);
    await shop.red();
    expect(shop.states).toEqual(['open']);
    await shop.pass();
    expect(shop.states).toEqual(['open']);
    github.setState(github.issues[0], 'closed', 'maintainer');
    await shop.red();
    expect([shop.states, shop.remarksOn(1).length, shop.pinged.length]).toEqual([['closed'], 2, 1]);
  });

  it("respects a person's close, also where the token is that person's", async () => {
    const shop = await (await Shop.open()).withMail();
    const { github } = shop;
    await shop.red({ token: TOKENS.personal });
    github.setState(github.issues[0], 'closed', 'maintainer');
    const before = JSON.stringify([github.issues, github.comments]);
    expect(await shop.red({ token: TOKENS.personal })).toMatchObject({ status: 'found', numbers: [1] });
    expect([JSON.stringify([github.issues, github.comments]), shop.mailed.length]).toEqual([before, 1]);
  });

  it('files a dismissed failure without a culprit anew only after a green night', async () => {
    const shop = await Shop.open();
    await shop.red({}, always(false));
    shop.github.setState(shop.github.issues[0], 'closed', 'maintainer');
    await shop.red({}, always(false));
    expect(shop.states).toEqual(['closed']);
    shop.green = 10;
    await shop.red({}, always(false));
    expect(shop.states).toEqual(['closed', 'open']);
  });

  it('keeps what people wrote while the fix was hunted, and names that commit without a mention', async () => {
    const shop = await Shop.open();
    await shop.red();
    shop.repository.extend(2);
    const findFixes = async () => {
      shop.github.issues[0].body += '\nA note.';
      return [{ id: shop.ids[13], subject: 'Thanks, @somebody' }];
    };
    await shop.pass({}, { findFixes });
    expect(shop.remarksOn(1)).toEqual([expect.stringMatching(`fixed by .*/commit/${shop.ids[13]}`)]);
    expect([shop.github.issues[0].body.endsWith('A note.'), shop.pinged]).toEqual([true, ['author-login']]);
  });
});

describe('a culprit on two branches', () => {
  async function redOnBoth() {
    const shop = await Shop.open(undefined, { branches: ['main', 'release/1'] });
    for (const branch of ['release/1', 'main']) await shop.red({}, { branch });
    shop.repository.extend(2);
    return shop;
  }

  it.each([
    ['main', 'release/1'],
    ['release/1', 'main'],
  ])('has one issue, which stays open after %s is green until %s is too', async (first, second) => {
    const shop = await redOnBoth();
    expect(parseBody(shop.github.issues[0].body).page).toMatch(/on `release\/1` fails\.\n.* on `main` fails/);
    for (let night = 0; night < 2; night++) await shop.pass({}, { branch: first });
    expect([shop.states, shop.remarksOn(1)]).toEqual([['open'], [expect.stringContaining(`fails on \`${second}\``)]]);
    await shop.pass({}, { branch: second });
    expect([shop.states, shop.pinged]).toEqual([['closed'], ['author-login']]);
  });

  it.each([
    ['has been deleted', (shop) => shop.branches.pop()],
    [
      'has not run for weeks',
      (shop) => editMarker(shop.github.issues[0], ({ places }) => (places[0].lastSeen = '2020-01-01T00:00:00Z')),
    ],
  ])('is not kept open by one that %s', async (_, change) => {
    const shop = await redOnBoth();
    change(shop);
    expect((await shop.pass()).closed).toEqual([1]);
  });

  it('but a failure without one has an issue on each', async () => {
    const shop = await Shop.open();
    for (const branch of ['main', 'next']) await shop.red({}, { branch, ...always(false) });
    await shop.pass({}, { branch: 'next' });
    expect(shop.states).toEqual(['open', 'closed']);
  });

  it("an older marker that has the event's branch belongs to the branch that was checked out", async () => {
    const shop = await Shop.open();
    await shop.red();
    editMarker(shop.github.issues[0], (marker) => delete marker.places);
    expect((await shop.pass({}, { branch: 'next', eventBranch: 'main' })).closed).toEqual([1]);
  });
});

describe('a re-bisect', () => {
  const OTHER = { scenario: { run: ({ has }) => !has('bug2') } };

  it('that is unfinished keeps the culprit, and one that differs honours whom the nightly leaves in peace', async () => {
    const shop = await Shop.open({ 7: BUG, 9: { bug2: '' } });
    await shop.red({ 'never-notify': 'author-login' });
    await shop.red({ issue: 1, 'max-runs': 2 });
    expect([shop.github.issues[0].title, shop.remarksOn(1)]).toEqual([
      expect.stringContaining('Commit 7'),
      [expect.stringContaining('not finished')],
    ]);
    await shop.red({ issue: 1 }, { scenario: { ...OTHER.scenario, earlier: [] } });
    expect([shop.github.issues[0].title, shop.pinged]).toEqual([expect.stringContaining('Commit 9'), []]);
  });

  it('that differs corrects the issue, and tells the other author', async () => {
    const shop = (await Shop.open({ 7: BUG, 9: { bug2: '' } })).by(9, 'second-login');
    await shop.red();
    await shop.red({ issue: 1 }, OTHER);
    expect(shop.github.issues).toMatchObject([
      { title: expect.stringContaining('Commit 9'), body: expect.stringContaining('**Corrected.**') },
    ]);
    expect(shop.remarksOn(1)).toEqual([expect.stringContaining('The answer differs')]);
    expect(shop.pinged).toEqual(['author-login', 'second-login']);
  });

  it('that emptied an issue has the culprit put back by the next night', async () => {
    const shop = await Shop.open();
    await shop.red();
    await shop.red({ issue: 1 }, always(false));
    await shop.red();
    expect([shop.github.issues.map(({ title }) => title), shop.pinged.length]).toEqual([
      [expect.stringContaining('Commit 7')],
      1,
    ]);
  });

  it('that aborts says so, and leaves the answer', async () => {
    const shop = await Shop.open();
    await shop.red();
    expect((await shop.red({ issue: 1 }, always(137))).status).toBe('aborted');
    expect([shop.github.issues[0].title, shop.remarksOn(1)]).toEqual([
      expect.stringContaining('Commit 7'),
      [expect.stringContaining('137')],
    ]);
  });

  it('of an unfinished hunt gives each culprit its issue', async () => {
    const shop = await Shop.open({ 4: { cart: '' }, 9: { tax: '' } }, { scripts: testsNamed('cart', 'tax', 'ok') });
    await shop.red({ 'max-runs': 2 });
    expect((await shop.red({ issue: 1 })).numbers).toEqual([1, 2]);
    expect(shop.github.issues.map(({ title }) => title)).toEqual([
      expect.stringMatching(/cart.*Commit 4/),
      expect.stringMatching(/tax.*Commit 9/),
    ]);
  });

  it('refuses an issue that is not ours', async () => {
    const shop = await Shop.open();
    await shop.red();
    shop.github.addIssue({ login: 'stranger', title: 'Forged', body: shop.github.issues[0].body });
    await expect(shop.red({ issue: 2 })).rejects.toThrow('was not filed by firstbad');
  });
});
