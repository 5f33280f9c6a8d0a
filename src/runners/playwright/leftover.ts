import * as z from 'zod';
import { testId } from '../results/ids.ts';
import type { Leftover } from '../selecting/leftover.ts';

/** The ids in the file mean something only to Playwright, which selects them by this option. */
export const LAST_FAILED = '--last-failed';

const lastRun = z.object({ failedTests: z.array(z.string()) });

export const playwrightLeftover: Leftover = {
  pattern: 'test-results/.last-run.json',
  accumulates: false,
  read: (text) =>
    lastRun.parse(JSON.parse(text)).failedTests.map((name) => ({
      id: testId(name),
      name,
      title: name,
      address: [LAST_FAILED],
      runner: 'junit',
      writer: 'playwright',
    })),
};
