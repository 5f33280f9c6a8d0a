name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions: { contents: read }

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - uses: mamba-org/setup-micromamba@v2
      - run: bash .ci/run

  platform:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - name: Hunt in the demo's repository
        run: node dist/cli.js demo
      - run: npm ci --no-audit --no-fund
      - name: Test shells, processes, the checkout and the job reader on this system
        run: npx vitest run --config test/platform/vitest.config.js
