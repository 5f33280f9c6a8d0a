import { cargo } from './tools/cargo.ts';
import { ctest } from './tools/ctest.ts';
import { go } from './tools/go.ts';
import { jest } from './tools/jest.ts';
import { mocha } from './tools/mocha.ts';
import { nodeTest } from './tools/node-test.ts';
import { pytest } from './tools/pytest.ts';
import { tap } from './tools/tap.ts';
import { unittest } from './tools/unittest.ts';
import { vitest } from './tools/vitest.ts';
import type { Runner } from './runner.ts';

/** A line is offered to them in this order, so those with the least distinct output come last. */
export const RUNNERS: readonly Runner[] = [ctest, pytest, cargo, vitest, jest, go, unittest, nodeTest, tap, mocha];
