import { EXIT_CODE_HELP } from './exit-codes.ts';

export const USAGE = '[options] [<good>..<bad>] -- <command...>';

/** It fits a screen of 80 by 24. */
export const SHORT_HELP = `Usage: firstbad ${USAGE}

Finds the commit that broke a test, and the lines in it that did.

  firstbad -- npm test                   walk back until the test passes
  firstbad --good v1.2 -- pytest         your test need not be committed yet
  firstbad --setup make -- ./run-tests   build each commit first

  --good <revision>       A commit, tag or date at which the test passed
  --bad <revision>        The commit at which it fails (default: HEAD)
  --setup <script>        Install or build, before the test at each commit
  --isolate               Test in a separate worktree, so you can keep working
  --jobs <number>         Test several commits at once, each in a worktree
  --find fix              Find the commit that made the test pass
  --paths <pathspec>      Suspect only commits that change these paths
  --timeout <duration>    How long one run may take (default: 1h)
  --verbose               Show the test's output
  --json                  Print the result as JSON

Your command exits 0 at a good commit, 125 to skip one, and 128-255 to abort.
"firstbad demo" shows a hunt, and "firstbad job" checks a workflow.
"firstbad --help --all" lists every flag.
`;

export const AFTER_ALL_FLAGS = `
Other commands:
  firstbad job <workflow file> <job>   what the action would repeat of a job
  firstbad demo                        a real hunt in a temporary repository

More examples:
  firstbad v1.2..HEAD -- npm test
  firstbad --good "3 days ago" -- "make && ./run-tests"
  firstbad --find fix --bad v1.2 -- npm test

${EXIT_CODE_HELP}`;
