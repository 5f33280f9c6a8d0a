import type { Writer } from '../junit/writer.ts';

export const playwrightWriter: Writer = {
  name: 'playwright',
  leaves: /(?:^|\/)test-results\/firstbad\.xml$/,
  // The name counts from the configuration, so each package writes its own, beside Playwright's other results.
  ask: (_folder, { PW_TEST_REPORTER: reporter, PLAYWRIGHT_JUNIT_OUTPUT_NAME: name }) => ({
    PW_TEST_REPORTER: reporter ?? 'junit',
    PLAYWRIGHT_JUNIT_OUTPUT_NAME: name ?? 'test-results/firstbad.xml',
  }),
};
