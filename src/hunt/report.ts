import type { Counts, Verdict } from '../engine/evidence.ts';
import type { History, Outcome } from '../engine/search.ts';
import type { FileChange } from '../git/changes.ts';
import type { CommitInfo } from '../git/commits.ts';
import type { Run } from '../probe/run.ts';
import type { Sides } from './rates.ts';
import type { SkipReason } from './verdicts.ts';

export type GoodOrigin = 'given' | 'last-green' | 'walk' | 'log' | 'earlier-hunt';
export type RevertResult = 'passes' | 'still-fails' | 'gone' | 'conflicts' | 'untestable';

/** Why a merge fails although both of its parents pass. */
export interface Clash {
  kind: 'meaning' | 'conflict-resolution' | 'edited-merge' | 'unexplained';
  sideCommit?: string;
  mainCommit?: string;
}

/** What came of trying to refute the culprit. */
export interface Checks {
  revert?: RevertResult;
  laterCommitsTried?: number;
  earlierBreak?: { culprit: string; passedAt: string };
  clash?: Clash;
}

export type Result =
  | Exclude<Outcome, { status: 'ambiguous' }>
  | {
      status: 'ambiguous';
      candidates: string[];
      confidence: number;
      cause: 'untestable' | 'outside-paths' | 'gradual' | 'replaced';
    }
  | { status: 'incomplete'; budget: 'time-limit' | 'max-runs'; candidates: string[] }
  | { status: 'aborted'; cause: 'cancelled' }
  | { status: 'aborted'; cause: 'exit'; commit: string; stage: Run['stage']; code: number; signal?: string };

export type Status = Result['status'];

export interface RunLine extends Pick<
  Run,
  'commit' | 'mend' | 'revert' | 'merge' | 'applied' | 'stage' | 'ending' | 'milliseconds' | 'value' | 'unreadable'
> {
  verdict?: Verdict;
  reason?: SkipReason;
  /** Made by an earlier hunt or another runner. */
  reused: boolean;
}

export interface Landmark extends Counts {
  commit: string;
  /** How many suspects come before it. The good commits stand at −1. */
  position: number;
  median?: number;
}

export interface Level {
  median: number;
  spread: number;
  samples: number;
}

export interface CulpritDetails extends Checks {
  /** The mainline merge that brought it in. */
  mergedBy?: string;
  /** Set for a merge whose branch could not be searched. */
  branchUnsearched?: boolean;
  files: Pick<FileChange, 'path' | 'status'>[];
  fileCount: number;
  /** The file that made it a suspect from the start. */
  hintedBy?: string;
}

/** The whole result of a hunt, and the content of the JSON report. Foreign text in it is redacted, not escaped. */
export interface Report {
  version: 1;
  name: string;
  status: Status;
  commit: string | null;
  candidates: string[];
  confidence: number | null;
  /** Test runs that this hunt started, and in how many rounds. */
  runs: number;
  rounds: number;
  milliseconds: number;
  result: Result;
  range: { bad: string; goods: string[]; origin: GoodOrigin; suspects: number; history: History };
  script: { run: string; setup?: string; directory: string; carry: string[]; fixes: string[] };
  failure?: { commit: string; stage: Run['stage']; ending: Run['ending']; excerpt: string };
  culprit?: CulpritDetails;
  /** Verdicts with and without the culprit or, where there is none, at the bad commit and before it. */
  sides?: Sides;
  metric?: { before: Level; after: Level };
  /** The commit that added the failing test, where the test has failed ever since. */
  testAddedBy?: string;
  testMissingAt: string[];
  /** How many tracked files had local changes, which no run saw. */
  editsSetAside: number;
  skippedMergeBases: string[];
  /** Failing tests that belong to an older regression, and were not counted. */
  excused: string[];
  /** Verdicts of the `replay` log that turned out wrong. */
  refuted: { commit: string; claimed: Verdict }[];
  replaced: string[];
  landmarks: Landmark[];
  observations: RunLine[];
  commits: Record<string, CommitInfo>;
  log: string;
}
