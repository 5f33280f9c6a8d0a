import type { GitSettings } from '../git/git.ts';
import type { HuntOptions } from '../options/schema.ts';
import type { Redact } from '../secrets.ts';
import type { Observer } from './observer.ts';
import type { Report } from './report.ts';
import type { EarlierHunt, SavedHunt } from './saved-hunt.ts';

export interface HuntRequest {
  options: HuntOptions;
  name: string;
  signal: AbortSignal;
  observer: Observer;
  redact: Redact;
  git?: GitSettings;
  /** Stands in for `bad` where that is not given. Otherwise HEAD does. */
  defaultBad?: string;
  /** Gives the newest commit on which the test passed and which `isUsable` accepts. */
  findLastGreen?: (isUsable: (commit: string) => Promise<boolean>) => Promise<string | undefined>;
  earlier?: EarlierHunt;
}

export type HuntResult =
  | { kind: 'report'; report: Report; saved: SavedHunt }
  | { kind: 'plan'; commits: string[] }
  | { kind: 'probed'; runs: number }
  /** Cancelled before there was a range or anything else to report on. */
  | { kind: 'cancelled' };
