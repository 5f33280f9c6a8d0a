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
        description: Exit codes that mean bad, such as 125,128-255
      failure-pattern:
        description: A regular expression that the hunted failure's output matches
      # GitHub Enterprise Server allows ten fields, so the rarer inputs share one.
      more:
        description: 'Other inputs as JSON, such as {"junit": "reports/*.xml", "find": "fix"}'

# If the nightly has "notify: pr" or revert-pr, give pull-requests: write.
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
          junit: ${{ fromJSON(inputs.more || '{}').junit }}
          narrow: ${{ fromJSON(inputs.more || '{}').narrow }}
          rerun: ${{ fromJSON(inputs.more || '{}').rerun }}
          setup-paths: ${{ fromJSON(inputs.more || '{}').setup-paths }}
          pinpoint: ${{ fromJSON(inputs.more || '{}').pinpoint }}
          find: ${{ fromJSON(inputs.more || '{}').find }}
          metric-pattern: ${{ fromJSON(inputs.more || '{}').metric-pattern }}
          shell: ${{ fromJSON(inputs.more || '{}').shell }}
          timeout: ${{ fromJSON(inputs.more || '{}').timeout }}
          history: ${{ fromJSON(inputs.more || '{}').history }}
          paths: ${{ fromJSON(inputs.more || '{}').paths }}
          skip: ${{ fromJSON(inputs.more || '{}').skip }}
          fixes: ${{ fromJSON(inputs.more || '{}').fixes }}
          isolate: ${{ fromJSON(inputs.more || '{}').isolate }}
          name: ${{ !inputs.issue && inputs.command || '' }}
          smtp-url: ${{ secrets.SMTP_URL }}
