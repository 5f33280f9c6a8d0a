import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checker } from './checker.js';
import { newFolder } from './folders.js';
import { checkOut, runAction } from './runner.js';

/** Evaluates with GitHub's own expression library. Nothing is ever cancelled here. */
function evaluate(source, contexts) {
  const { data, Evaluator, Lexer, Parser } = checker();
  const cancelled = { name: 'cancelled', minArgs: 0, maxArgs: 0, call: () => new data.BooleanData(false) };
  const expression = new Parser(new Lexer(source).lex().tokens, Object.keys(contexts), [cancelled]).parse();
  const result = new Evaluator(
    expression,
    JSON.parse(JSON.stringify(contexts), data.reviver),
    new Map([['cancelled', cancelled]]),
  ).evaluate();
  return JSON.parse(JSON.stringify(result, data.replacer));
}

function fill(template, contexts) {
  const whole = /^\$\{\{([^}]*)\}\}$/.exec(template);
  return whole
    ? evaluate(whole[1], contexts)
    : String(template).replace(/\$\{\{(.*?)\}\}/g, (_, source) => evaluate(source, contexts) ?? '');
}

const fillAll = (templates = {}, contexts) =>
  Object.fromEntries(Object.entries(templates).map(([key, value]) => [key, fill(value, contexts) ?? '']));

/**
 * Plays a reusable workflow's jobs in order, each as a process of its own on a clone of its own, with folders for
 * artifacts. `isLost` makes a runner vanish, and `afterJob` may tamper with the artifacts.
 */
export async function playWorkflow(workflow, github, given, { isLost = () => false, afterJob = () => {} } = {}) {
  const defaults = Object.entries(workflow.on.workflow_call.inputs).map(([name, input]) => [name, input.default]);
  const inputs = { ...Object.fromEntries(defaults), ...given };
  const artifacts = newFolder();
  const runId = github.addRun(github.origin.git('rev-parse', 'main'), { test: 'failure' });
  const needs = {};
  const played = {};

  async function playLeg(name, job, matrix, index) {
    const contexts = {
      inputs,
      matrix,
      secrets: {},
      steps: {},
      github: { job: name },
      job: {},
      strategy: { 'job-index': index },
      runner: { temp: newFolder() },
    };
    const canWrite = job.permissions.issues === 'write';
    let result;
    for (const step of job.steps) {
      const settings = fillAll(step.with, contexts);
      if (step.uses.startsWith('actions/download-artifact')) {
        const matching = readdirSync(artifacts).filter((artifact) =>
          artifact.startsWith(settings.pattern.replace(/\*$/, '')),
        );
        for (const artifact of matching) cpSync(join(artifacts, artifact), settings.path, { recursive: true });
      } else if (step.uses.startsWith('actions/upload-artifact')) {
        const [folder, ending] = settings.path.split('/*');
        for (const file of readdirSync(folder).filter((other) => other.endsWith(ending)))
          cpSync(join(folder, file), join(artifacts, settings.name, file), { force: false, errorOnExist: true });
      } else if (step.uses.startsWith('./')) {
        github.permissions = [
          'contents: read',
          'actions: read',
          ...(job.permissions.issues ? ['issues: read'] : []),
          ...(canWrite ? ['issues: write', 'pull-requests: read'] : []),
        ];
        result = await runAction(github, settings, { runId, job: name, jobIndex: 9, workspace: checkOut(github) });
        contexts.steps[step.id ?? ''] = { outputs: result.outputs };
        if (result.code !== 0) break;
      }
    }
    return { ...result, jobOutputs: fillAll(job.outputs, contexts) };
  }

  for (const [name, job] of Object.entries(workflow.jobs)) {
    needs[name] = { result: 'skipped', outputs: {} };
    if (job.if && !fill(job.if, { needs })) continue;
    const matrices = job.strategy ? fill(job.strategy.matrix.commit, { needs }).map((commit) => ({ commit })) : [{}];
    if (matrices.length === 0) throw new Error(`${name} has an empty matrix, which GitHub refuses.`);
    played[name] = await Promise.all(
      matrices.flatMap((matrix, index) => (isLost(name, index) ? [] : playLeg(name, job, matrix, index))),
    );
    const complete = played[name].length === matrices.length && played[name].every(({ code }) => code === 0);
    needs[name] = { result: complete ? 'success' : 'failure', outputs: played[name][0]?.jobOutputs ?? {} };
    afterJob(name, artifacts);
  }
  return played;
}
