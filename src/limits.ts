/** Beyond these, firstbad refuses at once. docs/security.md lists them. */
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
  replayBytes: 1024 ** 2,
  stateFileBytes: 8 * 1024 ** 2,
  stateFiles: 20_000,
  savedBytes: 2 * 1024 ** 3,
  savedFiles: 200_000,
} as const;
