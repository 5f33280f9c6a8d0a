import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { counting, QUICK } from './cli.js';
import { cleanEnv, newFolder, PROJECT, shared } from './folders.js';
import { GitHub, TOKENS } from './github.js';
import { linesOf, start } from './process.js';
import { BUG, line, Repository, TEST } from './repository.js';
import { statusOfJob } from './workflow-runs.js';

export const ACTION = parse(readFileSync(join(PROJECT, 'action.yml'), 'utf8'));

/** A repository whose nightly was green at commit 2 and is red now, since commit 7 of 12. */
export async function redNightly(changes = { 7: BUG }) {
  const github = await GitHub.start(line(12, changes));
  github.addRun(2, { test: 'success' });
  return github;
}

/** What actions/checkout leaves behind: one commit, and its credential in the config unless told otherwise. */
export function checkOut(github, { flags = ['--depth=1'], persist = true } = {}) {
  const workspace = Object.assign(new Repository(), { ids: github.origin.ids });
  workspace.git(
    'clone',
    '--quiet',
    '--no-tags',
    '--template=',
    '--upload-pack=git -c uploadpack.allowFilter=true upload-pack',
    ...flags,
    `file://${github.origin.path}`,
    '.',
  );
  workspace.git('remote', 'set-url', 'origin', `${github.url}/acme/shop`);
  const basic = Buffer.from(`x-access-token:${TOKENS.workflow}`).toString('base64');
  if (persist) workspace.git('config', `http.${github.url}/.extraheader`, `AUTHORIZATION: basic ${basic}`);
  return workspace;
}

/** For tests that are not about fetching, which is half of the work in a small hunt. */
function wholeCopy({ origin }) {
  const workspace = Object.assign(new Repository(), { ids: origin.ids });
  cpSync(origin.path, workspace.path, { recursive: true, preserveTimestamps: true });
  return workspace;
}

/** The same with few confirming runs, for tests of what comes before and after the search. */
export const runQuickly = (github, given, setting) => runAction(github, { ...QUICK, ...given }, setting);

/** Runs the built action as a runner would, in a new run of the job "test" unless `runId` is given. */
export function runAction(github, given = {}, setting = {}) {
  const {
    node = 24,
    matrix = null,
    job = 'test',
    jobIndex = 0,
    event = 'schedule',
    payload,
    env,
    scratch = newFolder(),
  } = setting;
  const workspace = setting.workspace ?? wholeCopy(github);
  const sha = setting.sha ?? github.origin.git('rev-parse', 'main');
  const runId = setting.runId ?? github.addRun(sha, { [job]: null });
  const expressions = {
    'github.token': TOKENS.workflow,
    'job.check_run_id': runId * 1000 + jobIndex,
    'job.status': statusOfJob(github, runId, jobIndex),
    'toJSON(job)': JSON.stringify(setting.jobContext ?? {}),
    'toJSON(matrix)': JSON.stringify(matrix, undefined, 2),
    'toJSON(strategy)': JSON.stringify({ 'fail-fast': true, 'job-index': 0, 'job-total': 1, ...setting.strategy }),
  };
  const inputs = {
    pinpoint: false,
    ...given,
    run: given.run === null ? '' : setting.uncounted ? given.run : counting(given.run ?? TEST),
  };
  expect(Object.keys(ACTION.inputs)).toEqual(expect.arrayContaining(Object.keys(inputs)));
  const inputEnv = Object.entries(ACTION.inputs).map(([name, input]) => [
    `INPUT_${name.toUpperCase()}`,
    String(
      inputs[name] ?? input.default?.replace(/\$\{\{ (.*) \}\}/, (_, expression) => expressions[expression]) ?? '',
    ),
  ]);

  const temp = newFolder();
  const files = Object.fromEntries(
    ['OUTPUT', 'ENV', 'PATH', 'STATE', 'STEP_SUMMARY'].map((name) => [`GITHUB_${name}`, join(temp, name)]),
  );
  for (const file of Object.values(files)) writeFileSync(file, '');
  writeFileSync(
    join(temp, 'event.json'),
    JSON.stringify(payload ?? { repository: { id: 1, full_name: 'acme/shop', fork: github.isFork } }),
  );
  const started = start(process.env[`FIRSTBAD_NODE_${node}`], [join(PROJECT, ACTION.runs.main)], {
    cwd: workspace.path,
    env: {
      ...cleanEnv(),
      ...Object.fromEntries(inputEnv),
      ...files,
      GITHUB_ACTIONS: 'true',
      GITHUB_API_URL: `${github.url}/api/v3`,
      GITHUB_GRAPHQL_URL: `${github.url}/api/graphql`,
      GITHUB_SERVER_URL: github.url,
      GITHUB_REPOSITORY: 'acme/shop',
      GITHUB_WORKFLOW: 'Nightly',
      GITHUB_WORKFLOW_REF: 'acme/shop/.github/workflows/nightly.yml@refs/heads/main',
      GITHUB_ACTION_REPOSITORY: 'OWNER/firstbad',
      GITHUB_JOB: job,
      GITHUB_RUN_ID: String(runId),
      GITHUB_SHA: sha,
      GITHUB_REF: 'refs/heads/main',
      GITHUB_REF_NAME: 'main',
      GITHUB_EVENT_NAME: event,
      GITHUB_EVENT_PATH: join(temp, 'event.json'),
      GITHUB_WORKSPACE: workspace.path,
      RUNNER_TEMP: temp,
      ACTIONS_RUNTIME_TOKEN: 'runtime-token-0004',
      SCRATCH: scratch,
      ...(inputs['smtp-url'] && { NODE_EXTRA_CA_CERTS: shared('certificate.pem') }),
      ...env,
    },
  });

  const finished = started.then((result) => {
    expect(github.violations).toEqual([]);
    const outputs = Object.fromEntries(
      [...readFileSync(files.GITHUB_OUTPUT, 'utf8').matchAll(/^(.+)<<(.+)\n([^]*?)\n\2$/gm)].map(
        ([, name, , value]) => [name, value],
      ),
    );
    const commands = commandsIn(result.stdout + result.stderr);
    const messages = (kind) => commands.filter(({ name }) => name === kind).map(({ value }) => value);
    return {
      ...result,
      outputs,
      commands,
      workspace,
      files,
      errors: messages('error'),
      warnings: messages('warning'),
      summary: readFileSync(files.GITHUB_STEP_SUMMARY, 'utf8'),
      report: outputs.report && JSON.parse(readFileSync(outputs.report, 'utf8')),
      culprit: outputs.commit ? workspace.nameOf(outputs.commit) : undefined,
      calls: linesOf(join(scratch, 'calls')).map((id) => workspace.nameOf(id)),
    };
  });
  return Object.assign(finished, { child: started.child, scratch, workspace });
}

/** The workflow commands that a runner would obey in a log, in both of its syntaxes. */
export function commandsIn(log) {
  const commands = [];
  let resumeToken;
  for (const text of log.split(/[\r\n]/)) {
    const [, name, value] = /^\s*::([\w-]+)[^:]*::(.*)$/.exec(text) ?? /##\[([\w-]+)[^\]]*\](.*)$/.exec(text) ?? [];
    if (resumeToken !== undefined) resumeToken = name === resumeToken ? undefined : resumeToken;
    else if (name === 'stop-commands') resumeToken = value;
    else if (name) commands.push({ name, value });
  }
  return commands;
}
