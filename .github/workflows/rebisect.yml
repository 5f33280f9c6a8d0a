# Hunts on request. To use it in another repository, copy it and write OWNER/firstbad@v1 in place of "./".
name: Re-bisect

on:
  workflow_dispatch:
    inputs:
      command:
        description: The test command
        required: true
      good:
        description: A revision at which it passes (empty takes the issue's, or walks back)
      bad:
        description: A revision at which it fails (empty takes the issue's, or this branch's tip)
      issue:
        description: The firstbad issue to resume or repeat, and to answer on
      setup:
        description: Install or build, before the test at each commit
      working-directory:
        description: Where the commands run
      carry:
        description: A path to take from the bad commit into every commit tested
      bad-exit-codes:
        description: Exit codes from 128 to 255 that mean bad
      failure-pattern:
        description: A regular expression that the hunted failure's output matches
      metric-pattern:
        description: A regular expression that captures a number to hunt

permissions: { contents: read, actions: read, issues: write, pull-requests: read }

jobs:
  hunt:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      # Install here whatever the test needs, as the nightly job does.
      - uses: ./
        with:
          run: ${{ inputs.command }}
          good: ${{ inputs.good }}
          bad: ${{ inputs.bad }}
          issue: ${{ inputs.issue }}
          setup: ${{ inputs.setup }}
          working-directory: ${{ inputs.working-directory }}
          carry: ${{ inputs.carry }}
          bad-exit-codes: ${{ inputs.bad-exit-codes }}
          failure-pattern: ${{ inputs.failure-pattern }}
          metric-pattern: ${{ inputs.metric-pattern }}
          name: ${{ !inputs.issue && inputs.command || '' }}
          smtp-url: ${{ secrets.SMTP_URL }}
