import type { Observation } from '../engine/evidence.ts';
import type { Graph } from '../engine/graph.ts';
import type { Outcome } from '../engine/search.ts';
import type { GoodOrigin, Judgement } from '../formats/report.ts';
import type { EarlierHunt, SavedHunt } from '../formats/saved-hunt.ts';
import type { HuntOptions } from '../options/schema.ts';
import type { Carry, Recipe, Run } from '../probe/run.ts';
import type { FailedTest } from '../runners/results/schema.ts';
import type { NightRecord } from './night-record.ts';
import type { Followed, GitHistory, Upstream } from './ports.ts';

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
  /** The repository that a commit has as a submodule at a path. */
  submoduleAt?: (commit: string, path: string) => Promise<Upstream | undefined>;
  secondCheckouts?: () => Promise<Followed[]>;
  /** The commit that fails. With `find: fix` it is the older end. */
  bad: string;
  /** The working directory, from the root. */
  directory?: string;
  /** The workflow that the hunt is a step of, from the root. */
  workflowFile?: string;
  /** The job's steps that may depend on the source, and whose product stays tonight's at every commit. */
  unsureSteps?: readonly string[];
  /** Set where `setup` is the job's own steps. Unlike a user's, those may lack the build or an install. */
  jobSetup?: { commands: string };
  start: Start;
  skipped: ReadonlySet<string>;
  /** The verdicts of the `replay` log. */
  secondHand: readonly Observation[];
  lastGreen?: NightRecord['green'];
  /** Given only where the command is known to have failed tonight, since otherwise it may be another command's. */
  record?: NightRecord;
  /** The nightly's own run, from the reports that it left. */
  tonight?: Run;
  /** Their runs are there only if they used this script. */
  earlier: readonly EarlierHunt[];
  /** How many runs can go at once. */
  slots: number;
  isolated: boolean;
  /** Whether an editable install or a search path makes isolated runs read the user's checkout. */
  reachesIntoCheckout: () => Promise<boolean>;
  /** Whether the checkout has ignored files that may have been built from its source. */
  holdsBuild: () => Promise<boolean>;
  /** Tests that the user has not committed yet. Where a `draft` had to be made of them, that is the bad commit. */
  uncommitted?: { paths: string[]; draft?: { commit: string; parent: string } };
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

/** One failure, with the runs that are evidence about it. Questions never change it; they derive another. */
export interface Inquiry {
  hunt: HuntContext;
  /** Missing where the command as a whole is the failure. */
  test: FailedTest | undefined;
  judge: Judge;
  runs: readonly Run[];
  /** Every run of the hunt in order, also those that are no evidence here. */
  sequence: readonly Run[];
  /** Runs in another order of tests, or with another repository moved. Neither `runs` nor `sequence` has them. */
  trials: readonly Run[];
  /** Whether only the failing tests are run, and whether in a fresh worktree. */
  manner: { narrowed: boolean; clean: boolean };
  /** Makes a recipe run in that manner. */
  shape: (recipe: Recipe) => Recipe;
  /** Whether a run was made by this process. */
  isOwn: (run: Run) => boolean;
  /** Whether runs that the answer can do without are still to be had. */
  mayRun: (purpose: 'confirm' | 'pinpoint' | 'releases') => boolean;
}

export type Found = Outcome & { status: 'found' };

/** What a search starts from. */
export interface Footing {
  inquiry: Inquiry;
  start: Start;
  /** Commits that passed after a first culprit, and so became the start of the range. */
  restarts: readonly string[];
  /** What an issue has stored, once fresh runs have borne its culprit out. */
  known?: SavedHunt & { culprit: string };
  /** More is asked before a commit is named. */
  careful?: boolean;
}

/** One range under search. */
export interface Scope extends Footing {
  graph: Graph;
  /** With `paths`, the commits that touch them. */
  nameable: ReadonlySet<string> | undefined;
  /** An untestable stretch, tested with the commit that ends it applied on top. */
  repair?: { commit: string; stretch: ReadonlySet<string> };
  /** The tests of a commit, held fixed in all commits that lack it. Each way is tried where those before it do not run. */
  carry?: { from: string; ways: readonly Carry[] };
  /** A commit that changed the tests, and answers for their failure all the same. */
  answerable?: string;
}
