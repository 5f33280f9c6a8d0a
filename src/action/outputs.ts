import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as core from '@actions/core';
import type { Report } from '../formats/report.ts';
import { temporaryFolder } from '../workspace/workspace.ts';

export const OUTPUTS = {
  status:
    'found, ambiguous, good-fails, bad-merge-base, incomplete, not-reproduced, flaky or aborted. Empty where no hunt was concluded: in the modes plan, probe and resolve.',
  commit: 'The full id of the first bad commit. Only with found.',
  candidates: 'A JSON array of the full ids of the commits that may be to blame.',
  confidence: 'The probability that the result is right, from 0 to 1. With found, ambiguous and flaky.',
  author: "The login of the commit's author, if they have one.",
  runs: 'How many test runs this step started.',
  'issue-number': 'The issue that holds the result.',
  'issue-url': "That issue's address.",
  report: 'The path of the JSON report.',
  log: 'The path of a file that git bisect replay accepts.',
  matrix: 'With mode plan: a JSON array of the full ids to test next, empty when nothing is left to test.',
};

// A job's outputs may hold 1 MB, counted in UTF-16.
const MOST_CANDIDATES = 5000;

export function setOutputs(values: Partial<Record<keyof typeof OUTPUTS, string | number | null>>): void {
  for (const [name, value] of Object.entries(values)) core.setOutput(name, value ?? '');
}

export function setReportOutputs(report: Report): void {
  const folder = temporaryFolder('firstbad-');
  const files = { report: join(folder, 'report.json'), log: join(folder, 'bisect.log') };
  writeFileSync(files.report, `${JSON.stringify(report, undefined, 2)}\n`);
  writeFileSync(files.log, report.log);
  const { status, commit, confidence, runs } = report;
  setOutputs({
    status,
    commit,
    confidence,
    runs,
    candidates: JSON.stringify(report.candidates.slice(-MOST_CANDIDATES)),
    ...files,
  });
}

/** Replaces what this step has written so far. */
export async function writeSummary(markdown: string): Promise<void> {
  if (process.env.GITHUB_STEP_SUMMARY) await core.summary.addRaw(markdown, true).write({ overwrite: true });
}
