import * as core from '@actions/core';
import { setOutputs, writeSummary } from './outputs.ts';

export async function fail(message: string, wasCancelled: boolean): Promise<void> {
  if (wasCancelled) {
    setOutputs({ status: 'aborted', runs: 0, candidates: '[]', findings: '[]' });
    await writeSummary('## firstbad: aborted\n\nThe hunt was cancelled before its first test run.');
  }
  core.setFailed(message);
}
