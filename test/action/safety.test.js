// @module-tag slow
import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseBody, unpackState } from '../../src/formats/issue-body.ts';
import { newFolder, writeFiles } from '../support/folders.js';
import { TOKENS } from '../support/github.js';
import { liveText, toHtml } from '../support/pages.js';
import { isRunning, linesOf, until } from '../support/process.js';
import { BUG, TEST } from '../support/repository.js';
import { checkOut, redNightly, runQuickly } from '../support/runner.js';
import { SMTP_PASSWORD, startSmtp } from '../support/smtp.js';

describe('a script', () => {
  it("gets the environment of a run step, and cannot touch the step's outputs", async () => {
    const github = await redNightly();
    const run = `env > "$SCRATCH/env"; echo status=forged >> "$GITHUB_OUTPUT"; echo A=1 >> "$GITHUB_ENV"; echo forged >> "$GITHUB_STEP_SUMMARY"; ${TEST}`;
    const env = { ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'runtime-token-0004', RUNNER_TRACKING_ID: 'kept' };
    const started = runQuickly(github, { run, 'max-runs': 1, 'dry-run': true }, { env });
    const { files } = await started;
    const seen = readFileSync(join(started.scratch, 'env'), 'utf8');
    expect(seen).not.toMatch(/^INPUT_|token-000|^GIT_CONFIG_(KEY|VALUE)/m);
    expect(seen.split('\n')).toEqual(
      expect.arrayContaining(['RUNNER_TRACKING_ID=kept', `FIRSTBAD_COMMIT=${github.origin.ids[12]}`]),
    );
    expect(
      Object.values(files)
        .map((file) => readFileSync(file, 'utf8'))
        .join(),
    ).not.toMatch(/forged|A=1/);
  });

  it('is ended on cancellation, after which the workspace is back and the outputs are written', async () => {
    const github = await redNightly();
    const workspace = checkOut(github).write({ 'report.xml': 'mine' });
    const before = workspace.state();
    const run = `if [ $CALL = 3 ]; then echo junk > report.xml; sleep 600 & echo $! > "$SCRATCH/p"; mv "$SCRATCH/p" "$SCRATCH/pid"; wait; fi; ${TEST}`;
    const started = runQuickly(github, { run }, { workspace });
    await until(() => existsSync(join(started.scratch, 'pid')));
    started.child.kill('SIGINT');
    expect(await started).toMatchObject({
      code: 1,
      outputs: { status: 'aborted', runs: '3' },
      summary: expect.stringContaining('cancelled'),
    });
    expect([linesOf(join(started.scratch, 'pid')).filter(isRunning), github.issues, workspace.state()]).toEqual([
      [],
      [],
      before,
    ]);
  });

  it('has a log group to itself when several run at once', async () => {
    const run = `for i in 1 2 3; do echo "from $FIRSTBAD_COMMIT"; sleep 0.02; done; ${TEST}`;
    const { stdout, culprit } = await runQuickly(await redNightly(), { run, jobs: 4, 'dry-run': true });
    const groups = [...stdout.matchAll(/^::group::Run \d+: (\w{7})([^]*?)^::endgroup::/gm)];
    expect([culprit, groups.length > 7]).toEqual(['7', true]);
    for (const [, commit, log] of groups)
      expect(log.match(/^from \w{7}/gm) ?? []).toEqual(
        expect.not.arrayContaining([expect.not.stringContaining(commit)]),
      );
  });
});

