import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/global-setup.js',
    // Most tests wait for a child process, and those of the action also for the API client's pauses.
    sequence: { concurrent: true },
    maxConcurrency: 4,
    maxWorkers: Math.min(8, availableParallelism()),
    isolate: false,
    testTimeout: 120_000,
  },
});
