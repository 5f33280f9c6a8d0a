import { describe, expect, it } from 'vitest';
import { liveText } from '../support/pages.js';
import { BUG } from '../support/repository.js';
import { redNightly, runQuickly } from '../support/runner.js';
import { startSmtp } from '../support/smtp.js';

/** The shortest hunt there is, for tests about what comes after it. */
async function notify(commit, prepare = () => {}, inputs = {}) {
  const github = await redNightly({
    3: { author: 'Known co-author <known@example.com>' },
    12: { files: BUG, ...commit },
  });
  const smtp = await startSmtp();
  prepare(github);
  const result = await runQuickly(github, { good: 'HEAD~1', 'smtp-url': smtp.url, ...inputs });
  expect(result).toMatchObject({ code: 0, culprit: '12' });
  return {
    ...result,
    issue: github.issues[0],
    pinged: github.pings.map(({ login }) => login),
    mailed: smtp.mails.flatMap(({ recipients }) => recipients),
  };
}

describe('who is notified', () => {
  it('an author without an account is named without @, and mailed', async () => {
    const result = await notify({ author: 'author-login <stranger@example.com>' });
    expect(result).toMatchObject({ pinged: [], mailed: ['stranger@example.com'], outputs: { author: '' } });
    expect(result.issue.body).toContain('**Author:** `author-login`');
  });

  it('co-authors count as authors, by the login that the API gives, and noreply addresses get no mail', async () => {
    const trailers = [
      'Known <known@example.com>',
      'Renamed <77+old-name@users.noreply.github.com>',
      'Guess <guess@users.noreply.github.com>',
      'Twice <AUTHOR@example.com>',
    ];
    const message = `Round down\n\n${trailers.map((trailer) => `Co-authored-by: ${trailer}`).join('\n')}`;
    const prepare = (github) => {
      github.accounts['known@example.com'] = 'known-login';
      github.accountIds[77] = 'new-name';
    };
    expect(await notify({ message }, prepare, { 'email-cc': 'team@example.com, noreply@example.com' })).toMatchObject({
      pinged: ['author-login', 'known-login', 'new-name'],
      mailed: ['author@example.com', 'known@example.com', 'team@example.com'],
    });
  });

  it("for a bot's commit it is whoever merged it", async () => {
    const prepare = (github) => {
      github.accounts['1+updater[bot]@users.noreply.github.com'] = 'updater[bot]';
      github.publicEmails.maintainer = 'maintainer@example.com';
      github.pulls.push({ number: 5, commits: [github.origin.ids[12]], mergedBy: 'maintainer' });
    };
    const result = await notify({ author: 'updater[bot] <1+updater[bot]@users.noreply.github.com>' }, prepare);
    expect(result).toMatchObject({ pinged: ['maintainer'], mailed: ['maintainer@example.com'] });
    expect(liveText(result.issue.body)).toContain('merged by @maintainer');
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
    const refused = await notify({}, (github) => (github.assignable = []), { notify: 'assign, mention' });
    expect(refused).toMatchObject({
      pinged: ['author-login'],
      warnings: [expect.stringContaining('Could not assign author-login')],
    });
  });
});
