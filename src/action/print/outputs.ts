import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as core from '@actions/core';
import type { Finding, Report } from '../../formats/report.ts';
import { temporaryFolder } from '../../workspace/workspace.ts';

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
  findings:
    'A JSON array with { status, commit, tests, issue } for each finding. tests are names; commit and issue may be null. The other outputs describe the first.',
  dependency: 'name@version of the release that broke the test. The status stays good-fails.',
  'revert-url': 'The address of the revert pull request.',
  matrix: 'With mode plan: a JSON array of the full ids to test next, empty when nothing is left to test.',
};

// A job's outputs may hold 1 MB, counted in UTF-16.
const MOST_CANDIDATES = 5000;
const FINDINGS_CHARACTERS = 200_000;

export function setOutputs(values: Partial<Record<keyof typeof OUTPUTS, string | number | null>>): void {
  for (const [name, value] of Object.entries(values)) core.setOutput(name, value ?? '');
}

export function setReportOutputs(report: Report): void {
  const folder = temporaryFolder('firstbad-');
  const files = { report: join(folder, 'report.json'), log: join(folder, 'bisect.log') };
  writeFileSync(files.report, `${JSON.stringify(report, undefined, 2)}\n`);
  writeFileSync(files.log, report.log);
  const { status, commit, confidence, runs } = report;
  const { dependency } = report.findings.find((finding) => finding.dependency) ?? {};
  setOutputs({
    findings: findingsOutput(report.findings, () => undefined),
    dependency: dependency && `${dependency.name}@${dependency.to}`,
    status,
    commit,
    confidence,
    runs,
    candidates: JSON.stringify(report.candidates.slice(-MOST_CANDIDATES)),
    ...files,
  });
}

/** Where the names are too many for an output, each finding keeps its first ones. The report has them all. */
export function findingsOutput(
  findings: readonly Finding[],
  issueOf: (finding: Finding) => number | undefined,
): string {
  const write = (shown: readonly Finding[], mostTests: number) =>
    JSON.stringify(
      shown.map((finding) => {
        const { status, commit, tests } = finding;
        return { status, commit, tests: tests.slice(0, mostTests), issue: issueOf(finding) ?? null };
      }),
    );
  let mostTests = findings.reduce((most, { tests }) => Math.max(most, tests.length), 0);
  for (let shown = findings; ;) {
    const json = write(shown, mostTests);
    if (json.length <= FINDINGS_CHARACTERS) return json;
    if (mostTests > 1) mostTests >>= 1;
    else shown = shown.slice(0, shown.length >> 1);
  }
}

/** Replaces what this step has written so far. */
export async function writeSummary(markdown: string): Promise<void> {
  if (process.env.GITHUB_STEP_SUMMARY) await core.summary.addRaw(markdown, true).write({ overwrite: true });
}
