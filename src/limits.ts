/** Beyond these, firstbad refuses at once. docs/reference.md lists those that users meet. */
export const LIMITS = {
  inputCharacters: 65_536,
  listEntries: 1000,
  runs: 10_000,
  jobs: 256,
  /** Failing tests hunted in one night. More give a warning. */
  failures: 2000,
  /** For which a user's pattern may hold up everything else. */
  patternMilliseconds: 2000,
  suspects: 500_000,
  walkBackCommits: 4096,
  hintedSuspects: 20_000,
  /** For the JUnit reports of one run. Beyond these they are set aside, with a warning. */
  junitFiles: 20_000,
  junitBytes: 1024 ** 3,
  junitCases: 500_000,
  /** Further failures count, but are not named. */
  junitNamedFailures: 5000,
  replayBytes: 1024 ** 2,
  stateFileBytes: 8 * 1024 ** 2,
  stateFiles: 20_000,
  savedBytes: 2 * 1024 ** 3,
  savedFiles: 200_000,
} as const;
