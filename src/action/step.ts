import { connect, type GitHub } from '../github/client.ts';
import { whoAmI } from '../github/identity.ts';
import { readRunner, type Runner } from '../github/runner.ts';
import { Tracker } from '../github/tracker.ts';
import { fingerprint } from '../hunt/fingerprint.ts';
import type { Observer } from '../hunt/observer.ts';
import { readServer } from '../mail/server.ts';
import type { ActionOptions } from '../options/schema.ts';
import type { Redact } from '../secrets.ts';
import { findCaller } from './caller.ts';
import { followHead } from './head.ts';
import { contextInput } from './inputs.ts';
import { actionObserver } from './log.ts';

/** What every mode of the action works with. */
export interface Step {
  options: ActionOptions;
  runner: Runner;
  github: GitHub;
  tracker: Tracker;
  observer: Observer;
  redact: Redact;
  name: string;
  /** What recognises this test's issues. */
  test: string;
  /** What recognises its issues from before the default name held the caller of a reusable workflow. */
  formerTest?: string;
}

export async function createStep(options: ActionOptions, redact: Redact, signal: AbortSignal): Promise<Step> {
  const fromEvent = readRunner({
    checkRunId: contextInput('job-check-run-id'),
    matrix: contextInput('job-matrix'),
    status: contextInput('job-status'),
  });
  const runner = { ...fromEvent, tested: await followHead(fromEvent, options, signal) };
  const github = connect(runner.apiUrl, options.token, runner.repo);
  const tracker = new Tracker(github, () =>
    whoAmI(github, { isWorkflowToken: options.token === contextInput('workflow-token') }),
  );
  const observer = actionObserver(redact, options.find);
  if (options['smtp-url']) readServer(options['smtp-url']).warnings.forEach(observer.warn);

  const needsName = options.name === undefined && options.mode !== 'probe' && !runner.isPullRequest;
  const caller = needsName ? await findCaller(github, runner, { warn: observer.warn, signal }) : undefined;
  const name = options.name ?? (caller ? nameWithCaller(runner, caller.prefix) : runner.defaultName);
  // An issue under the name that callers shared may be any caller's, so one green caller cannot close it.
  const hasFormerName = caller && (options.mode !== 'resolve' || caller.othersPassed);
  const formerTest = hasFormerName ? fingerprint(runner.defaultName) : undefined;
  return { options, runner, github, tracker, observer, redact, name, test: fingerprint(name), formerTest };
}

const nameWithCaller = ({ defaultName, job }: Runner, prefix: string) =>
  defaultName.slice(0, -job.nameWithMatrix.length) + prefix + job.nameWithMatrix;
