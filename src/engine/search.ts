import type { Graph } from './graph.ts';
import type { RatePrior } from './rates.ts';

export type History = 'mainline' | 'first-parent' | 'all';

/** Everything but the observations that a decision depends on. */
export interface Search {
  graph: Graph;
  history: History;
  confidence: number;
  /** How likely each suspect is beforehand, relative to the usual 1. */
  weights?: ReadonlyMap<string, number>;
  /** Commits that the user says cannot be tested. */
  untestable?: ReadonlySet<string>;
  /** When given, only these may be named. */
  nameable?: ReadonlySet<string>;
  rates?: RatePrior;
  /** How often the culprit must at least have failed, and its parent passed, where that is more than usual. */
  sightings?: { failures: number; passes: number };
  /** Set when undoing the culprit did not back it up, which calls for more repeats. */
  revert?: 'impossible' | 'still-fails';
}

export type Outcome =
  | {
      status: 'found';
      culprit: string;
      confidence: number;
      /** The culprit's parents that were seen to pass. */
      passingParents: string[];
    }
  | { status: 'ambiguous'; candidates: string[]; confidence: number; cause: 'untestable' | 'outside-paths' | 'gradual' }
  | { status: 'good-fails'; good: string }
  | { status: 'bad-merge-base'; mergeBase: string }
  | { status: 'not-reproduced'; cause: 'passes' | 'untestable' | 'no-shift' }
  | { status: 'flaky'; confidence: number };

export interface Testing {
  kind: 'test';
  /** A commit stands here as often as it should be run. */
  commits: string[];
  phase: 'ends' | 'narrowing' | 'confirming';
  /** The suspects that are still likely, oldest first. */
  candidates: string[];
  /** Set when all that is left looks like one untestable stretch: its commits, and last the one that ends it. */
  stretch?: string[];
}

export type Decision = Testing | { kind: 'done'; outcome: Outcome };
