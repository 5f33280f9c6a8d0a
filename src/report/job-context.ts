/** What a page says of the workflow's job in which the hunt ran. */
export interface JobContext {
  /** The step that failed tonight, where it is not the one that `run` repeats. */
  otherStepFailed?: string;
  /** The steps that may depend on the source, and were not repeated. */
  unsureSteps?: string[];
  rebisect?: {
    command: string;
    workflowExists: boolean;
    /** The lines that the nightly needs before it takes that command. */
    lacking?: { file: string; yaml: string };
  };
}
