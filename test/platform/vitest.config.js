import { defineConfig } from 'vitest/config';

// For Windows and macOS: npx vitest run --config test/platform/vitest.config.js
export default defineConfig({
  test: {
    include: ['test/platform/*.test.js', 'test/job/*.test.js'],
    tags: [{ name: 'slow' }],
    globalSetup: 'test/platform/global-setup.js',
    testTimeout: 120_000,
  },
});
