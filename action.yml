# Written by "npm run bundle" from src/options/schema.ts.
name: firstbad
description: Finds the commit that broke a test, files an issue and tells its author.
branding:
  icon: crosshair
  color: red
inputs:
  run:
    description: "The script that runs the tests. Exit 0 is good, 125 skips the commit, any other code up to 127 is bad, and 128-255 or a signal aborts the hunt. Default: in the action, the job's failed steps."
  setup:
    description: A script that installs or builds, before the tests at each commit. Where it fails, the commit is skipped. If it fails at the bad commit, that failure is hunted.
  shell:
    description: "As in a workflow step: bash, sh, python, pwsh, powershell, cmd, or a command with {0}. Default: the runner's."
  working-directory:
    description: Where the scripts run. The repository is the one that holds it. A commit that lacks it is skipped.
    default: .
  good:
    description: Commits, tags, branches or dates at which the test passed. Without any, the last green run is taken, or older and older commits are tried. One a line.
  bad:
    description: 'The commit, tag, branch or date at which the test fails. Default: the commit that was tested.'
  name:
    description: 'What this job is called in issues, and how its issues are found again on later nights. Default: workflow, job and matrix values, or the command.'
  history:
    description: How merges are searched. mainline finds the merge and then looks inside it, first-parent stops at the merge, and all treats every commit alike.
    default: mainline
  paths:
    description: Only commits that change these paths are suspects. From the repository's root. One a line.
  skip:
    description: Commits or ranges (a..b) that cannot be tested, and are left out. One a line.
  bad-exit-codes:
    description: Exit codes that mean bad instead of skip or abort. 134,139 hunts a crash; 125,128-255 suits a runner that exits with its number of failures. One a line.
  failure-pattern:
    description: A regular expression that marks the failure to hunt. A commit that fails without printing it is skipped.
  junit:
    description: The JUnit XML files that the tests write, to get a verdict for each test from any test runner. One a line.
  narrow:
    description: Run only the failing tests, where the test runner allows it.
    default: 'true'
  rerun:
    description: Your own script that runs only the failing tests. FIRSTBAD_TESTS holds their names and FIRSTBAD_TEST_FILES their files, one a line.
  setup-paths:
    description: Run setup again only when one of these paths differs from the commit last set up. From the repository's root. One a line.
  pinpoint:
    description: After the search, look for the lines that break the test, an earlier test that it fails after, and the commit upstream.
    default: 'true'
  search-releases:
    description: When the good commit fails too and setup installs without a lock file, try earlier releases of the dependencies to find the one that broke the test.
    default: 'true'
  find:
    description: break finds the commit that made the test fail, and fix the one that made it pass. For fix, give an older commit that still fails as bad; good is then HEAD unless given.
    default: break
  timeout:
    description: How long one run may take. A timeout is bad if the bad commit timed out too, and a skip otherwise.
    default: 1h
  time-limit:
    description: "How long the whole hunt may take. It stops in time to report incomplete. Default: 5h, which in the action counts from the job's start."
  max-runs:
    description: How many test runs the hunt may use before it reports incomplete.
    default: '200'
  confidence:
    description: How sure the hunt must be before it names a commit.
    default: '0.99'
  isolate:
    description: Test in a separate worktree, fully cleaned before each run.
    default: 'false'
  jobs:
    description: How many commits are tested at once. More than 1 turns on isolate. With mode plan, the number of runners.
    default: '1'
  carry:
    description: Paths copied from the bad commit into every commit tested, for a test that is newer than the bug. From the repository's root. One a line.
  fixes:
    description: Commits, such as a build fix, to cherry-pick onto each commit that lacks them and takes them cleanly. One a line.
  metric-pattern:
    description: A regular expression whose group captures a number in the output, such as a time. The hunt finds the commit where that number shifted.
  replay:
    description: A git bisect log to start from.
  state:
    description: A folder that keeps the result of each run, so that a later hunt or another machine can go on from there.
  mode:
    description: hunt does the whole search. plan and probe share one among several machines. In the action, resolve closes issues after a green run. auto hunts where run is given, and otherwise hunts or resolves by how the job went.
    default: auto
  commit:
    description: The commit that mode probe tests.
  step:
    description: 'Ids or names of the steps that hold the tests, one a line. Default: those that failed.'
  setup-steps:
    description: "Ids or names of the earlier steps to repeat at each commit, one a line, or none. Default: the plan's."
  issue:
    description: 'The number or URL of an issue that firstbad filed: resume or repeat its hunt, and answer there.'
  token:
    description: The token for the API and for fetching history.
    default: ${{ github.token }}
  labels:
    description: Labels for a new issue.
    default: regression
  notify:
    description: "How to tell the author: any of mention, assign, email and pr (a comment on the culprit's pull request), or none. In a fork the default is none. Default: mention, and email if smtp-url is given."
  never-notify:
    description: Logins or mail addresses of people never to notify.
  smtp-url:
    description: The mail server, as smtp://user:password@host:587 or smtps://host. Credentials go only over TLS.
  email-from:
    description: "The mail's sender. Default: the SMTP user, or firstbad@ the SMTP host."
  email-cc:
    description: Addresses that get a copy of the mail.
  revert-pr:
    description: Open a draft pull request that reverts the commit found, if the tests were seen to pass with that revert.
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
  job-strategy:
    description: Set by the runner. Leave it out.
    default: ${{ toJSON(strategy) }}
  job-status:
    description: Set by the runner. Leave it out.
    default: ${{ job.status }}
  job-context:
    description: Set by the runner. Leave it out.
    default: ${{ toJSON(job) }}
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
  findings:
    description: A JSON array with { status, commit, tests, issue } for each finding. tests are names; commit and issue may be null. The other outputs describe the first.
  dependency:
    description: name@version of the release that broke the test. The status stays good-fails.
  revert-url:
    description: The address of the revert pull request.
  matrix:
    description: 'With mode plan: a JSON array of the full ids to test next, empty when nothing is left to test.'
runs:
  using: node24
  main: dist/index.js
