// @module-tag slow
import { describe, expect, it } from 'vitest';
import { TOKENS } from '../support/github.js';
import { Shop } from '../support/shop.js';

async function deliver(prepare, { smtpOptions, inputs, setting } = {}) {
  const shop = await (await Shop.open()).withMail(smtpOptions);
  await prepare(shop.github, shop.smtp);
  return { ...(await shop.red(inputs, setting?.(shop.github))), shop, github: shop.github };
}

describe('a passing fault of the API', () => {
  it.each([
    [
      '5xx and resets',
      [
        ['issues/list-for-repo', { status: 502 }],
        ['issues/create', { status: 503 }],
        ['repos/get-commit', { reset: true }],
        ['issues/update', { reset: true }],
      ],
    ],
    [
      '403 and 429 with retry-after',
      [
        ['issues/create', { status: 403, headers: { 'retry-after': '1' } }],
        ['issues/update', { status: 429, headers: { 'retry-after': '1' } }],
        [
          'repos/get-commit',
          { status: 403, message: 'You have exceeded a secondary rate limit', headers: { 'retry-after': '1' } },
        ],
      ],
    ],
    ['a creation whose reply is lost', [['issues/create', { reset: true, afterEffect: true }]]],
    ['a mention whose reply is lost', [['issues/create-comment', { reset: true, afterEffect: true }]]],
  ])('is outlasted: %s', async (_, faults) => {
    const { failures, shop } = await deliver((api) => faults.forEach((fault) => api.fail(...fault)));
    expect([failures, shop.states.length, shop.pinged.length, shop.mailed.length]).toEqual([[], 1, 1, 1]);
  });

  it('does not double a closing comment whose reply is lost', async () => {
    const { shop, github } = await deliver(() => {});
    github.fail('issues/create-comment', { status: 502, afterEffect: true });
    expect([(await shop.pass()).failures, shop.remarksOn(1).length]).toEqual([[], 1]);
  });
});

describe('a refusal of the API is told with its remedy, and the mail still goes', () => {
  const without = (permission) => (github) => github.permissions.splice(github.permissions.indexOf(permission), 1);

  it.each([
    ['issues disabled', (github) => (github.hasIssues = false), 'issues are disabled'],
    ['a read-only token', without('issues: write'), 'Add "issues: write"'],
    ['a token that cannot list', without('issues: read'), 'Add "issues: write"'],
    ['a token that never worked', (github) => github.expired.push(TOKENS.workflow), 'does not accept the token'],
  ])('%s', async (_, prepare, message) => {
    const { failures, github, shop } = await deliver(prepare);
    expect([failures, shop.mailed.length]).toEqual([[expect.stringContaining(message)], 1]);
    expect(github.requests.filter((operation) => operation === 'issues/create').length).toBeLessThanOrEqual(3);
  });

  it("an app's token that expires during the hunt", async () => {
    const setting = (github) => ({ revise: () => github.expired.push(TOKENS.app) });
    const { failures, shop } = await deliver(() => {}, { inputs: { token: TOKENS.app }, setting });
    expect([failures, shop.mailed.length]).toEqual([[expect.stringMatching(/has expired since.*one hour/)], 1]);
  });
});

