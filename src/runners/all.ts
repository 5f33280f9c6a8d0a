// A new runner gets a folder beside these, with a read.ts and, if it can run single tests, a select.ts.
import { cargo } from './cargo/read.ts';
import { cargoSelector } from './cargo/select.ts';
import { checkers } from './checkers/read.ts';
import { ctest } from './ctest/read.ts';
import { ctestSelector } from './ctest/select.ts';
import { go } from './go/read.ts';
import { goSelector } from './go/select.ts';
import { jest } from './jest/read.ts';
import { jestSelector } from './jest/select.ts';
import { mocha } from './mocha/read.ts';
import { mochaSelector } from './mocha/select.ts';
import { nodeTest } from './node-test/read.ts';
import { nodeTestSelector } from './node-test/select.ts';
import { pytest } from './pytest/read.ts';
import { pytestSelector } from './pytest/select.ts';
import type { Runner } from './reading/runner.ts';
import type { Selector } from './selecting/selector.ts';
import { tap } from './tap/read.ts';
import { unittest } from './unittest/read.ts';
import { unittestSelector } from './unittest/select.ts';
import { vitest } from './vitest/read.ts';
import { vitestSelector } from './vitest/select.ts';

/** A line is offered to them in this order, so those with the least distinct output come last. */
export const RUNNERS: readonly Runner[] = [
  ctest,
  pytest,
  cargo,
  vitest,
  jest,
  go,
  unittest,
  nodeTest,
  tap,
  mocha,
  checkers,
];

export const SELECTORS: readonly Selector[] = [
  pytestSelector,
  unittestSelector,
  jestSelector,
  vitestSelector,
  mochaSelector,
  nodeTestSelector,
  goSelector,
  cargoSelector,
  ctestSelector,
];
