/** What a finding says about things outside the repository's own code. */
export interface DependencyDetails {
  /** The release that broke the test. The status stays `good-fails`. */
  dependency?: {
    name: string;
    /** Null where the package is new to the installed set. */
    from: string | null;
    to: string;
    published?: string;
    /** The project's own dependencies that pull it in. Empty if it is one of them. */
    via: string[];
    /** Text to paste that holds it back, as tested, and the file that it belongs in. */
    pin: { file: string; text: string };
  };
  /** What came of searching through releases where that named none. */
  releaseSearch?: { outcome: 'ruled-out' | 'unavailable' | 'unconfirmed'; asOf?: string; detail?: string };
  /** The packages that the culprit moved in a lock file. Null stands for not installed. */
  bumped?: { name: string; from: string | null; to: string | null }[];
  /** Commits that changed dependency files and were tested with tonight's install, and the `setup` that would cure it. */
  untestedBumps?: { commits: string[]; files: string[]; setup?: string; reason?: string };
  /** Commits in the range that changed a workflow or a toolchain file, which no run can show. */
  invisibleChanges?: { commit: string; files: string[] }[];
}
