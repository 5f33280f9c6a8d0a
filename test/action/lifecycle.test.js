import { join } from 'node:path';
import { readFileSync } from 'node:fs';
import { split } from 'shlex';
import { describe, expect, it } from 'vitest';
import { PROJECT } from '../support/folders.js';
import { GitHub, TOKENS } from '../support/github.js';
import { until } from '../support/process.js';
import { BUG, line, TEST } from '../support/repository.js';
import { redNightly, runAction, runQuickly } from '../support/runner.js';
import { startSmtp } from '../support/smtp.js';

const resolve = (github, inputs, setting) => runAction(github, { mode: 'resolve', run: null, ...inputs }, setting);
const states = (github) => github.issues.map(({ state }) => state);
const SUITE =
  'status=0; for bug in bug bug2; do if [ -e $bug ]; then echo "not ok 1 - no $bug"; status=1; fi; done; exit $status';

describe('the next night', () => {
  it.each(Object.keys(TOKENS))(
    'checks the known culprit and updates its issue quietly, with the %s token',
    async (kind) => {
      const github = await redNightly();
      const smtp = await startSmtp();
      const inputs = { token: TOKENS[kind], 'smtp-url': smtp.url };
      await runAction(github, inputs);
      const [issue] = github.issues;
      Object.assign(issue, {
        title: 'Retitled',
        labels: [],
        body: `A note above.\r\n\r\n${issue.body.replaceAll('\n', '\r\n')}\r\nA note below.`,
      });
      github.origin.extend(3);
      github.requests.length = 0;

      const second = await runAction(github, inputs);

      expect(second).toMatchObject({
        code: 0,
        culprit: '7',
        calls: ['15', '7', '6', '15'],
        outputs: { 'issue-number': '1' },
      });
      expect(github.issues).toMatchObject([
        { title: 'Retitled', labels: [], body: expect.stringMatching(/^A note above[^]*A note below\.$/) },
      ]);
      expect(issue.body).toMatch(
        new RegExp(`Still failing\\*\\* since \\d{4}-\\d\\d-\\d\\d, seen 2 times.*${github.runs.at(-1).html_url}`),
      );
      expect([github.pings.length, smtp.mails.length, github.comments.length]).toEqual([1, 1, 0]);
      expect(github.requests.length).toBeLessThanOrEqual(25);
    },
  );

  it.each([
    ['in place of the old one', { 14: { bug: null }, 16: BUG }, TEST],
    ['beside the old one', { 16: { bug2: '' } }, SUITE],
  ])('files a new regression %s as a new, linked issue', async (_, changes, run) => {
    const github = await redNightly();
    await runQuickly(github, { run });
    github.origin.extend(6, changes);
    expect(await runQuickly(github, { run })).toMatchObject({ culprit: '16', outputs: { 'issue-number': '2' } });
    expect(github.issues[1].body).toContain(`Earlier on this test: [#1]`);
    const third = await runQuickly(github, { run });
    expect(third).toMatchObject({ culprit: '16', outputs: { 'issue-number': '2' } });
    expect(third.calls.length).toBeLessThanOrEqual(5);
    expect(github.pings.map(({ issue }) => issue)).toEqual([1, 2]);
  });

  it('does not hold on to the culprit when the good commit has begun to fail too', async () => {
    const github = await redNightly();
    const run = `[ -z "$OUTAGE" ] || exit 1; ${TEST}`;
    await runQuickly(github, { run });
    for (let night = 0; night < 2; night++) {
      expect((await runQuickly(github, { run }, { env: { OUTAGE: 'yes' } })).outputs).toMatchObject({
        status: 'good-fails',
        'issue-number': '2',
      });
    }
    expect(github.issues).toHaveLength(2);
  });

  it('resumes an incomplete hunt without repeating a run, and answers on its issue', async () => {
    const github = await redNightly();
    const first = await runQuickly(github, { 'max-runs': 4 });
    expect([first.outputs.status, github.pings]).toEqual(['incomplete', []]);
    const second = await runQuickly(github);
    expect(second.culprit).toBe('7');
    // The bad commit comes again only with the culprit reverted.
    expect([first.calls, second.calls]).toEqual([
      ['12', '2', '7', '4'],
      ['5', '6', '12'],
    ]);
    expect(github.issues).toMatchObject([{ title: expect.stringContaining('broken by') }]);
    expect(github.pings).toHaveLength(1);
  });

  it.each([true, false])(
    'finds its issue on a later page, past pull requests and forged markers (own login known: %s)',
    async (hasGraphql) => {
      const github = Object.assign(await redNightly(), { hasGraphql });
      const inputs = { token: TOKENS.app, good: 'HEAD~6' };
      await runQuickly(github, inputs);
      const { body } = github.issues[0];
      for (let filler = 0; filler < 100; filler++)
        github.addIssue({ login: 'hunter[bot]', title: 'Other', body: null });
      for (const login of ['stranger', 'mirror[bot]']) github.addIssue({ login, title: 'Forged', body });
      github.addIssue({ login: 'hunter[bot]', title: 'A pull request', body, pull_request: { url: null } });
      github.setState(github.issues[0], 'closed', 'maintainer');
      expect((await runQuickly(github, inputs)).outputs['issue-number']).toBe('1');
      expect(github.issues.slice(101).map((issue) => issue.body)).toEqual([body, body, body]);
    },
  );
});

