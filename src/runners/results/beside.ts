import { packIds, unpackIds } from './ids.ts';
import type { TestResults } from './schema.ts';

/** The results of a script in which one runner is read from its output, and another from its reports. */
export function sideBySide(output: TestResults, reported: TestResults): TestResults {
  const both = { ...output, failed: [...output.failed, ...reported.failed] };
  for (const key of ['passed', 'skipped', 'alsoFailed', 'unreached'] as const)
    if (reported[key]) both[key] = packIds([...unpackIds(output[key]), ...unpackIds(reported[key])]);
  const [one, other] = [output.counts, reported.counts];
  return { ...both, counts: one && other && { ran: one.ran + other.ran, skipped: one.skipped + other.skipped } };
}
