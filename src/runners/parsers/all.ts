import { cargo } from './cargo.ts';
import { ctest } from './ctest.ts';
import { go } from './go.ts';
import { jest } from './jest.ts';
import { mocha } from './mocha.ts';
import { nodeTest } from './node-test.ts';
import { pytest } from './pytest.ts';
import { tap } from './tap.ts';
import { unittest } from './unittest.ts';
import { vitest } from './vitest.ts';
import type { Runner } from '../runner.ts';

/** A line is offered to them in this order, so those with the least distinct output come last. */
export const RUNNERS: readonly Runner[] = [ctest, pytest, cargo, vitest, jest, go, unittest, nodeTest, tap, mocha];
