import { cargo } from './cargo.ts';
import { ctest } from './ctest.ts';
import { go } from './go.ts';
import { jest } from './jest.ts';
import { mocha } from './mocha.ts';
import { nodeTest } from './node-test.ts';
import { pytest } from './pytest.ts';
import type { Selector } from './selector.ts';
import { unittest } from './unittest.ts';
import { vitest } from './vitest.ts';

export const SELECTORS: readonly Selector[] = [pytest, unittest, jest, vitest, mocha, nodeTest, go, cargo, ctest];
