import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const project = (name, settings) => ({
  test: {
    name,
    ...settings,
    tags: [
      { name: 'slow', description: 'Starts processes. Put on a whole file with @module-tag.' },
      { name: 'tour', description: 'The one slow test of a feature that `npm test` runs too.' },
    ],
    isolate: false,
    // Only a hang should reach this, however busy the machine is.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.js',
    maxWorkers: Math.min(8, availableParallelism()),
    projects: [
      project('main', { include: ['test/**/*.test.js'], exclude: ['test/toolchains/**'] }),
      // These need more than Node and git. .ci/run installs it.
      project('toolchains', {
        include: ['test/toolchains/**/*.test.js'],
        globalSetup: 'test/toolchains/global-setup.js',
      }),
    ],
  },
});
