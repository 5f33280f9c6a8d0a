// Plays a job as GitHub's runner does: its steps really run, and the stand-in's API shows how they went.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'yaml';
import { checker } from './checker.js';
import { cleanEnv, newFolder } from './folders.js';
import { GitHub } from './github.js';
import { linesOf, start } from './process.js';
import { line, Repository } from './repository.js';
import { runAction } from './runner.js';
import { jobLog } from './workflow-runs.js';

export const NIGHTLY = '.github/workflows/nightly.yml';
export const FIRSTBAD = "{ uses: OWNER/firstbad@v1, if: '${{ !cancelled() }}' }";

const SHELLS = { bash: 'bash --noprofile --norc -e -o pipefail {0}', sh: 'sh -e {0}' };
const COMMAND_FILES = { GITHUB_ENV: 'set_env', GITHUB_PATH: 'add_path', GITHUB_OUTPUT: 'set_output' };
const now = () => new Date().toISOString().replace(/\.\d+/, '');
const pairsIn = (file) => Object.fromEntries(linesOf(file).map((pair) => pair.split(/=(.*)/, 2)));

function evaluate(source, contexts, hasFailed) {
  const { data, Evaluator, Lexer, Parser } = checker();
  const functions = Object.entries({ success: !hasFailed, failure: hasFailed, always: true, cancelled: false }).map(
    ([name, value]) => ({ name, minArgs: 0, maxArgs: 0, call: () => new data.BooleanData(value) }),
  );
  const expression = new Parser(new Lexer(source).lex().tokens, Object.keys(contexts), functions).parse();
  const values = JSON.parse(JSON.stringify(contexts), data.reviver);
  return new Evaluator(expression, values, new Map(functions.map((one) => [one.name, one]))).evaluate().coerceString();
}

const fill = (template, contexts) =>
  String(template).replace(/\$\{\{(.*?)\}\}/g, (_, source) => evaluate(source, contexts, false));
const fillAll = (templates = {}, contexts) =>
  Object.fromEntries(Object.entries(templates).map(([name, value]) => [name, fill(value, contexts)]));

