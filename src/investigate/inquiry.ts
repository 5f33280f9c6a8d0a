import type { Observation } from '../engine/evidence.ts';
import type { Graph } from '../engine/graph.ts';
import type { GoodOrigin, Judgement } from '../formats/report.ts';
import type { EarlierHunt } from '../formats/saved-hunt.ts';
import type { HuntOptions } from '../options/schema.ts';
import type { Recipe, Run } from '../probe/run.ts';
import type { FailedTest } from '../runners/results/results.ts';
import type { NightRecord } from './night-record.ts';
import type { GitHistory } from './ports.ts';

export interface Start {
  /** Empty when each failure has to walk back for its own. */
  goods: readonly string[];
  origin: GoodOrigin;
  /** The goods come from a record, which cannot vouch for a test that is carried into them. */
  fromRecord?: boolean;
}

/** What is the same for every failure of a hunt, from its first run to its last. */
export interface HuntContext {
  options: HuntOptions;
  history: GitHistory;
  /** The commit that fails. With `find: fix` it is the older end. */
  bad: string;
  /** The working directory, from the root. */
  directory?: string;
  /** The workflow that the hunt is a step of, from the root. */
  workflowFile?: string;
  start: Start;
  skipped: ReadonlySet<string>;
  /** The verdicts of the `replay` log. */
  secondHand: readonly Observation[];
  lastGreen?: NightRecord['green'];
  /** Given only where the command is known to have failed tonight, since otherwise it may be another command's. */
  record?: NightRecord;
  failedTonight: boolean;
  /** The nightly's own run, from the reports that it left. */
  tonight?: Run;
  /** Their runs are there only if they used this script. */
  earlier: readonly EarlierHunt[];
  /** How many runs can go at once. */
  slots: number;
  isolated: boolean;
  /** Whether an editable install or a search path makes isolated runs read the user's checkout. */
  reachesIntoCheckout: () => Promise<boolean>;
}

export interface Reading extends Judgement {
  /** A pass that rests on the runner's silence: the test may not have been there. */
  unlisted?: boolean;
}

/** Reads runs in the light of how the bad commit fails. */
export interface Judge {
  /** A failing run of the bad commit: what is being hunted. */
  reference: Run | undefined;
  /** What a run printed about this failure. */
  textOf(run: Run): string;
  /** Gives nothing for a run that has no bearing on this failure. */
  read(run: Run): Reading | undefined;
}

/** One failure, with the runs that are evidence about it. Steps never change it; they derive another. */
export interface Inquiry {
  hunt: HuntContext;
  /** Missing where the command as a whole is the failure. */
  test: FailedTest | undefined;
  judge: Judge;
  runs: readonly Run[];
  /** Every run of the hunt in order, also those that are no evidence here. */
  sequence: readonly Run[];
  /** Says how a recipe is to be run: narrowed, say, or in a fresh worktree. */
  shape: (recipe: Recipe) => Recipe;
  /** Whether a run was made by this process. */
  isOwn: (run: Run) => boolean;
  /** Whether runs that the answer can do without are still to be had. */
  mayRun: (purpose: 'confirm' | 'pinpoint' | 'releases') => boolean;
  /** What an issue has stored about this failure. */
  former?: EarlierHunt;
  /** That culprit, once fresh runs have borne it out. */
  formerCulprit?: string;
  /** Set while only the failing tests are run. */
  narrowed?: boolean;
  /** Runs that asked for the test by name or file, and did not find it. */
  missedNarrowly?: readonly Run[];
  /** Runs are cheap, so more is asked before a commit is named. */
  extraCare?: boolean;
  /** The revert is taken to pass, so that it is run after everything else. */
  revertLast?: boolean;
  /** Runs in the checkout could not be trusted, so only those in a fresh worktree count. */
  staleBuild?: boolean;
  /** Runs that were made while the machine was broken. */
  voided?: ReadonlySet<Run>;
}

/** One range under search. */
export interface Scope {
  inquiry: Inquiry;
  start: Start;
  graph: Graph;
  /** With `paths`, the commits that touch them. */
  nameable: ReadonlySet<string> | undefined;
  /** Commits that passed after a first culprit, and so became the start of this range. */
  restarts: readonly string[];
  /** An untestable stretch, tested with the commit that ends it applied on top. */
  repair?: { commit: string; stretch: ReadonlySet<string> };
  /** The test's files, taken into every older commit from the one that this range ends with. */
  carry?: Recipe['carry'];
}
