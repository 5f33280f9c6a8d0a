import { describe, expect, it } from 'vitest';
import { redNightly, runQuickly } from '../support/runner.js';
import { startSmtp } from '../support/smtp.js';

const SHORT = { good: 'HEAD~6', bad: 'HEAD~5' };

async function deliver(prepare, smtpOptions, inputs) {
  const github = await redNightly();
  const smtp = await startSmtp(smtpOptions);
  await prepare(github, smtp);
  const result = await runQuickly(github, { ...SHORT, 'smtp-url': smtp.url, ...inputs });
  // Whatever else goes wrong, the result is there.
  expect(result).toMatchObject({ culprit: '7', summary: expect.stringContaining(github.origin.ids[7]), stderr: '' });
  return { ...result, github, smtp };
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
  ])('is outlasted: %s', async (_, faults) => {
    const { code, github, smtp } = await deliver((api) => faults.forEach((fault) => api.fail(...fault)));
    expect([code, github.issues.length, github.pings.length, smtp.mails.length]).toEqual([0, 1, 1, 1]);
  });

  it('does not double a comment whose reply is lost', async () => {
    const { github } = await deliver(() => {});
    github.fail('issues/create-comment', { status: 502, afterEffect: true });
    expect((await runQuickly(github, { mode: 'resolve' })).code).toBe(0);
    expect(github.comments).toHaveLength(1);
  });
});

describe('a lasting fault of the API fails the step with its remedy, and the mail still goes', () => {
  it.each([
    ['issues disabled', (github) => (github.hasIssues = false), 'issues are disabled'],
    [
      'a read-only token',
      (github) => github.permissions.splice(github.permissions.indexOf('issues: write'), 1),
      'Add "issues: write"',
    ],
    [
      'a server that stays down',
      (github) => github.fail('issues/create', { status: 500, times: 99 }),
      'GitHub kept failing',
    ],
    [
      'a long rate limit',
      (github) => github.fail('issues/create', { status: 429, times: 99, headers: { 'retry-after': '3600' } }),
      'rate limit',
    ],
  ])('%s', async (_, prepare, message) => {
    const { code, errors, summary, github, smtp } = await deliver(prepare);
    expect([code, errors, smtp.mails.length]).toEqual([1, [expect.stringContaining(message)], 1]);
    expect(summary).toContain(message);
    expect(github.requests.filter((operation) => operation === 'issues/create').length).toBeLessThanOrEqual(3);
  });

  it.each([
    ['issues/update', { status: 422 }],
    ['repos/get-commit', { status: 502, times: 3 }],
  ])('and a mention lost to %s is made up for the next night, without a second mail', async (...fault) => {
    const { github, smtp } = await deliver((api) => api.fail(...fault));
    expect(github.pings).toEqual([]);
    github.issues[0].created_at = '2026-01-01T00:00:00Z';
    await runQuickly(github, { ...SHORT, 'smtp-url': smtp.url });
    expect([github.pings, smtp.mails.length]).toEqual([[{ login: 'author-login', issue: 1 }], 1]);
  });
});

describe('mail', () => {
  it('that cannot be sent fails the step, and the issue stands', async () => {
    const { code, errors, github } = await deliver((_, smtp) => smtp.stop());
    expect([code, errors, github.pings.length]).toEqual([1, [expect.stringContaining('Check the host and port')], 1]);
  });

  it('reaches the others when one recipient is refused', async () => {
    const { errors, smtp } = await deliver(
      () => {},
      { refuse: ['author@example.com'] },
      { 'email-cc': 'Team <team@example.com>' },
    );
    expect(errors).toEqual([expect.stringContaining('refused the mail to author@example.com')]);
    expect(smtp.mails).toMatchObject([{ recipients: ['team@example.com'] }]);
  });

  it('never takes credentials to a server without TLS', async () => {
    const { errors, smtp } = await deliver(() => {}, { disabledCommands: ['STARTTLS'], allowInsecureAuth: true });
    expect([errors, smtp.logins]).toEqual([[expect.stringContaining('only over TLS')], []]);
  });

  it('goes over smtps, from the given sender', async () => {
    const { smtp } = await deliver(() => {}, { secure: true }, { 'email-from': 'Nightly <nightly@example.com>' });
    expect(smtp.mails).toMatchObject([{ from: { value: [{ name: 'Nightly', address: 'nightly@example.com' }] } }]);
  });
});
