import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Step } from '../../github/step.ts';
import type { PlannedTest } from '../../job/plan.ts';
import type { ReadJob } from '../../job/read-job.ts';
import { secondCheckouts } from '../../job/second-checkouts.ts';
import type { SecondCheckout } from '../../probe/second-checkouts.ts';
import { gitSettings } from '../checkout/checkout.ts';

/** The other repositories that the job has left on the runner. Each may have been fetched with a token of its own. */
export async function secondCheckoutsOf(
  { runner, options }: Step,
  job: ReadJob,
  test: PlannedTest | undefined,
): Promise<SecondCheckout[]> {
  const { run, setup, pinpoint } = options;
  if (!test || !pinpoint || /\b(?:git|gh repo)\b.* clone /.test(`${setup ?? ''}\n${run ?? ''}`)) return [];
  const setupSteps = options['setup-steps'].length > 0 ? options['setup-steps'] : undefined;
  const found: SecondCheckout[] = [];
  for (const second of secondCheckouts(job, test, { setupSteps, hasSetup: (setup ?? run) !== undefined })) {
    const folder = resolve(job.root, second.path);
    if (existsSync(resolve(folder, '.git')))
      found.push({ ...second, git: await gitSettings(runner, { ...options, 'working-directory': folder }) });
  }
  return found;
}
