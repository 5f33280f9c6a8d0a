import { simulate } from '../../bench/simulated/hunt.ts';
import { exitCodeFor } from '../../src/cli/exit-codes.ts';

export { line, repositoryOf } from '../../bench/simulated/repository.ts';
export { BUG } from './repository.js';

export const failing = (output, code = 1) => ({ code, output });

/** The usual test: it fails where the file "bug" is. */
export const TEST = ({ has }) => !has('bug') || failing('Error: the sum is wrong');

/** The same, but it cannot run where the file "broken" is. */
export const SKIPPING = (seen) => (seen.has('broken') ? 125 : TEST(seen));

/** True in about `percent` of the calls, by a fixed sequence. */
export const sometimes = (call, percent, seed = 1) =>
  (((call + seed) * (call + 31) * (call * 7 + 577) * 7919) % 10007) % 100 < percent;

/** The real hunt on simulated parts, with the exit code that the command would give. */
export async function hunt(repository, scenario) {
  const result = await simulate(repository, { run: TEST, ...scenario });
  return { ...result, code: exitCodeFor(result.status) };
}

/** Without the confirming runs, so that the list of calls is short. */
export const quickHunt = (repository, scenario) =>
  hunt(repository, { ...scenario, inputs: { confidence: 0.8, ...scenario?.inputs } });
