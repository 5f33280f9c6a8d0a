// @module-tag slow
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { newFolder } from '../support/folders.js';
import { GitHub } from '../support/github.js';
import { BUG, line, Repository, TEST } from '../support/repository.js';
import { checkOut, redNightly, runAction, runQuickly } from '../support/runner.js';
import { startSmtp } from '../support/smtp.js';

describe('a red nightly', () => {
  it.each([20, 24])('becomes an issue and a mail to the author, on Node %i', { tags: ['tour'] }, async (node) => {
    const github = await GitHub.start(line(200, { 151: { files: BUG, message: 'Round down' } }));
    const { ids } = github.origin;
    github.addRun(100, { test: 'success' });
    github.addRun(130, { test: 'success' });
    github.pulls.push({ number: 42, commits: [ids[151]] });
    const smtp = await startSmtp();
    const workspace = checkOut(github);
    const before = workspace.state();

    const result = await runAction(github, { 'smtp-url': smtp.url }, { node, workspace });

    expect(result).toMatchObject({ code: 0, errors: [], warnings: [], stderr: '' });
    expect(result.outputs).toMatchObject({
      status: 'found',
      commit: ids[151],
      candidates: JSON.stringify([ids[151]]),
      author: 'author-login',
      runs: String(result.calls.length),
      'issue-number': '1',
      'issue-url': `${github.url}/acme/shop/issues/1`,
    });
    expect(Number(result.outputs.confidence)).toBeGreaterThanOrEqual(0.99);
    expect(result.report.range).toMatchObject({ goods: [ids[130]], origin: 'last-green', suspects: 70 });
    expect(result.calls.slice(0, 2)).toEqual(['200', '130']);
    expect(readFileSync(result.outputs.log, 'utf8')).toContain(`git bisect bad ${ids[151]}`);
    expect(result.summary).toContain(ids[151]);

    const [issue] = github.issues;
    expect(issue).toMatchObject({
      title: `Nightly / test broken by ${ids[151].slice(0, 7)}: Round down`,
      labels: ['regression'],
    });
    for (const part of [
      'Error: the sum is wrong',
      `${github.url}/acme/shop/pull/42`,
      `git revert ${ids[151].slice(0, 7)}`,
    ]) {
      expect(issue.body).toContain(part);
      expect(smtp.mails[0].text).toContain(part);
      expect(smtp.mails[0].html).toContain(part);
    }
    expect(github.pings).toEqual([{ login: 'author-login', issue: 1 }]);
    expect(smtp.mails).toMatchObject([{ recipients: ['author@example.com'], subject: issue.title }]);
    expect(smtp.logins).toEqual([{ username: 'ci@example.com', secure: true }]);
    expect(github.requests.length).toBeLessThanOrEqual(25);

    expect(workspace.state()).toEqual(before);
    expect(Number(workspace.git('rev-list', '--count', 'HEAD'))).toBeLessThan(150);
    const groups = result.commands.filter(({ name }) => name === 'group').map(({ value }) => value);
    expect(groups).toHaveLength(result.calls.length);
    expect(groups[3]).toMatch(/^Run 4: \w{7} \(searching, 35 commits left\)$/);
  });

  it.each([
    ['not-reproduced', 'true', 0, 0],
    ['flaky', '[ $((CALL % 2)) = 0 ]', 0, 0],
    ['aborted', 'exit 137', 0, 1],
    ['good-fails', 'false', 1, 0],
    ['ambiguous', `[ -e work/7/6.txt ] && [ ! -e work/10/9.txt ] && exit 125; ${TEST}`, 1, 0],
  ])('that is %s notifies nobody', async (status, run, issues, code) => {
    const github = await redNightly();
    const smtp = await startSmtp();
    const good = status === 'flaky' ? 'HEAD' : '';
    const result = await runAction(github, {
      run,
      good,
      skip: 'HEAD~6..HEAD~4',
      'smtp-url': smtp.url,
      notify: 'mention,assign,email',
    });
    expect(result).toMatchObject({ code, outputs: { status, commit: '', author: '' } });
    expect(result.summary).toContain(`firstbad: ${status}`);
    expect(github.issues).toHaveLength(issues);
    expect([github.pings, smtp.mails]).toEqual([[], []]);
  });

  it('whose good commit fails too shows that failure and links both runs', async () => {
    const github = await redNightly();
    await runQuickly(github, { run: 'echo "Error: registry is down at $FIRSTBAD_COMMIT"; exit 1' });
    const { body } = github.issues[0];
    expect(body).toContain('no commit in the range is to blame');
    expect(body).toContain(`registry is down at ${github.origin.ids[2]}`);
    expect(body).toContain(
      `[the last green run](${github.runs[0].html_url}) with [this one](${github.runs[1].html_url})`,
    );
  });

  it('posts and sends nothing in a dry run', async () => {
    const github = await redNightly();
    const smtp = await startSmtp();
    const result = await runQuickly(github, { 'dry-run': 'TRUE', 'smtp-url': smtp.url });
    expect(result).toMatchObject({ code: 0, culprit: '7', outputs: { author: 'author-login' } });
    expect(result.summary).toContain('dry run');
    expect([github.issues, smtp.mails]).toEqual([[], []]);
  });
});

