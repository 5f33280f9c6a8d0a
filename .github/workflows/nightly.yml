name: Nightly

on:
  schedule:
    - cron: '17 3 * * *'
  workflow_dispatch:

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
      - id: test
        run: npm test
      - if: failure() && steps.test.outcome == 'failure'
        uses: ./
        with:
          setup: npm ci
          run: npm test
      - uses: ./
        with:
          mode: resolve
