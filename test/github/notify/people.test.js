// @module-tag slow
import { describe, expect, it } from 'vitest';
import { parseBody } from '../../../src/formats/issue-body.ts';
import { mentionsIn } from '../../support/pages.js';
import { Shop } from '../../support/shop.js';

async function notify(details, prepare = () => {}, inputs = {}) {
  const shop = await (await Shop.open()).withMail();
  shop.details = { 3: { author: { name: 'Known co-author', email: 'known@example.com' } }, 7: details };
  prepare(shop.github, shop.ids[7]);
  const night = await shop.red(inputs);
  expect(night.culprit).toBe('7');
  return { ...night, shop, issue: shop.github.issues[0], pinged: shop.pinged, mailed: shop.mailed };
}

describe('who is notified', () => {
  it('the author, in a new comment that says by itself what broke', { tags: ['tour'] }, async () => {
    const { shop, issue, pinged } = await notify({});
    const [comment] = shop.github.commentsOn(issue);
    for (const part of ['@author-login', shop.ids[7], 'Commit 7', 'Nightly / test', 'Error: the sum is wrong'])
      expect(comment).toContain(part);
    expect([pinged, mentionsIn(parseBody(issue.body).page)]).toEqual([['author-login'], []]);
  });

  it('an author without an account is named without @, and mailed', async () => {
    const result = await notify({ author: { name: 'author-login', email: 'stranger@example.com' } });
    expect(result).toMatchObject({ pinged: [], mailed: ['stranger@example.com'] });
    expect([result.outcomes[0].context.people[0].login, result.shop.github.comments]).toEqual([undefined, []]);
    expect(result.issue.body).toContain('**Author:** `author-login`');
  });

  it('co-authors count as authors, by the login that the API gives, and noreply addresses get no mail', async () => {
    const coAuthors = [
      { name: 'Known', email: 'known@example.com' },
      { name: 'Renamed', email: '77+old-name@users.noreply.github.com' },
      { name: 'Guess', email: 'guess@users.noreply.github.com' },
      { name: 'Twice', email: 'AUTHOR@example.com' },
    ];
    const prepare = (github) => {
      github.accounts['known@example.com'] = 'known-login';
      github.accountIds[77] = 'new-name';
    };
    expect(await notify({ coAuthors }, prepare, { 'email-cc': 'team@example.com, noreply@example.com' })).toMatchObject(
      {
        pinged: ['author-login', 'known-login', 'new-name'],
        mailed: ['author@example.com', 'known@example.com', 'team@example.com'],
      },
    );
  });

  it("for a bot's commit it is whoever merged it", async () => {
    const author = { name: 'updater[bot]', email: '1+updater[bot]@users.noreply.github.com' };
    const result = await notify({ author }, (github, culprit) => {
      github.accounts[author.email] = 'updater[bot]';
      github.publicEmails.maintainer = 'maintainer@example.com';
      github.pulls.push({ number: 5, commits: [culprit], mergedBy: 'maintainer' });
    });
    expect(result).toMatchObject({ pinged: ['maintainer'], mailed: ['maintainer@example.com'] });
    expect(result.issue.body).toMatch(/merged by \[`?maintainer/);
  });

  it.each([
    ['an account of type User', { name: 'Claude', email: 'noreply@anthropic.com' }, 'claude'],
    ['a noreply address', { name: 'Copilot', email: '198982749+Copilot@users.noreply.github.com' }, 'Copilot'],
    ['no account', { name: 'Cursor Agent', email: 'cursoragent@cursor.com' }, undefined],
  ])("for a coding agent's commit, with %s, it is whoever merged it", async (_, author, login) => {
    const prepare = (github, culprit) => {
      github.accounts[author.email] = login;
      github.assignable = [login, 'maintainer'];
      github.publicEmails.maintainer = 'maintainer@example.com';
      github.pulls.push({ number: 5, commits: [culprit], mergedBy: 'maintainer' });
    };
    expect(await notify({ author }, prepare, { notify: 'mention, assign, email' })).toMatchObject({
      pinged: ['maintainer'],
      mailed: ['maintainer@example.com'],
      issue: { assignees: [{ login: 'maintainer' }] },
    });
  });

  it("not an agent that is a co-author, and still a person who has an agent's name", async () => {
    const details = { author: { name: 'Claude', email: 'author@example.com' } };
    const coAuthors = [{ name: 'Claude', email: '81847+claude@users.noreply.github.com' }];
    expect(await notify({ ...details, coAuthors }, (github) => (github.accountIds[81847] = 'claude'))).toMatchObject({
      pinged: ['author-login'],
      mailed: ['author@example.com'],
    });
  });

  it.each([{ 'never-notify': '@Author-Login' }, { 'never-notify': 'x, AUTHOR@example.com' }, { notify: 'none' }])(
    'nobody with %j',
    async (inputs) => {
      expect(await notify({}, undefined, inputs)).toMatchObject({ pinged: [], mailed: [] });
    },
  );

  it('in a fork, nobody unless notify is set', async () => {
    const fork = (github) => (github.isFork = true);
    expect(await notify({}, fork)).toMatchObject({ pinged: [], mailed: [] });
    expect(await notify({}, fork, { notify: 'mention' })).toMatchObject({ pinged: ['author-login'], mailed: [] });
  });

  it('assign makes the author the assignee, and only warns if GitHub will not', async () => {
    expect(await notify({}, undefined, { notify: 'assign' })).toMatchObject({
      pinged: [],
      issue: { assignees: [{ login: 'author-login' }] },
    });
    expect(await notify({}, (github) => (github.assignable = []), { notify: 'assign, mention' })).toMatchObject({
      pinged: ['author-login'],
      failures: [],
      warnings: [expect.stringContaining('Could not assign author-login')],
    });
  });
});

describe('notify: pr', () => {
  const PULL = { number: 42 };
  const inputs = { notify: 'pr, mention' };
  const withPull = (change) => (github, culprit) => {
    github.permissions.push('pull-requests: write');
    github.pulls.push({ ...PULL, commits: [culprit], openedBy: 'opener' });
    change?.(github);
  };

  it("comments once on the culprit's pull request, over nights, matrix legs and a lost reply", async () => {
    const loseReplies = (github) => github.fail('issues/create-comment', { reset: true, afterEffect: true, times: 2 });
    const { shop, issue } = await notify({}, withPull(loseReplies), inputs);
    await shop.red(inputs);
    await shop.red(inputs, { name: 'Another leg' });
    const comments = shop.github.commentsOn(PULL);
    expect(comments).toEqual([expect.stringContaining(issue.html_url)]);
    expect(comments[0]).toContain('Error: the sum is wrong');
    expect(shop.github.pings).toEqual([{ login: 'author-login', issue: 1 }]);
  });

  it.each([
    ['is not asked for', withPull(), {}],
    ['has no pull request', undefined, inputs],
    ['would reach an author who is never to be notified', withPull(), { ...inputs, 'never-notify': 'author-login' }],
    ['would reach such a person, who opened it', withPull(), { ...inputs, 'never-notify': 'opener' }],
  ])('does nothing where it %s', async (_, prepare, given) => {
    const { shop, failures } = await notify({}, prepare, given);
    expect([shop.github.commentsOn(PULL), failures]).toEqual([[], []]);
  });

  it('only warns of a locked pull request, and only once', async () => {
    const { shop, ...night } = await notify(
      {},
      withPull((github) => github.locked.push(42)),
      inputs,
    );
    expect(night).toMatchObject({
      failures: [],
      warnings: [expect.stringMatching(/#42.*is locked/)],
      pinged: ['author-login'],
    });
    expect((await shop.red(inputs)).warnings).toEqual([]);
  });

  it('names the missing permission, and comments once it is there', async () => {
    const { shop, failures } = await notify(
      {},
      withPull((github) => github.permissions.pop()),
      inputs,
    );
    expect(failures).toEqual([expect.stringContaining('Add "pull-requests: write"')]);
    shop.github.permissions.push('pull-requests: write');
    await shop.red(inputs);
    expect([shop.github.commentsOn(PULL).length, shop.pinged]).toEqual([1, ['author-login']]);
  });
});