describe('the checkout', () => {
  const dry = { 'dry-run': true };

  it('is cloned into an empty workspace', async () => {
    const github = await redNightly();
    const workspace = Object.assign(new Repository(), { ids: github.origin.ids });
    expect(await runQuickly(github, dry, { workspace })).toMatchObject({ culprit: '7' });
    expect(workspace.read('.git/config')).not.toMatch(/extraheader|token/i);
  });

  it.each([
    ['keeps no credential', { persist: false }],
    ['is a partial clone', { flags: ['--depth=1', '--filter=blob:none'], persist: false }],
    ['has no trees', { flags: ['--filter=tree:0'] }],
  ])('is deepened when it %s', async (_, how) => {
    const github = await redNightly({ 3: { changed: 'old' }, 7: BUG, 9: { changed: 'new' } });
    expect(await runQuickly(github, dry, { workspace: checkOut(github, how) })).toMatchObject({
      culprit: '7',
      warnings: [],
    });
  });

  it('may lie in a folder of the workspace', async () => {
    const github = await redNightly();
    const workspace = checkOut(github);
    const outer = Object.assign(new Repository(newFolder()).write({ 'other.txt': '' }), { ids: workspace.ids });
    const result = await runQuickly(github, { ...dry, 'working-directory': workspace.path }, { workspace: outer });
    expect(result.culprit).toBe('7');
  });

  it('is asked for when the workspace holds other files', async () => {
    const github = await redNightly();
    const result = await runQuickly(github, dry, { workspace: new Repository().write({ 'other.txt': '' }) });
    expect(result).toMatchObject({ code: 1, errors: [expect.stringContaining('Check out the repository first')] });
  });
});

describe('wrong input', () => {
  it.each([
    [{ run: null, mode: 'plan' }, /^run: is empty/],
    [{ run: null }, /^The workflow .* cannot be read/],
    [{ good: 'v9' }, /^good: "v9" is not a commit/],
    [{ timeout: '10' }, /^timeout: "10" has no unit/],
    [{ notify: 'email' }, /^notify: email needs smtp-url/],
    [{ 'smtp-url': 'http://user:hunter22@mail' }, /^smtp-url: is not an SMTP address/],
    [{ issue: '9' }, /^issue: #9 cannot be read/],
  ])('%j fails the step with one message, before any test', async (inputs, message) => {
    const result = await runQuickly(await redNightly(), inputs);
    expect(result).toMatchObject({ code: 1, errors: [expect.stringMatching(message)], calls: [], stderr: '' });
    expect(result.stdout).not.toContain('hunter22');
  });
});