function isDue({ if: condition = 'true' }, contexts, hasFailed) {
  const source = String(condition).replace(/^\$\{\{|\}\}$/g, '');
  const whole = /(success|failure|always|cancelled)\(/.test(source) ? source : `success() && (${source})`;
  return !['false', '', '0'].includes(evaluate(whole, contexts, hasFailed));
}

/** A project of commits 0 to 8 whose first holds `files`. Each script can count its calls with `count NAME`. */
export const projectWith = (files, changes = {}) =>
  GitHub.start(line(8, { ...changes, 0: { '.gitignore': 'out\ndeps\nreports\n', ...files } }));

class Job {
  exported = {};
  folders = [];
  background = [];
  listed = [{ name: 'Set up job', status: 'completed', conclusion: 'success' }];

  constructor(github, setting) {
    Object.assign(this, { github, setting, root: newFolder(), temp: newFolder(), scratch: newFolder() });
    this.sha = github.origin.ids[setting.at] ?? github.origin.git('rev-parse', 'main');
    mkdirSync(join(this.temp, '_runner_file_commands'));
    writeFileSync(join(this.scratch, 'count'), '#!/bin/sh\necho "$1" >> "$SCRATCH/counted"\n', { mode: 0o755 });
  }

  read(path) {
    return parse(this.github.origin.git('show', `${this.sha}:${path}`));
  }

  environment(env) {
    const PATH = [...this.folders, this.scratch, this.setting.env?.PATH ?? process.env.PATH].join(':');
    const { root: GITHUB_WORKSPACE, temp: RUNNER_TEMP, scratch: SCRATCH } = this;
    return { ...this.setting.env, ...env, PATH, GITHUB_WORKSPACE, RUNNER_TEMP, SCRATCH, RUNNER_OS: 'Linux' };
  }

  async script(step, contexts, defaults) {
    const id = randomUUID();
    const files = Object.entries(COMMAND_FILES).map(([name, kind]) => [
      name,
      join(this.temp, '_runner_file_commands', `${kind}_${id}`),
    ]);
    for (const [, file] of files) writeFileSync(file, '');
    const script = join(this.temp, `${randomUUID()}.sh`);
    writeFileSync(script, fill(step.run, contexts));
    const shell = step.shell ?? defaults.shell ?? (this.setting.container ? 'sh' : 'bash -e {0}');
    const [program, ...args] = (SHELLS[shell] ?? shell).replace('{0}', script).split(' ');
    const cwd = resolve(this.root, fill(step['working-directory'] ?? defaults['working-directory'] ?? '', contexts));
    const paths = Object.fromEntries(files);
    const timeout = step['timeout-minutes'] && step['timeout-minutes'] * 60_000;
    const { code } = await start(program, args, {
      timeout,
      cwd,
      env: { ...cleanEnv(), ...this.environment(contexts.env), ...paths },
    });
    // Steps begin some time apart, which is all that tells their files apart.
    await new Promise((done) => setTimeout(done, 30));
    Object.assign(this.exported, pairsIn(paths.GITHUB_ENV));
    this.folders.unshift(...linesOf(paths.GITHUB_PATH));
    return { isOk: code === 0, outputs: pairsIn(paths.GITHUB_OUTPUT) };
  }

  async action(step, contexts) {
    const given = fillAll(step.with, contexts);
    if (given.repository) this.checkOutOther(given);
    else if (step.uses.startsWith('actions/checkout')) {
      const path = join(this.root, given.path ?? '');
      mkdirSync(path, { recursive: true });
      this.workspace = Object.assign(new Repository(path), { ids: this.github.origin.ids });
      this.workspace.git('clone', '--quiet', '--template=', this.github.origin.path, '.');
      this.workspace.git('reset', '--quiet', '--hard', this.sha);
    } else if (step.uses.startsWith('./')) {
      const { inputs = {}, runs } = parse(readFileSync(join(this.root, step.uses, 'action.yml'), 'utf8'));
      const defaults = Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, input.default]));
      const inner = { ...contexts, inputs: { ...defaults, ...given }, steps: {} };
      return { isOk: !(await this.steps(runs.steps, inner, {}, [])) };
    } else if (step.uses.startsWith('nick-fields/retry')) return this.script({ run: given.command }, contexts, {});
    return { isOk: true };
  }

  /** One commit of a repository in `github.others`, which the job's log then names. */
  checkOutOther({ repository, path, ref = 'main' }) {
    const clone = new Repository(join(this.root, path));
    const source = `file://${this.github.others[repository].path}`;
    new Repository(this.root).git('clone', '--quiet', '--template=', '--depth=1', `--branch=${ref}`, source, path);
    clone.git('remote', 'set-url', 'origin', `${this.github.url}/${repository}`);
    const checkouts = [{ repository, branch: ref, commit: clone.git('rev-parse', 'HEAD') }];
    this.github.jobs[this.runId][0].hidden.log = jobLog({ checkouts });
  }

  /** Gives whether one of them failed. */
  async steps(steps, outer, defaults, listed) {
    let hasFailed = false;
    for (const step of steps) {
      const inherited = { ...outer.env, ...this.exported };
      const contexts = { ...outer, env: { ...inherited, ...fillAll(step.env, { ...outer, env: inherited }) } };
      const name = fill(
        step.name ?? (step.wait ? 'Wait' : `Run ${step.uses ?? step.run.trim().split('\n')[0]}`),
        contexts,
      );
      const entry = { name, status: 'in_progress', conclusion: null, started_at: now() };
      listed.push(entry);
      const end = (outcome, outputs = {}) => {
        const conclusion = outcome === 'failure' && step['continue-on-error'] ? 'success' : outcome;
        Object.assign(entry, { status: 'completed', conclusion, completed_at: now() });
        if (step.id) outer.steps[step.id] = { outcome, conclusion, outputs };
        return conclusion === 'failure';
      };
      const ended = ({ isOk, outputs }) => end(isOk ? 'success' : 'failure', outputs);
      if (!isDue(step, contexts, hasFailed)) end('skipped');
      else if (step.uses?.startsWith('OWNER/firstbad'))
        end((await this.firstbad(step, contexts)) ? 'failure' : 'success');
      else if (step.background) this.background.push(this.script(step, contexts, defaults).then(ended));
      else if (step.wait)
        hasFailed = ended({ isOk: !(await Promise.all(this.background)).includes(true) }) || hasFailed;
      else
        hasFailed =
          ended(await (step.run ? this.script(step, contexts, defaults) : this.action(step, contexts))) || hasFailed;
    }
    return hasFailed;
  }

  async firstbad(step, contexts) {
    const { github, runId, sha, setting } = this;
    if (setting.isEarlier) return 0;
    await setting.before?.(this);
    const counted = () => linesOf(join(this.scratch, 'counted'));
    const [{ length }, before] = [counted(), this.workspace.state()];
    const inputs = { run: null, confidence: 0.8, ...fillAll(step.with, contexts) };
    const started = runAction(github, inputs, {
      ...{ runId, sha, uncounted: true, job: this.key, matrix: setting.matrix, event: contexts.github.event_name },
      workspace: Object.assign(new Repository(this.root), { ids: github.origin.ids }),
      payload: contexts.github.event,
      jobContext: this.jobContext,
      jobIndex: setting.leg?.index,
      strategy: setting.leg?.strategy ?? setting.strategy,
      env: {
        ...this.environment(contexts.env),
        GITHUB_WORKFLOW_SHA: sha,
        GITHUB_ACTION: step.id ?? '__OWNER_firstbad',
      },
    });
    setting.onStart?.(started.child, this);
    const result = await started;
    const repeats = {};
    for (const name of counted().slice(length)) repeats[name] = (repeats[name] ?? 0) + 1;
    this.result = { ...result, repeats, before, after: this.workspace.state(), scratch: this.scratch };
    return result.code;
  }
}

