import { connect, type GitHub } from '../github/client.ts';
import { whoAmI } from '../github/identity.ts';
import { readRunner, type Runner } from '../github/runner.ts';
import { Tracker } from '../github/tracker.ts';
import { fingerprint } from '../hunt/fingerprint.ts';
import type { Observer } from '../hunt/observer.ts';
import type { ActionOptions } from '../options/schema.ts';
import type { Redact } from '../secrets.ts';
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
  const fromEvent = readRunner(contextInput('job-check-run-id'), contextInput('job-matrix'));
  const runner = { ...fromEvent, tested: await followHead(fromEvent, options, signal) };
  const github = connect(runner.apiUrl, options.token, runner.repo);
  const tracker = new Tracker(github, () =>
    whoAmI(github, { isWorkflowToken: options.token === contextInput('workflow-token') }),
  );
  const name = options.name ?? runner.defaultName;
  return { options, runner, github, tracker, observer: actionObserver(redact), redact, name, test: fingerprint(name) };
}
