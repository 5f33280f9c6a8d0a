# Written by "npm run bundle" from src/options/schema.ts.
name: firstbad
description: Finds the commit that broke a test, files an issue and tells its author.
branding:
  icon: crosshair
  color: red
inputs:
  run:
    description: The test script. Exit 0 is good, 125 skips, 1-127 is bad, and 128-255 or a signal aborts.
  setup:
    description: 'Install or build, before the test at each commit. A failure skips the commit, unless it fails at the bad commit: then that is hunted.'
  shell:
    description: "As in a workflow step: bash, sh, python, pwsh, powershell, cmd, or a command with {0}. Default: the runner's."
  working-directory:
    description: Where the scripts run. The repository is the one that holds it. A commit that lacks it is skipped.
    default: .
  good:
    description: 'Revisions at which the test passed. Without any: the last green run, or a walk back from the bad commit.'
  bad:
    description: 'The revision at which the test fails. Default: the commit that was tested.'
  name:
    description: 'Identifies the test across nights. Default: workflow, job and matrix values, or the command.'
  history:
    description: mainline finds the merge and then looks inside it, first-parent stops at the merge, all treats every commit alike.
    default: mainline
  paths:
    description: Only commits that touch these are suspects. One a line, from the repository's root.
  skip:
    description: Commits or ranges (a..b) known to be untestable.
  bad-exit-codes:
    description: 'Exit codes from 128 to 255 that mean bad instead of abort: 134,139 hunts a crash.'
  failure-pattern:
    description: A failure whose output lacks this regular expression is another problem, and is skipped.
  junit:
    description: The JUnit XML files that run writes, for a runner whose output is not known. One glob a line.
  narrow:
    description: Run only the failing tests, where the runner allows it.
    default: 'true'
  rerun:
    description: Your own script for that. It gets FIRSTBAD_TESTS and FIRSTBAD_TEST_FILES, one a line.
  setup-paths:
    description: Run setup again only when one of these differs from the commit last set up. One a line, from the repository's root.
  pinpoint:
    description: Look for the lines inside the culprit.
    default: 'true'
  find:
    description: fix finds the commit that made the test pass. bad still fails and good still passes, so bad is the older.
    default: break
  timeout:
    description: For one run. A timeout is bad if the bad commit timed out too, and a skip otherwise.
    default: 1h
  time-limit:
    description: For the hunt, which stops in time to report incomplete.
    default: 5h
  max-runs:
    description: Test runs after which the hunt reports incomplete.
    default: '200'
  confidence:
    description: How sure the hunt must be before it names a commit.
    default: '0.99'
  isolate:
    description: Test in a separate worktree, fully cleaned before each run.
    default: 'false'
  jobs:
    description: Commits tested at once, which above 1 implies isolate. With mode plan, the number of runners.
    default: '1'
  carry:
    description: "Paths taken from the bad commit into every commit tested: a test newer than the bug. One a line, from the repository's root."
  fixes:
    description: Commits applied on top of each commit that lacks them and takes them cleanly.
  metric-pattern:
    description: 'A regular expression whose group captures a number: hunt the commit where that number shifted.'
  replay:
    description: A git bisect log to start from.
  state:
    description: A folder of observation files, read at the start and written as the hunt goes.
  mode:
    description: hunt; plan and probe, to share a hunt among runners; or, in the action, resolve after a green run.
    default: hunt
  commit:
    description: The commit that mode probe tests.
  issue:
    description: 'The number of an issue that firstbad filed: resume or repeat its hunt, and answer there.'
  token:
    description: The token for the API and for fetching history.
    default: ${{ github.token }}
  labels:
    description: Labels for a new issue.
    default: regression
  notify:
    description: "Any of mention, assign, email and pr (a comment on the culprit's pull request), or none. In a fork the default is none. Default: mention, and email if smtp-url is given."
  never-notify:
    description: Logins or addresses of people never to notify.
  smtp-url:
    description: smtp://user:password@host:587 or smtps://host. Credentials go only over TLS.
  email-from:
    description: "The mail's sender. Default: the SMTP user, or firstbad@ the SMTP host."
  email-cc:
    description: Addresses that get a copy of the mail.
  revert-pr:
    description: Open a draft pull request with the revert, where that was tested and passed.
    default: 'false'
  dry-run:
    description: Hunt and write the summary, but post and send nothing.
    default: 'false'
  workflow-token:
    description: Set by the runner. Leave it out.
    default: ${{ github.token }}
  job-check-run-id:
    description: Set by the runner. Leave it out.
    default: ${{ job.check_run_id }}
  job-matrix:
    description: Set by the runner. Leave it out.
    default: ${{ toJSON(matrix) }}
outputs:
  status:
    description: 'found, ambiguous, good-fails, bad-merge-base, incomplete, not-reproduced, flaky or aborted. Empty where no hunt was concluded: in the modes plan, probe and resolve.'
  commit:
    description: The full id of the first bad commit. Only with found.
  candidates:
    description: A JSON array of the full ids of the commits that may be to blame.
  confidence:
    description: The probability that the result is right, from 0 to 1. With found, ambiguous and flaky.
  author:
    description: The login of the commit's author, if they have one.
  runs:
    description: How many test runs this step started.
  issue-number:
    description: The issue that holds the result.
  issue-url:
    description: That issue's address.
  report:
    description: The path of the JSON report.
  log:
    description: The path of a file that git bisect replay accepts.
  matrix:
    description: 'With mode plan: a JSON array of the full ids to test next, empty when nothing is left to test.'
runs:
  using: node24
  main: dist/index.js
