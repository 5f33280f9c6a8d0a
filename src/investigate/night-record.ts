/** What earlier nights of this job show. */
export interface NightRecord {
  /** The newest run in which the step that failed tonight ran and passed, and whose commit precedes the bad one. */
  green: {
    commit: string;
    startedAt?: string;
    /** What actions/checkout got of other repositories in that run, as far as its log shows. */
    others?: { repository: string; branch?: string; commit: string }[];
  };
  /** Whether that step passed, for that run and those before it in which it ran, newest first. */
  nights: boolean[];
}
