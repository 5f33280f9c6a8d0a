/** What a page says of the workflow's job in which the hunt ran. */
export interface JobContext {
  /** The step that failed tonight, where it is not the one that `run` repeats. */
  otherStepFailed?: string;
  rebisect?: { command: string; workflowExists: boolean };
}
