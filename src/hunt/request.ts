import type { EarlierHunt } from '../formats/saved-hunt.ts';
import type { GitSettings } from '../git/git.ts';
import type { NightRecord } from '../investigate/night-record.ts';
import type { Span } from '../job/traces.ts';
import type { HuntOptions } from '../options/schema.ts';
import type { JobSteps } from '../probe/job-steps.ts';
import type { SecondCheckout } from '../probe/second-checkouts.ts';
import type { Redact } from '../secrets.ts';
import type { Observer } from './observer.ts';
import type { Reported } from './report/compile.ts';

export interface HuntRequest {
  options: HuntOptions;
  name: string;
  signal: AbortSignal;
  observer: Observer;
  redact: Redact;
  git?: GitSettings;
  /** Stands in for `bad` where that is not given. Otherwise HEAD does. */
  defaultBad?: string;
  /** Gives the record up to the newest green run whose commit `isUsable` accepts. */
  findRecord?: (isUsable: (commit: string) => Promise<boolean>) => Promise<NightRecord | undefined>;
  /** The command is known to have failed at the bad commit just now, as a nightly's has. */
  failedTonight?: boolean;
  /** When it ran, if that was in this job. */
  stepSpan?: Span;
  /** The workflow that the hunt is a step of, from the root. */
  workflowFile?: string;
  /** At the desk: tests that are not committed yet belong to the bad commit. */
  takesUncommittedTests?: boolean;
  /** What this job's issues have stored, the most recently seen first. */
  earlier?: EarlierHunt[];
  /** Asked between runs. Gives a new `earlier` once there is news, as when another matrix leg has filed a culprit. */
  lookAgain?: () => Promise<EarlierHunt[] | undefined>;
  /** The names of the job's steps that may depend on the source, and whose product stays tonight's at every commit. */
  unsureSteps?: string[];
  /** The job's own steps. `run` and `setup` then hold only what may be shown of them. */
  steps?: JobSteps;
  /** The other repositories that the job has checked out or cloned. */
  secondCheckouts?: SecondCheckout[];
  /** The job's scripts, which tell with what flags it installed. */
  jobScripts?: string;
}

export type HuntResult =
  | ({ kind: 'report'; /** Its bad commit was made of uncommitted tests. */ isOfDraft?: boolean } & Reported)
  | { kind: 'plan'; commits: string[] }
  | { kind: 'probed'; runs: number }
  /** Cancelled before there was a range or anything else to report on. */
  | { kind: 'cancelled' };