describe('several jobs at once', () => {
  /** Holds both creations until each has been sent, so that neither job can have seen the other's issue. */
  function collide(github) {
    const arrived = () => github.requests.filter((operation) => operation === 'issues/create').length;
    github.fail('issues/create', { times: 2, wait: () => until(() => arrived() === 2) });
  }

  it.each([
    ['matrix legs each get an issue', [{ os: 'linux' }, { os: 'mac' }], ['open', 'open']],
    ['of one test leave one issue open', [null, null], ['open', 'closed']],
  ])('%s, and the author hears once', async (_, matrices, expected) => {
    const github = await redNightly();
    const smtp = await startSmtp();
    collide(github);
    const results = await Promise.all(
      matrices.map((matrix) => runQuickly(github, { good: 'HEAD~6', 'smtp-url': smtp.url }, { matrix })),
    );
    expect(results.map(({ code }) => code)).toEqual([0, 0]);
    expect(states(github)).toEqual(expected);
    expect([github.pings.length, smtp.mails.length]).toEqual([1, 1]);
  });
});

describe('green again', () => {
  const inputs = { good: 'HEAD~6' };

  it('closes the issue with the range that mended it, reopens it once, and then leaves it to people', async () => {
    const github = await redNightly();
    const { ids } = github.origin;
    const red = () => runQuickly(github, { good: ids[6] });
    await red();
    github.origin.extend(2);
    expect(await resolve(github, { name: 'Another test' })).toMatchObject({ code: 0 });
    await resolve(github, {}, { sha: ids[5] });
    await resolve(github, {}, { env: { GITHUB_REF_NAME: 'other' } });
    expect(states(github)).toEqual(['open']);

    expect(await resolve(github)).toMatchObject({ code: 0, calls: [], outputs: { 'issue-number': '1' } });
    expect(states(github)).toEqual(['closed']);
    expect(github.comments[0].body).toContain(`/compare/${ids[12]}...${ids[14]}`);

    await runQuickly(github, { good: ids[6], bad: ids[12] });
    expect(states(github)).toEqual(['closed']);
    await red();
    expect(states(github)).toEqual(['open']);
    await resolve(github);
    expect(states(github)).toEqual(['open']);
    github.setState(github.issues[0], 'closed', 'maintainer');
    await red();
    expect([states(github), github.comments.length, github.pings.length]).toEqual([['closed'], 2, 1]);
  });

  it("respects a person's close, also where the token is that person's", async () => {
    const github = await redNightly();
    const smtp = await startSmtp();
    const personal = { ...inputs, token: TOKENS.personal, 'smtp-url': smtp.url };
    await runQuickly(github, personal);
    github.setState(github.issues[0], 'closed', 'maintainer');
    const before = JSON.stringify(github.issues);
    expect((await runQuickly(github, personal)).outputs).toMatchObject({ status: 'found', 'issue-number': '1' });
    expect([JSON.stringify(github.issues), github.comments, smtp.mails.length]).toEqual([before, [], 1]);
  });

  it('files a dismissed failure without a culprit anew only after a green night', async () => {
    const github = await redNightly();
    await runQuickly(github, { run: 'false' });
    github.setState(github.issues[0], 'closed', 'maintainer');
    await runQuickly(github, { run: 'false' });
    expect(states(github)).toEqual(['closed']);
    github.addRun(10, { test: 'success' });
    await runQuickly(github, { run: 'false' });
    expect(states(github)).toEqual(['closed', 'open']);
  });
});

