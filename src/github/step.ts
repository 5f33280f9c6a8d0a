import type { Observer } from '../hunt/observer.ts';
import type { ActionOptions } from '../options/schema.ts';
import type { Redact } from '../secrets.ts';
import type { GitHub } from './api/client.ts';
import type { Tracker } from './issues/tracker.ts';
import type { Runner } from './runner.ts';

/** firstbad's own step in a workflow: what every mode of the action works with. */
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
  /** What recognises its issues from before the name held a reusable workflow's caller, or when it was a `run-name`. */
  formerTests?: string[];
}
