import { untilAborted } from '../cancellation.ts';
import { connect, type GitHub } from '../github/api/client.ts';
import { whoAmI } from '../github/api/identity.ts';
import { Tracker } from '../github/issues/tracker.ts';
import { readRunner, type Runner } from '../github/runner.ts';
import type { Step } from '../github/step.ts';
import { fingerprint } from '../hunt/prepare/fingerprint.ts';
import { readServer } from '../mail/server.ts';
import type { ActionOptions } from '../options/schema.ts';
import type { Redact } from '../secrets.ts';
import { followHead } from './checkout/head.ts';
import { contextInput } from './inputs.ts';
import { findCaller } from './night/caller.ts';
import { actionObserver } from './print/log.ts';

export async function createStep(options: ActionOptions, redact: Redact, signal: AbortSignal): Promise<Step> {
  const fromEvent = readRunner({
    checkRunId: contextInput('job-check-run-id'),
    matrix: contextInput('job-matrix'),
    strategy: contextInput('job-strategy'),
    status: contextInput('job-status'),
  });
  const runner = { ...fromEvent, tested: await followHead(fromEvent, options, signal) };
  const github = connect(runner.apiUrl, options.token, runner.repo);
  const identify = () => whoAmI(github, { isWorkflowToken: options.token === contextInput('workflow-token') });
  const tracker = new Tracker(github, identify, { signal });
  const observer = actionObserver(redact, options.find);
  if (options['smtp-url']) readServer(options['smtp-url']).warnings.forEach(observer.warn);

  const needsName = options.name === undefined && options.mode !== 'probe' && !runner.isPullRequest;
  const caller = needsName ? await findCaller(github, runner, { warn: observer.warn, signal }) : undefined;
  const name = options.name ?? (caller ? nameWithCaller(runner, caller.prefix) : runner.defaultName);
  // An issue under the name that callers shared may be any caller's, so one green caller cannot close it.
  const hasFormerName = caller && (options.mode !== 'resolve' || caller.othersPassed);
  const trigger = needsName ? runner.trigger : undefined;
  const formerNames = trigger
    ? await untilAborted(runNames(github, runner), signal)
    : hasFormerName
      ? [runner.defaultName]
      : [];
  const test = fingerprint(trigger?.identity ?? name);
  const formerTests = formerNames.map((one) => fingerprint(one));
  return { options, runner, github, tracker, observer, redact, name, test, formerTests };
}

/** The names of the latest runs of the workflow that set this one off. Earlier releases filed its issues under those. */
async function runNames({ api, repo }: GitHub, { trigger, defaultName }: Runner): Promise<string[]> {
  const { workflowId: workflow_id, runName, hasOwnName } = trigger!;
  const listing = hasOwnName && workflow_id && api.actions.listWorkflowRuns({ ...repo, workflow_id, per_page: 100 });
  const runs = listing ? await listing.then(({ data }) => data.workflow_runs).catch(() => []) : [];
  return [...new Set([defaultName, runName, ...runs.map(({ name }) => name)].flatMap((name) => name || []))];
}

const nameWithCaller = ({ defaultName, job }: Runner, prefix: string) =>
  defaultName.slice(0, -job.nameWithMatrix.length) + prefix + job.nameWithMatrix;