describe('a re-bisect', () => {
  const dispatch = { event: 'workflow_dispatch', job: 'hunt', uncounted: true };

  it("runs from the issue's own command, resumes without repeats, and when finished hunts afresh", async () => {
    const workflow = readFileSync(join(PROJECT, '.github/workflows/rebisect.yml'), 'utf8');
    const github = await redNightly({ 0: { '.github/workflows/again.yml': workflow }, 7: BUG });
    const first = await runQuickly(github, { 'max-runs': 4, setup: 'echo "it\'s set up"' });
    const words = split(/^gh workflow run [^]*?(?=\n```)/m.exec(github.issues[0].body)[0]);
    expect(words.slice(0, 6)).toEqual([
      'gh',
      'workflow',
      'run',
      'again.yml',
      '-R',
      `${new URL(github.url).host}/acme/shop`,
    ]);
    const { command, ...fields } = Object.fromEntries(
      words
        .slice(6)
        .filter((word) => word !== '-f')
        .map((field) => field.split(/=(.*)/s, 2)),
    );
    github.origin.extend(2);

    const resumed = await runQuickly(github, { run: command, ...fields }, dispatch);
    expect(resumed).toMatchObject({
      culprit: '7',
      outputs: { 'issue-number': '1' },
      report: { name: 'Nightly / test' },
    });
    const afresh = await runQuickly(github, { run: command, ...fields }, dispatch);
    expect(afresh.calls).toEqual([...first.calls, ...resumed.calls]);
    expect(github.comments.map(({ body }) => body)).toEqual([
      expect.stringContaining('The first bad commit is'),
      expect.stringContaining('The answer is the same'),
    ]);
    expect([github.issues.length, github.pings.length]).toEqual([1, 1]);
  });

  it('reuses no runs of another script, takes given ends, and corrects the issue', async () => {
    const github = await redNightly({
      7: BUG,
      9: { files: { bug2: '' }, author: 'Second author <second@example.com>' },
    });
    github.accounts['second@example.com'] = 'second-login';
    await runQuickly(github);
    const result = await runQuickly(
      github,
      { issue: '#1', run: '[ ! -e bug2 ]', bad: 'HEAD~2' },
      { event: 'workflow_dispatch' },
    );
    expect([result.culprit, result.calls.slice(0, 2)]).toEqual(['9', ['10', '2']]);
    expect(github.issues).toMatchObject([
      { title: expect.stringContaining('Commit 9'), body: expect.stringContaining('**Corrected.**') },
    ]);
    expect(github.comments[0].body).toContain('The answer differs');
    expect(github.pings.map(({ login }) => login)).toEqual(['author-login', 'second-login']);
  });

  it('warns of a damaged state and hunts afresh, and refuses an issue that is not ours', async () => {
    const github = await redNightly();
    await runQuickly(github, { 'max-runs': 4 });
    const [issue] = github.issues;
    issue.body = issue.body.replace(/(firstbad-state:v1 .{40}).{8}/, '$1AAAAAAAA');
    const result = await runQuickly(github, { issue: 1 });
    expect(result).toMatchObject({ code: 0, culprit: '7', warnings: [expect.stringContaining('damaged')] });
    expect(result.calls.slice(0, 2)).toEqual(['12', '2']);
    github.addIssue({ login: 'stranger', title: 'Forged', body: issue.body });
    expect(await runQuickly(github, { issue: 2 })).toMatchObject({
      code: 1,
      calls: [],
      errors: [expect.stringContaining('was not filed by firstbad')],
    });
  });
});

describe('with a carried test that the last green commit fails', () => {
  const inputs = { run: 'sh check.sh', carry: 'check.sh' };
  async function greenUntilTheTestCame() {
    const github = await GitHub.start(line(12, { 7: BUG, 12: { 'check.sh': TEST } }));
    github.addRun(11, { test: 'success' });
    return github;
  }

  it("a re-bisect goes further back than the issue's range", async () => {
    const github = await greenUntilTheTestCame();
    expect((await runQuickly(github, { run: inputs.run })).outputs.status).toBe('ambiguous');
    const again = await runQuickly(github, { ...inputs, issue: 1 }, { event: 'workflow_dispatch' });
    expect(again).toMatchObject({ culprit: '7', outputs: { 'issue-number': '1' } });
  });

  it('the next night checks the known culprit, until a green night has passed', async () => {
    const github = await greenUntilTheTestCame();
    await runAction(github, inputs);
    github.origin.extend(2);
    expect(await runAction(github, inputs)).toMatchObject({ culprit: '7', calls: ['14', '7', '6', '14'] });
    github.addRun(14, { test: 'success' });
    github.origin.extend(1);
    expect((await runAction(github, inputs)).calls.slice(0, 2)).toEqual(['15', '14']);
  });
});

describe('over several nights', () => {
  it('an unfinished re-bisect keeps the culprit, and one that differs honours whom the nightly leaves in peace', async () => {
    const github = await redNightly({ 7: BUG, 9: { bug2: '' } });
    await runQuickly(github, { 'never-notify': 'author-login' });
    await runQuickly(github, { issue: 1, 'max-runs': 2 });
    expect(github.issues[0].title).toContain('Commit 7');
    expect(github.comments[0].body).toMatch(/not finished/);
    await runQuickly(github, { issue: 1, run: '[ ! -e bug2 ]' });
    expect([github.issues[0].title, github.pings]).toEqual([expect.stringContaining('Commit 9'), []]);
  });

  it('an issue that a re-bisect emptied gets its culprit back', async () => {
    const github = await redNightly();
    await runQuickly(github);
    await runQuickly(github, { issue: 1, run: 'false' });
    await runQuickly(github);
    expect([github.issues.map(({ title }) => title), github.pings.length]).toEqual([
      [expect.stringContaining('Commit 7')],
      1,
    ]);
  });

  it('an unanswered issue is not taken over after a green night', async () => {
    const github = await redNightly();
    await runQuickly(github, { skip: 'HEAD~7..HEAD~5' });
    github.origin.extend(4, { 13: { bug: null }, 16: BUG });
    github.addRun(14, { test: 'success' });
    expect((await runQuickly(github)).outputs['issue-number']).toBe('2');
  });

  it('an unfinished hunt that ends at a known culprit has its issue closed', async () => {
    const github = await redNightly();
    await runQuickly(github);
    await runQuickly(github, { 'max-runs': 1 });
    expect((await runQuickly(github)).outputs['issue-number']).toBe('1');
    expect(states(github)).toEqual(['open', 'closed']);
  });

  it('a culprit whose revert is not enough still takes five runs at most', async () => {
    const github = await redNightly({ 7: BUG, 9: { bug2: '' } });
    const inputs = { run: '[ ! -e bug ] && [ ! -e bug2 ]' };
    await runAction(github, inputs);
    github.origin.extend(8);
    expect(await runAction(github, inputs)).toMatchObject({ culprit: '7', calls: ['20', '7', '6', '20', '20'] });
  });
});
