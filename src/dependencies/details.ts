import type { Counts } from '../engine/evidence.ts';
import type { InstallProblem } from './install.ts';

/** A package whose version differs between two sets. Null stands for not installed. */
export interface Move {
  name: string;
  from: string | null;
  to: string | null;
}

export interface BrokenRelease {
  name: string;
  /** The version before it, with which the test passes. */
  from: string;
  to: string;
  /** What tonight's install has, where that is a later release still. */
  latest?: string;
  published?: string;
  /** The project's own dependencies that pull it in. Empty if it is one of them. */
  via: string[];
  /** Text to paste that holds it back, as tested, and the file that it belongs in. */
  pin: { file: string; text: string };
  /** The commit at which the sets were tried. */
  testedAt: string;
  /** The runs of tonight's set with that pin. */
  heldBack: Counts;
  /** The runs of the old set with that release. Absent on later nights, which only try the pin. */
  added?: Counts & { asOf: string };
}

/** What came of searching through releases where that named none. */
export type ReleaseSearch =
  /** The set of that time fails too. `unchanged`: it is the same as tonight's. */
  | { outcome: 'ruled-out'; asOf: string; unchanged: boolean }
  | { outcome: 'unavailable'; problem: InstallProblem }
  /** Tonight's set passes when it is installed from nothing. */
  | { outcome: 'stale-install' }
  /** The set of that time passes, but no single release was borne out both ways. */
  | {
      outcome: 'unconfirmed';
      asOf: string;
      suspects: Move[];
      doubt: 'not-singled-out' | 'passes-alone' | 'pin-fails' | 'not-installable' | 'unsteady';
      problem?: InstallProblem;
    }
  /** Nothing is locked, and it would take this `setup` to search. */
  | { outcome: 'no-setup'; setup: string };

export interface UntestedBumps {
  /** Oldest first. */
  commits: string[];
  files: string[];
  /** The script that would install each commit's own. Absent where that would fail just as our install did. */
  setup?: string;
  problem?: InstallProblem;
}

export interface InvisibleChange {
  commit: string;
  files: string[];
  /** The actions whose version it changed. */
  actions?: Move[];
}

/** What a finding says about things outside the repository's own code. */
export interface DependencyDetails {
  /** The release that broke the test. The status stays `good-fails`. */
  dependency?: BrokenRelease;
  releaseSearch?: ReleaseSearch;
  /** The packages that the culprit moved, the project's own dependencies first. */
  bumped?: Move[];
  /** A lock file that the culprit changed, and that cannot be read before or after it. */
  damagedLock?: string;
  /** Commits that changed dependency files and were tested with tonight's install. */
  untestedBumps?: UntestedBumps;
  /** Commits in the range that changed a workflow or a toolchain file, which no run can show. Oldest first. */
  invisibleChanges?: InvisibleChange[];
}
