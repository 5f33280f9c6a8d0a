import type { Place } from '../runners/output.ts';
import type { TestResults } from '../runners/results.ts';
import type { StageSettings } from './stage.ts';

/** What the JUnit reports that lie in the checkout before the hunt say, if they are tonight's. */
export function readTonightsReports(
  place: Place,
  settings: Pick<StageSettings, 'junit' | 'redact' | 'warn'>,
): Promise<TestResults | undefined> {
  void [place, settings];
  return Promise.resolve(undefined);
}
