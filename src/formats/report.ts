import type { DependencyDetails } from '../dependencies/details.ts';
import type { Counts, Verdict } from '../engine/evidence.ts';
import type { History, Outcome } from '../engine/search.ts';
import type { FileChange } from '../git/changes.ts';
import type { CommitInfo } from '../git/commits.ts';
import type { MachineFault, NotRunCause, Run } from '../probe/run.ts';

export type GoodOrigin = 'given' | 'last-green' | 'walk' | 'log' | 'earlier-hunt';
export type RevertResult = 'passes' | 'still-fails' | 'gone' | 'conflicts' | 'untestable';

export type SkipReason =
  | NotRunCause
  | 'exit-125'
  | 'setup-failed'
  /** It failed with tonight's dependencies, as its own could not be installed. */
  | 'install-failed'
  | 'timeout'
  | 'different-failure'
  | 'pattern-missing'
  | 'test-missing'
  | 'test-skipped'
  /** The run ended before the test's turn came. */
  | 'not-reached'
  /** The machine was broken at the time. */
  | 'machine-fault'
  | 'no-number'
  | 'unreadable-number';

export interface Judgement {
  verdict: Verdict;
  reason?: SkipReason;
}

/** Why a merge fails although both of its parents pass. */
export interface Clash {
  kind: 'meaning' | 'conflict-resolution' | 'edited-merge' | 'unexplained';
  sideCommit?: string;
  mainCommit?: string;
}

/** What came of trying to refute the culprit. */
export interface Checks {
  /** With `find: fix`, what came of picking the fix onto the failing commit. */
  revert?: RevertResult;
  laterCommitsTried?: number;
  earlierBreak?: { culprit: string; passedAt: string };
  clash?: Clash;
  /** The test fails from this commit on, but with another complaint. Runs that lack tonight's count as passes. */
  otherComplaintFrom?: string;
}

/** What one commit added to something that has a limit. */
export interface Share {
  commit: string;
  added: number;
}

/** Why the author of a test that never passed is not named. */
export type NeverPassedReason =
  | 'unsure-steps'
  | 'stale-build'
  | 'other-culprits'
  | 'dependencies-changed'
  | 'isolated'
  | 'inseparable'
  | 'written-before'
  | 'world-changed'
  | 'like-older-tests';

export type Result =
  | Exclude<Outcome, { status: 'ambiguous' }>
  | {
      status: 'ambiguous';
      candidates: string[];
      confidence: number;
      cause: 'untestable' | 'outside-paths' | 'gradual' | 'replaced';
    }
  /** The one candidate added the test, or turned it on. */
  | { status: 'ambiguous'; candidates: string[]; confidence: number; cause: 'never-passed'; reason: NeverPassedReason }
  /**
   * The one candidate fits the runs, and yet is not named: it was found with a carried test that later code changes the
   * outcome of, or the test passed in a green run that contained it, or it would be the fix but may only have turned the
   * test off, or the test fails there even without its change.
   */
  | {
      status: 'ambiguous';
      candidates: string[];
      confidence: number;
      cause: 'unconfirmed' | 'passed-on-record' | 'turned-off' | 'not-content';
    }
  /** The second candidate's code and tests, which cannot be tried apart, pass before the first. */
  | { status: 'ambiguous'; candidates: string[]; confidence: number; cause: 'entangled' }
  /** The finding's `exposedBy` only brought the failure to light. The candidates are what is known of its cause. */
  | {
      status: 'ambiguous';
      candidates: string[];
      confidence: number;
      cause: 'exposed';
      how: 'before-range' | 'cannot-run-earlier' | 'failed-before' | 'regenerated';
    }
  /** The first candidate used up most of a limit, and the second crossed it. Without a `unit` the command printed the numbers. */
  | {
      status: 'ambiguous';
      candidates: string[];
      confidence: number;
      cause: 'budget';
      shares: [Share, Share];
      unit?: 'ms' | 'bytes';
      total?: number;
    }
  /** The first candidate fits the runs. The others came later, were not tested, and moved `packages` that it uses. */
  | { status: 'ambiguous'; candidates: string[]; confidence: number; cause: 'later-bump'; packages: string[] }
  | { status: 'incomplete'; cause?: undefined; budget: 'time-limit' | 'max-runs'; candidates: string[] }
  | {
      status: 'incomplete';
      cause: 'environment';
      /** What the output says went wrong, if it says. */
      fault?: MachineFault;
      /** The commit that had worked and then did not. */
      control: string;
      /** The trouble began right after a failing run, which may have left a lock or a server behind. */
      afterFailure: boolean;
      candidates: string[];
    }
  | { status: 'aborted'; cause: 'cancelled'; candidates?: string[] }
  /** Something went wrong in the hunt itself, after another finding was finished. */
  | { status: 'aborted'; cause: 'error'; message: string; candidates?: string[] }
  | {
      status: 'aborted';
      cause: 'exit';
      commit: string;
      stage: Run['stage'];
      code: number;
      signal?: string;
      /** The code equals the number of tests that failed in that run. */
      countsFailures?: boolean;
      /** The bad commit fails with this ordinary code, so the crash is not the bug. */
      codeAtBad?: number;
      candidates?: string[];
    };

