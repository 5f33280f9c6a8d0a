name: Nightly

on:
  schedule:
    - cron: '17 3 * * *'
  workflow_dispatch:
    inputs:
      issue: { type: string, description: An issue of firstbad's to hunt again }
      good: { type: string, description: A revision at which the tests pass }
      bad: { type: string, description: A revision at which they fail }

permissions: { contents: read, actions: read, issues: write, pull-requests: read }

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: npm test
      - uses: ./
        if: ${{ !cancelled() }}