describe('secrets', () => {
  it('reach no issue, mail, report, state file, git argument or git config', { tags: ['tour'] }, async () => {
    const github = await redNightly();
    const smtp = await startSmtp();
    const shaped = `ghp_${'a1B2'.repeat(9)}`;
    const secrets = [
      TOKENS.workflow,
      Buffer.from(`x-access-token:${TOKENS.workflow}`).toString('base64'),
      SMTP_PASSWORD,
      encodeURIComponent(SMTP_PASSWORD),
      'deploy-key-value',
      shaped,
    ];
    const [spy, state] = [newFolder(), newFolder()];
    writeFiles(spy, { git: `#!/bin/sh\necho "$@" >> ${spy}/arguments\nPATH="${process.env.PATH}" exec git "$@"\n` });
    chmodSync(join(spy, 'git'), 0o755);
    const run = `if [ -e bug ]; then printf 'not ok 1 - leaks %s\\n' ${secrets.map((secret) => `'${secret}'`).join(' ')}; exit 1; fi`;
    const workspace = checkOut(github, { persist: false });
    const env = { DEPLOY_KEY: 'deploy-key-value', PATH: `${spy}:${process.env.PATH}` };

    const result = await runQuickly(github, { run, state, 'smtp-url': smtp.url }, { workspace, env });

    const [issue] = github.issues;
    const places = {
      issue: issue.title + issue.body,
      issueState: JSON.stringify(unpackState(parseBody(issue.body).state)),
      mail: smtp.mails[0].text + smtp.mails[0].html,
      report: JSON.stringify(result.report) + result.summary,
      stateFiles: readdirSync(state)
        .map((file) => readFileSync(join(state, file), 'utf8'))
        .join(),
    };
    for (const text of Object.values(places)) expect(text).toContain('leaks ***');
    const git = readFileSync(join(spy, 'arguments'), 'utf8') + workspace.read('.git/config');
    expect(git).toContain('fetch');
    for (const secret of secrets)
      expect(Object.entries({ ...places, git }).filter(([, text]) => text.includes(secret))).toEqual([]);
  });
});

describe('foreign text', () => {
  const HOSTILE =
    '@victim #12 GH-13 `` ``` | [x](http://evil.test) <img src=x> </details> <!-- firstbad-state:v1 x --> ##[error]forged ò';

  it('stays text in the issue, the mail and the log, however long it is', async () => {
    const files = { ...BUG, [`-${HOSTILE.replaceAll('/', '')}\nline`]: '' };
    const github = await redNightly({
      7: {
        files,
        message: `::error::${HOSTILE} ${'long '.repeat(200)}`,
        author: '@victim, "x" #12 ##[error]forged <author@example.com>',
      },
    });
    const smtp = await startSmtp();
    const output = [
      'Error: first',
      '```',
      '````',
      '~~~',
      HOSTILE,
      '::error::forged',
      '  ::set-output name=status::forged',
      'x\r::error::forged',
    ].join('\n');
    const run =
      'if [ -e bug ]; then echo "$OUTPUT"; echo "$OUTPUT" >&2; [ $CALL != 1 ] || yes "Error: $OUTPUT" | head -n 30000; exit 1; fi';

    const result = await runQuickly(
      github,
      { run, name: `${HOSTILE}\r\nBcc: victim@example.com`, 'smtp-url': smtp.url },
      { env: { OUTPUT: output } },
    );

    expect(result).toMatchObject({ code: 0, culprit: '7' });
    expect(new Set(result.commands.map(({ name }) => name))).toEqual(new Set(['add-mask', 'group', 'endgroup']));
    const [{ title, body }] = github.issues;
    expect(title).not.toMatch(/@\w|#\d|GH-\d|\n/);
    expect(github.pings).toEqual([{ login: 'author-login', issue: 1 }]);
    for (const markdown of [parseBody(body).page, result.summary]) {
      expect(markdown).toContain('Error: first');
      expect(liveText(markdown)).not.toMatch(/victim|#12|GH-13|forged/);
      expect(toHtml(markdown)).not.toMatch(/<img|href="http:\/\/evil|<!--/);
      expect(toHtml(markdown).split('<details>')).toHaveLength(toHtml(markdown).split('</details>').length);
    }
    expect(unpackState(parseBody(body).state).culprit).toBe(github.origin.ids[7]);
    expect(smtp.mails).toMatchObject([
      { recipients: ['author@example.com'], html: expect.not.stringMatching(/<img|href="http:\/\/evil/) },
    ]);
  });
});
