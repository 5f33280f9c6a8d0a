import type { Graph } from '../engine/graph.ts';
import type { UpstreamCommit } from '../formats/report.ts';
import type { CommitChanges, FileChange } from '../git/changes.ts';
import type { CommitInfo } from '../git/commits.ts';
import type { Hunk } from '../git/hunks.ts';
import type { LineOrigin } from '../git/line-origins.ts';
import type { Course } from '../git/upstream.ts';
import type { Recipe, Run } from '../probe/run.ts';
import type { Selection } from '../runners/selecting/selection.ts';

/** What the questions may ask of git. Commits never change, so every answer may be kept. Paths are from the root. */
export interface GitHistory {
  /** The name of the checkout's folder. */
  checkoutName: string;
  range(bad: string, goods: readonly string[]): Promise<Graph>;
  /** The commit `steps` first parents back or, where history is shorter, its root. */
  stepBack(from: string, steps: number): Promise<string>;
  /** The commits from `tip` along first parents that `onto` lacks, oldest first. */
  lineOf(tip: string, onto: string): Promise<string[]>;
  describe(ids: readonly string[]): Promise<Map<string, CommitInfo>>;
  /** Whether refs/replace gives the commit other files. */
  isReplaced(commit: string): boolean;
  /** The commit itself or, for a repaired one that matches no real commit, those that the repair hides. */
  realCommitsBehind(commit: string): string[];
  /** When it was committed, in ISO 8601. */
  dateOf(commit: string): Promise<string>;
  /** What each suspect that is no merge changed. Empty where that would cost too much. */
  changesIn(graph: Graph): Promise<CommitChanges[]>;
  /** The lines that each of those added and removed, as far as they are cheap to read. */
  diffsIn(graph: Graph): Promise<Map<string, string>>;
  /** Who last wrote the lines of a file as the bad commit has it. Empty where that would cost too much. */
  blameIn(graph: Graph, path: string): Promise<LineOrigin[]>;
  /** Against its first parent. */
  filesChangedBy(commit: string): Promise<FileChange[]>;
  /** The commits of a range that change any of `pathspecs`, newest first, with those changes. */
  changesTo(pathspecs: readonly string[], bad: string, goods: readonly string[]): Promise<CommitChanges[]>;
  /** The lines that a commit adds to and removes from the given files. */
  changedLines(commit: string, paths: readonly string[]): Promise<{ added: string; removed: string }>;
  /** The commits up to `tip` whose message calls them the revert of `commit`. */
  revertsOf(commit: string, tip: string): Promise<string[]>;
  /** For the lines that `commit` wrote in a file: the last commits up to `tip` that still have them. */
  lastToKeepLines(commit: string, tip: string, path: string): Promise<string[]>;
  /** Against its first parent, always in the same order. */
  hunksOf(commit: string): Promise<Hunk[]>;
  listFiles(commit: string): Promise<string[]>;
  readFile(commit: string, path: string): Promise<string | undefined>;
  /** The files of a commit that hold `text`. */
  filesHolding(commit: string, text: string): Promise<string[]>;
  /** Those of `paths` that hold `word`, in any case. */
  filesMatching(commit: string, word: string, paths: readonly string[]): Promise<string[]>;
  /** In bytes. Leaves out what a partial clone lacks. */
  sizesOf(blobs: readonly string[]): Promise<Map<string, number>>;
  /** The names that these files of `commit` had before, at any time since `goods`. */
  formerNames(paths: readonly string[], commit: string, goods: readonly string[]): Promise<string[]>;
}

/** Another repository that the tests use. */
export interface Upstream {
  /** Where it is checked out, from our root. */
  path: string;
  isSubmodule: boolean;
  /** Such as "owner/name". */
  repository: string;
  url?: string;
  history: GitHistory;
  /** Comes before any question to `history` about these two. It throws if they cannot be fetched. */
  course: (from: string, to: string) => Promise<Course>;
}

/** A second checkout of the job's, which follows a branch. */
export interface Followed extends Upstream, Pick<UpstreamCommit, 'madeBy' | 'setup'> {
  branch: string;
  /** The commit that it got tonight. */
  tip: string;
}

export interface Attempt {
  /** Runs that go at once have different slots. */
  slot: number;
  signal: AbortSignal;
  log: (text: string) => void;
  /** For hunting a broken build, where a `setup` that works is all there is to know. */
  setupOnly: boolean;
  /** Given where the recipe has `select`. */
  selection?: Selection;
}

/** What the hunt may ask of processes. */
export interface Machine {
  run(recipe: Recipe, attempt: Attempt): Promise<Run>;
  /** The command for a selection at the bad commit, as a person would type it. Nothing if there is none. */
  commandFor(selection: Selection): Promise<string | undefined>;
  pause(milliseconds: number, signal: AbortSignal): Promise<void>;
}