/**
 * Plays the nightly's job `job` at the commit `at`, and gives what firstbad's step did. `repeats` counts the calls that
 * scripts got from that step. `dispatch` holds the fields of a run by hand. `leg` is from `startRun`.
 */
export async function playJob(github, setting = {}) {
  const { leg } = setting;
  if (leg) setting = { ...setting, matrix: leg.values };
  const { job: topKey = 'test', matrix = null, secrets = {}, vars = {}, dispatch, container } = setting;
  const job = new Job(github, setting);
  const event = { repository: { id: 1, full_name: 'acme/shop', fork: false }, inputs: dispatch };
  const eventName = dispatch ? 'workflow_dispatch' : 'schedule';
  const contexts = { matrix, secrets, vars, inputs: dispatch ?? {}, steps: {}, env: {}, runner: { os: 'Linux' } };
  contexts.github = { event, event_name: eventName, workspace: job.root };

  let [path, name, workflow] = [NIGHTLY, topKey, job.read(NIGHTLY)];
  job.key = topKey;
  const { uses, with: given } = workflow.jobs[topKey];
  if (uses) {
    path = uses.slice(2);
    workflow = job.read(path);
    [job.key] = Object.keys(workflow.jobs);
    name = `${topKey} / ${job.key}`;
    contexts.inputs = fillAll(given, contexts);
  }
  if (matrix) name += ` (${Object.values(matrix).join(', ')})`;
  const source = { workflow_repository: 'acme/shop', workflow_file_path: path, workflow_sha: job.sha };
  job.jobContext = { ...(!setting.isEnterprise && source), ...(container && { container: { id: 'c0ffee' } }) };
  const own = workflow.jobs[job.key];
  contexts.env = fillAll({ ...workflow.env, ...own.env }, contexts);
  const details = { [name]: setting.details };
  job.runId =
    leg?.runId ??
    github.addRun(job.sha, { [name]: null }, { steps: { [name]: job.listed }, event: eventName, details });
  const listed = Object.assign(github.jobs[job.runId][leg?.index ?? 0], { steps: job.listed });

  const hasFailed = await job.steps(own.steps, contexts, (own.defaults ?? workflow.defaults)?.run ?? {}, job.listed);
  const conclusion = hasFailed ? 'failure' : 'success';
  Object.assign(listed, { status: 'completed', conclusion });
  Object.assign(github.runs.at(-1), { conclusion });
  return job.result;
}

/** A green night at commit 1, and then tonight. */
export async function afterGreenNight(github, setting = {}) {
  await playJob(github, { ...setting, at: 1, isEarlier: true });
  return playJob(github, setting);
}
