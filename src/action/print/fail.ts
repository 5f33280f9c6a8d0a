import * as core from '@actions/core';
import { readMatrix } from '../../github/runner.ts';
import { contextInput } from '../inputs.ts';
import { setOutputs, writeSummary } from './outputs.ts';

export const FAIL_FAST_NOTE =
  'This leg was cancelled, as fail-fast does when another leg ends. Set fail-fast: false to hear from every leg.';

export async function fail(message: string, wasCancelled: boolean): Promise<void> {
  if (wasCancelled) {
    setOutputs({ status: 'aborted', runs: 0, candidates: '[]', findings: '[]' });
    await writeSummary('## firstbad: aborted\n\nThe hunt was cancelled before its first test run.');
    const matrix = readMatrix({ matrix: contextInput('job-matrix'), strategy: contextInput('job-strategy') });
    if (matrix?.failFast) return core.info(FAIL_FAST_NOTE);
  }
  core.setFailed(message);
}
