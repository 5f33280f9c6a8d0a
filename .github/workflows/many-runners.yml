# A hunt shared among many runners: up to five rounds of planning and probing, then one job that finishes and reports.
name: firstbad on many runners

on:
  workflow_call:
    inputs:
      runners:
        description: How many commits are tested at once.
        type: number
        default: 15
      runs-on:
        description: The runner for every job.
        type: string
        default: ubuntu-latest
      id:
        description: Keeps the artifacts of two hunts in one workflow run apart.
        type: string
        default: hunt
      # The rest are the action's own.
      run: { type: string, required: true }
      setup: { type: string, default: '' }
      shell: { type: string, default: '' }
      working-directory: { type: string, default: '' }
      bad: { type: string, default: '' }
      name: { type: string, default: '' }
      bad-exit-codes: { type: string, default: '' }
      failure-pattern: { type: string, default: '' }
      junit: { type: string, default: '' }
      narrow: { type: string, default: '' }
      rerun: { type: string, default: '' }
      pinpoint: { type: string, default: '' }
      timeout: { type: string, default: '' }
      carry: { type: string, default: '' }
      fixes: { type: string, default: '' }
      good: { type: string, default: '' }
      history: { type: string, default: '' }
      paths: { type: string, default: '' }
      skip: { type: string, default: '' }
      confidence: { type: string, default: '' }
      labels: { type: string, default: '' }
      notify: { type: string, default: '' }
      never-notify: { type: string, default: '' }
      email-from: { type: string, default: '' }
      email-cc: { type: string, default: '' }
    secrets:
      smtp-url: { required: false }
    outputs:
      status:
        value: ${{ jobs.hunt.outputs.status }}
      commit:
        value: ${{ jobs.hunt.outputs.commit }}
      findings:
        value: ${{ jobs.hunt.outputs.findings }}
      issue-url:
        value: ${{ jobs.hunt.outputs.issue-url }}