export type Ambiguous<Cause> = Extract<Result, { status: 'ambiguous'; cause: Cause }>;

export type Status = Result['status'];

/** What was in the checkout for a run, and how it was run. */
export interface Variant {
  commit: string;
  /** Applied on top, to make the commit testable. */
  mend?: string;
  revert?: string;
  /** Reverted as well. */
  alsoReverted?: string[];
  merge?: string;
  applied?: string[];
  /** The test's files came from this commit. */
  carriedFrom?: string;
  /** The source was deleted, to see whether the tests read it. */
  withoutSource?: boolean;
  /** Some of this commit's hunks were taken out. */
  undone?: { of: string; hunks: number };
  /** Another repository was at this commit, maybe with some of its hunks taken out. */
  upstream?: { path: string; commit: string; hunksOut?: number };
  /** Dependencies were installed in this way, in a few words. */
  installed?: string;
  /** Only the failing tests were run, or only their files. */
  narrowed?: 'tests' | 'files';
  /** So many other tests or files were run before the failing one, to see which it needs. */
  after?: number;
  /** In a fresh worktree, although `isolate` is off. */
  clean?: boolean;
}

export interface RunLine
  extends Variant, Partial<Judgement>, Pick<Run, 'stage' | 'ending' | 'milliseconds' | 'value' | 'unreadable'> {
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

export interface Sides {
  after: Counts;
  before: Counts;
}

export interface CulpritDetails extends Checks {
  /** The mainline merge that brought it in. */
  mergedBy?: string;
  /** Set for a merge whose branch could not be searched. */
  branchUnsearched?: boolean;
  files: Pick<FileChange, 'path' | 'status'>[];
  fileCount: number;
  /** A file that it changed and that the failure's output names. */
  hintedBy?: string;
}

/** As numbered at the culprit. Where lines were only removed, both are the line before the gap. */
export interface LineRange {
  path: string;
  start: number;
  end: number;
}

/** The part of the culprit that breaks the test. */
export interface Pinpoint {
  /** Those hunks, as a unified diff in the culprit's direction. */
  diff: string;
  hunks: number;
  /** How many hunks the culprit has in all. */
  of: number;
  /** Where the whole revert conflicts: a patch for `git apply` at the bad commit, with which the test passed. */
  patch?: string;
}

/** The commit of another repository from which the test fails. `path` is where that is checked out, from our root. */
export interface UpstreamCommit {
  path: string;
  /** Such as "owner/name". */
  repository: string;
  commit: string;
  /** The repository's web page. */
  url?: string;
  subject: string;
  /** A name, and never an address. */
  author: string;
  confidence: number;
  /** Its parent, with which the test passed. */
  lastGood: string;
  lines?: LineRange[];
  pinpoint?: Pinpoint;
  /** Those files of `lines` that it deleted. */
  deleted?: string[];
  /** The rest is only for a second checkout of the job's: whether actions/checkout made it, or a command. */
  madeBy?: 'action' | 'clone';
  /** The commit of ours that was held, and the job's steps that ran before the test. */
  testedAt?: string;
  setup?: string;
  /** Whether our bad commit passed with `lastGood`. */
  pinHelps?: boolean;
}

/** Why no commit of another repository is named. */
export interface UpstreamSearch extends Pick<UpstreamCommit, 'path' | 'repository'> {
  outcome: 'backwards' | 'sideways' | 'unavailable' | 'unfinished' | 'not-singled-out';
  from?: string;
  to: string;
  /** How many commits are left. */
  candidates?: number;
}

/** An outcome, with the failing tests that share it. */
export interface Finding extends DependencyDetails {
  status: Status;
  commit: string | null;
  /** The workflow step that failed, where firstbad read the job itself. */
  step?: string;
  /** That step's own scripts. */
  script?: HuntFacts['script'];
  /** Names. Empty where the command as a whole is the failure. */
  tests: string[];
  /** What recognises each of `tests` from night to night, in the same order. */
  testIds: string[];
  candidates: string[];
  confidence: number | null;
  result: Result;
  range: { bad: string; goods: string[]; origin: GoodOrigin; suspects: number; history: History };
  /** From the culprit's own run where there is one. `test` is the name of the test that `excerpt` is about. */
  failure?: { commit: string; stage: Run['stage']; ending: Run['ending']; excerpt: string; test?: string };
  /** The narrow command that showed the failure, where one did. */
  reproduce?: string;
  /** The first of `pollution.after`. */
  polluter?: string;
  /** `test` passes alone and fails after these. `seed` is the flag that repeats a random order, and `command` has it. */
  pollution?: {
    test: string;
    after: string[];
    /** A neighbour of the polluter that is enough too, so the cause may be in neither test itself. */
    alsoAfter?: string;
    seed?: string;
    command?: string;
  };
  culprit?: CulpritDetails;
  lines?: LineRange[];
  pinpoint?: Pinpoint;
  upstream?: UpstreamCommit;
  upstreamSearch?: UpstreamSearch;
  /** Verdicts with and without the culprit or, where there is none, at the bad commit and before it. */
  sides?: Sides;
  metric?: { before: Level; after: Level };
  /** The commit that added the failing test, where the test has failed ever since. With `found` it is the culprit. */
  testAddedBy?: string;
  /** The commit that brought the failure to light, and did not cause it. */
  exposedBy?: string;
  /** The tests are marked as sure to fail, and make the run red by passing. */
  nowPasses?: boolean;
  testMissingAt: string[];
  /** What a commit that could not be tested printed, where such commits are why there is no culprit. */
  untestable?: { commit: string; excerpt: string };
  /** Tests were taken into older commits unasked. This is how they came into the one that `failure` is from. */
  carried?: { from: string; paths: string[]; drop?: string[]; patch?: boolean };
  /** Tests that were not committed yet, and were taken along. `carried.from` may be a commit that was made of them. */
  uncommitted?: string[];
  /** Runs in the checkout contradicted each other and those in a fresh worktree did not, so only those count. */
  staleBuild?: boolean;
  /** The shell cannot find this word of `run` at any commit. */
  unknownCommand?: string;
  skippedMergeBases: string[];
  /** Verdicts of the `replay` log that turned out wrong. */
  refuted: { commit: string; claimed: Verdict }[];
  replaced: string[];
  landmarks: Landmark[];
  /** The runs, each with its verdict on this finding's first test. */
  observations: RunLine[];
  log: string;
}

/** What all findings of a hunt have in common. */
export interface HuntFacts {
  version: 1;
  name: string;
  /** With `fix`, a finding's `commit` made the test pass, and `range.bad` is older than `range.goods`. */
  find: 'break' | 'fix';
  /** Test runs that this hunt started, and in how many rounds. */
  runs: number;
  rounds: number;
  milliseconds: number;
  script: { run: string; setup?: string; directory: string; carry: string[]; fixes: string[]; isolated: boolean };
  /** How many tracked files had local changes, which no run saw, and the first of them. */
  editsSetAside: number;
  editedFiles: string[];
  /** After an abort or a cancellation: whether the next try will go on from this one's runs. */
  runsKept?: boolean;
  /** The failing tests that belong to the other findings. */
  excused: string[];
  commits: Record<string, CommitInfo>;
}

/**
 * The whole result of a hunt, and the content of the JSON report. Its own fields repeat the first finding: those with a
 * culprit come first, the oldest culprit first among them. Foreign text in it is redacted, not escaped.
 */
export interface Report extends HuntFacts, Omit<Finding, 'script'> {
  findings: Finding[];
}

/** The report with another of its findings in front. */
export function focusOn(report: Report, finding: Finding): Report {
  const { version, name, find, runs, rounds, milliseconds, script, editsSetAside, editedFiles, runsKept } = report;
  const facts = { version, name, find, runs, rounds, milliseconds, script, editsSetAside, editedFiles, runsKept };
  return assembleReport({ ...facts, commits: report.commits }, report.findings, finding);
}

const MOST_EXCUSED = 1000;

export function assembleReport(facts: Omit<HuntFacts, 'excused'>, findings: Finding[], front = findings[0]!): Report {
  const excused = findings.flatMap((finding) => (finding === front ? [] : finding.tests)).slice(0, MOST_EXCUSED);
  return { ...facts, ...front, script: front.script ?? facts.script, excused, findings };
}