describe('an outage is told with its remedy, and the mail waits for a night that can record it:', () => {
  const DOWN = { status: 500, times: 99 };
  const LIMITED = { status: 429, times: 99, headers: { 'retry-after': '3600' } };

  it.concurrent.each([
    ['the issue cannot be created', [['issues/create', DOWN]], 'GitHub kept failing'],
    ['a long rate limit', [['issues/create', LIMITED]], 'rate limit'],
    ['the issue cannot be edited', [['issues/update', DOWN]], 'GitHub kept failing'],
    ['the issues cannot be listed', [['issues/list-for-repo', DOWN]], 'GitHub kept failing'],
    ['nothing answers', [['*', LIMITED]], 'rate limit'],
    [
      'the issue is created, and neither the reply nor a look shows it',
      [
        ['issues/create', { ...DOWN, afterEffect: true }],
        ['issues/get', { times: 2, wait() {} }],
        ['issues/get', LIMITED],
      ],
      'GitHub kept failing',
    ],
  ])('%s', async (_, faults, message) => {
    const { failures, done, github, shop } = await deliver((api) => faults.forEach((fault) => api.fail(...fault)));
    expect([failures, shop.mailed]).toEqual([[expect.stringContaining(message)], []]);
    expect(done).toContainEqual(expect.stringMatching(/mail about \w{7} was held back/));
    expect(github.requests.filter((operation) => operation === 'issues/create').length).toBeLessThanOrEqual(3);

    github.recover();
    for (let night = 0; night < 2; night++) expect((await shop.red()).failures).toEqual([]);
    expect([shop.states, shop.pinged, shop.mailed]).toEqual([['open'], ['author-login'], ['author@example.com']]);
  });

  it.each(['issues/list-for-repo', 'issues/update'])(
    'and one that went is not sent again when %s fails',
    async (request) => {
      const { github, shop } = await deliver(() => {});
      github.fail(request, LIMITED);
      expect((await shop.red()).failures).toHaveLength(1);
      github.recover();
      await shop.red();
      expect([shop.states, shop.pinged.length, shop.mailed.length]).toEqual([['open'], 1, 1]);
    },
  );

  it('but it goes if only the replies to the edit are lost', async () => {
    const { failures, shop } = await deliver((api) => api.fail('issues/update', { ...DOWN, afterEffect: true }));
    expect([failures, shop.mailed.length]).toEqual([[], 1]);
  });
});

describe('the version of the API', () => {
  it('is named in every request', async () => {
    expect([...(await deliver(() => {})).github.versionsAsked]).toEqual(['2022-11-28']);
  });

  it('is left to a server that has retired ours', async () => {
    const { failures, shop } = await deliver((api) => (api.apiVersions = ['2026-03-10']));
    expect([failures, shop.states, shop.pinged]).toEqual([[], ['open'], ['author-login']]);
  });
});

describe('the author is mentioned once and mailed once, although the first night', () => {
  it.each([
    ['could not comment', 0, (api) => api.fail('issues/create-comment', { status: 422 })],
    ['could not learn the login', 0, (api) => api.fail('repos/get-commit', { status: 502, times: 3 })],
    ['found the issue locked', 0, (api) => api.locked.push(1)],
    ['could not note that it had', 1, (api) => api.fail('issues/update', { status: 422 })],
  ])('%s', async (_, pingsAtFirst, prepare) => {
    const { github, shop } = await deliver(prepare);
    expect(github.pings).toHaveLength(pingsAtFirst);
    github.locked = [];
    // As if a day had passed.
    github.issues[0].body = github.issues[0].body.replace(/"at":"\d{4}/, '"at":"2020');
    for (let night = 0; night < 2; night++) expect((await shop.red()).failures).toEqual([]);
    expect([github.pings, shop.mailed.length]).toEqual([[{ login: 'author-login', issue: 1 }], 1]);
    expect(github.issues[0].body).toContain('"announced":true');
  });
});

it('a locked issue is closed all the same, and the warning names the lock and no permission', async () => {
  const { shop, github } = await deliver(() => {});
  github.locked.push(1);
  const { closed, failures, warnings } = await shop.pass();
  expect([closed, failures, warnings]).toEqual([[1], [], [expect.stringMatching(/#1 .* is locked\. Unlock/)]]);
});

describe('mail', () => {
  it('that cannot be sent is a failure, and the issue stands', async () => {
    const { failures, shop } = await deliver((_, smtp) => smtp.stop());
    expect([failures, shop.pinged.length]).toEqual([[expect.stringContaining('Check the host and port')], 1]);
  });

  it('reaches the others when one recipient is refused', async () => {
    const { failures, shop } = await deliver(() => {}, {
      smtpOptions: { refuse: ['author@example.com'] },
      inputs: { 'email-cc': 'Team <team@example.com>' },
    });
    expect(failures).toEqual([expect.stringContaining('refused the mail to author@example.com')]);
    expect(shop.mailed).toEqual(['team@example.com']);
  });

  it('never takes credentials to a server without TLS', async () => {
    const shop = await (await Shop.open()).withMail({ allowInsecureAuth: true });
    const { failures } = await shop.red({ 'smtp-url': shop.smtp.url });
    expect([failures, shop.smtp.logins]).toEqual([[expect.stringContaining('only over TLS')], []]);
  });
});
