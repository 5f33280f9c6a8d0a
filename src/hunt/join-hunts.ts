import { assembleReport, type Finding } from '../formats/report.ts';
import { isUnfinished } from '../formats/saved-hunt.ts';
import type { Reported } from './report/compile.ts';

/** The hunt of one of a job's failed steps. */
export interface StepHunt extends Reported {
  /** What recognises the step from night to night. */
  key: string;
  name: string;
}

const MOST_TESTS = 1000;

/** One report for all failed steps, so that a culprit which broke two of them gets one issue. */
export function joinHunts(hunts: readonly StepHunt[]): Reported {
  const reports = hunts.map(({ report }) => report);
  const commits = Object.fromEntries(reports.flatMap((report) => Object.entries(report.commits)));
  // Names need not be unique, and each finding's own script tells the rest apart.
  const isOf = ({ name, report }: StepHunt, { step, script }: Finding) =>
    step === name && JSON.stringify(script) === JSON.stringify(report.script);
  const findings = hunts.flatMap(({ name, report }) =>
    report.findings.map((finding): Finding => ({ ...finding, step: name, script: report.script })),
  );
  const ageOf = ({ commit }: Finding) => (commit === null ? Infinity : Date.parse(commits[commit]?.date ?? ''));
  if (hunts.length > 1) findings.sort((a, b) => ageOf(a) - ageOf(b) || 0);
  const sum = (field: 'runs' | 'rounds' | 'milliseconds') => reports.reduce((all, report) => all + report[field], 0);
  const { version, name, find, script, editsSetAside, editedFiles, runsKept } = reports[0]!;
  const facts = { version, name, find, script, editsSetAside, editedFiles, runsKept, commits };
  const totals = { runs: sum('runs'), rounds: sum('rounds'), milliseconds: sum('milliseconds') };

  return {
    report: assembleReport({ ...facts, ...totals }, findings),
    savedFor(some) {
      const involved = hunts.filter((hunt) => some.some((finding) => isOf(hunt, finding)));
      const each = involved.map((hunt) => hunt.savedFor(some.filter((finding) => isOf(hunt, finding))));
      // Runs count under one script only, and a search that is to go on needs them most.
      const lead = each.find(({ status }) => isUnfinished(status)) ?? each[0]!;
      const tests = [...new Set([lead, ...each].flatMap((saved) => saved.tests))].slice(0, MOST_TESTS);
      return { ...lead, tests, steps: involved.map(({ key }) => key) };
    },
    passesNow: (id) =>
      hunts.some((hunt) => hunt.passesNow(id)) && !findings.some(({ testIds }) => testIds.includes(id)),
  };
}