jobs:
  plan-1:
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read, actions: read, issues: read }
    outputs:
      matrix: ${{ steps.plan.outputs.matrix }}
    steps: &plan
      - &check-out-project
        uses: actions/checkout@v7
      # "uses: ./" means the caller's workspace, so the action is put there, at the commit of this very file.
      - &check-out-firstbad
        uses: actions/checkout@v7
        with:
          repository: ${{ job.workflow_repository }}
          ref: ${{ job.workflow_sha }}
          path: .firstbad
          persist-credentials: false
          sparse-checkout-cone-mode: false
          sparse-checkout: |
            /action.yml
            /package.json
            /dist/index.js
      - &gather
        uses: actions/download-artifact@v8
        continue-on-error: true
        with:
          pattern: firstbad-${{ inputs.id }}-probe-*
          merge-multiple: true
          path: ${{ runner.temp }}/firstbad-state
      - id: plan
        uses: ./.firstbad
        with:
          mode: plan
          jobs: ${{ inputs.runners }}
          good: ${{ inputs.good }}
          history: ${{ inputs.history }}
          paths: ${{ inputs.paths }}
          skip: ${{ inputs.skip }}
          confidence: ${{ inputs.confidence }}
          state: ${{ runner.temp }}/firstbad-state
          run: ${{ inputs.run }}
          setup: ${{ inputs.setup }}
          shell: ${{ inputs.shell }}
          working-directory: ${{ inputs.working-directory }}
          bad: ${{ inputs.bad }}
          name: ${{ inputs.name || inputs.run }}
          bad-exit-codes: ${{ inputs.bad-exit-codes }}
          failure-pattern: ${{ inputs.failure-pattern }}
          junit: ${{ inputs.junit }}
          narrow: ${{ inputs.narrow }}
          rerun: ${{ inputs.rerun }}
          timeout: ${{ inputs.timeout }}
          carry: ${{ inputs.carry }}
          fixes: ${{ inputs.fixes }}
      # A matrix holds only commits. This tells the probes which tests to run.
      - uses: actions/upload-artifact@v7
        continue-on-error: true
        with:
          name: firstbad-${{ inputs.id }}-${{ github.job }}
          path: ${{ runner.temp }}/firstbad-state/*.plan
          if-no-files-found: ignore
          overwrite: true
          retention-days: 1

  probe-1:
    needs: plan-1
    if: ${{ !cancelled() && needs.plan-1.outputs.matrix != '' && needs.plan-1.outputs.matrix != '[]' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read }
    strategy:
      fail-fast: false
      matrix:
        commit: ${{ fromJSON(needs.plan-1.outputs.matrix) }}
    steps: &probe
      - *check-out-project
      - *check-out-firstbad
      - uses: actions/download-artifact@v8
        continue-on-error: true
        with:
          pattern: firstbad-${{ inputs.id }}-plan-*
          merge-multiple: true
          path: ${{ runner.temp }}/firstbad-state
      - uses: ./.firstbad
        with:
          mode: probe
          commit: ${{ matrix.commit }}
          state: ${{ runner.temp }}/firstbad-state
          run: ${{ inputs.run }}
          setup: ${{ inputs.setup }}
          shell: ${{ inputs.shell }}
          working-directory: ${{ inputs.working-directory }}
          bad: ${{ inputs.bad }}
          name: ${{ inputs.name || inputs.run }}
          bad-exit-codes: ${{ inputs.bad-exit-codes }}
          failure-pattern: ${{ inputs.failure-pattern }}
          junit: ${{ inputs.junit }}
          narrow: ${{ inputs.narrow }}
          rerun: ${{ inputs.rerun }}
          timeout: ${{ inputs.timeout }}
          carry: ${{ inputs.carry }}
          fixes: ${{ inputs.fixes }}
      - uses: actions/upload-artifact@v7
        with:
          name: firstbad-${{ inputs.id }}-${{ github.job }}-${{ strategy.job-index }}
          path: ${{ runner.temp }}/firstbad-state/*.json
          overwrite: true
          retention-days: 1

  plan-2:
    needs: probe-1
    if: ${{ !cancelled() && needs.probe-1.result != 'skipped' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read, actions: read, issues: read }
    outputs:
      matrix: ${{ steps.plan.outputs.matrix }}
    steps: *plan

  probe-2:
    needs: plan-2
    if: ${{ !cancelled() && needs.plan-2.outputs.matrix != '' && needs.plan-2.outputs.matrix != '[]' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read }
    strategy:
      fail-fast: false
      matrix:
        commit: ${{ fromJSON(needs.plan-2.outputs.matrix) }}
    steps: *probe

  plan-3:
    needs: probe-2
    if: ${{ !cancelled() && needs.probe-2.result != 'skipped' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read, actions: read, issues: read }
    outputs:
      matrix: ${{ steps.plan.outputs.matrix }}
    steps: *plan

  probe-3:
    needs: plan-3
    if: ${{ !cancelled() && needs.plan-3.outputs.matrix != '' && needs.plan-3.outputs.matrix != '[]' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read }
    strategy:
      fail-fast: false
      matrix:
        commit: ${{ fromJSON(needs.plan-3.outputs.matrix) }}
    steps: *probe

  plan-4:
    needs: probe-3
    if: ${{ !cancelled() && needs.probe-3.result != 'skipped' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read, actions: read, issues: read }
    outputs:
      matrix: ${{ steps.plan.outputs.matrix }}
    steps: *plan

  probe-4:
    needs: plan-4
    if: ${{ !cancelled() && needs.plan-4.outputs.matrix != '' && needs.plan-4.outputs.matrix != '[]' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read }
    strategy:
      fail-fast: false
      matrix:
        commit: ${{ fromJSON(needs.plan-4.outputs.matrix) }}
    steps: *probe

  plan-5:
    needs: probe-4
    if: ${{ !cancelled() && needs.probe-4.result != 'skipped' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read, actions: read, issues: read }
    outputs:
      matrix: ${{ steps.plan.outputs.matrix }}
    steps: *plan

  probe-5:
    needs: plan-5
    if: ${{ !cancelled() && needs.plan-5.outputs.matrix != '' && needs.plan-5.outputs.matrix != '[]' }}
    runs-on: ${{ inputs.runs-on }}
    continue-on-error: true
    permissions: { contents: read }
    strategy:
      fail-fast: false
      matrix:
        commit: ${{ fromJSON(needs.plan-5.outputs.matrix) }}
    steps: *probe

  hunt:
    needs: probe-5
    if: ${{ !cancelled() }}
    runs-on: ${{ inputs.runs-on }}
    permissions: { contents: read, actions: read, issues: write, pull-requests: read }
    outputs:
      status: ${{ steps.hunt.outputs.status }}
      commit: ${{ steps.hunt.outputs.commit }}
      findings: ${{ steps.hunt.outputs.findings }}
      issue-url: ${{ steps.hunt.outputs.issue-url }}
    steps:
      - *check-out-project
      - *check-out-firstbad
      - *gather
      - id: hunt
        uses: ./.firstbad
        with:
          good: ${{ inputs.good }}
          history: ${{ inputs.history }}
          paths: ${{ inputs.paths }}
          skip: ${{ inputs.skip }}
          confidence: ${{ inputs.confidence }}
          state: ${{ runner.temp }}/firstbad-state
          run: ${{ inputs.run }}
          setup: ${{ inputs.setup }}
          shell: ${{ inputs.shell }}
          working-directory: ${{ inputs.working-directory }}
          bad: ${{ inputs.bad }}
          name: ${{ inputs.name || inputs.run }}
          bad-exit-codes: ${{ inputs.bad-exit-codes }}
          failure-pattern: ${{ inputs.failure-pattern }}
          junit: ${{ inputs.junit }}
          narrow: ${{ inputs.narrow }}
          rerun: ${{ inputs.rerun }}
          timeout: ${{ inputs.timeout }}
          carry: ${{ inputs.carry }}
          fixes: ${{ inputs.fixes }}
          pinpoint: ${{ inputs.pinpoint }}
          labels: ${{ inputs.labels }}
          notify: ${{ inputs.notify }}
          never-notify: ${{ inputs.never-notify }}
          email-from: ${{ inputs.email-from }}
          email-cc: ${{ inputs.email-cc }}
          smtp-url: ${{ secrets.smtp-url }}
