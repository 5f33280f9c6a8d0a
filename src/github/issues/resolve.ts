import { Journal } from '../journal.ts';
import type { Step } from '../step.ts';
import { settleIssues, type FindFixes } from './closing.ts';
import { jobOf } from './earlier.ts';
import { issuesOf } from './job.ts';
import type { OurIssue } from './tracker.ts';

/** Closes this job's issues, after its tests have passed. Gives those that it closed, newest first. */
export async function resolve(
  step: Step,
  journal: Journal,
  findFixes?: FindFixes,
  hasPassed: (issue: OurIssue) => boolean = () => true,
): Promise<OurIssue[]> {
  const { runner, tracker } = step;
  if (runner.isPullRequest) {
    journal.done.push('This run tested a pull request, so no issue is closed.');
    return [];
  }
  const job = jobOf(step);
  const issues = await journal.attempt("This job's issues could not be closed", tracker.list());
  if (!issues) return [];
  const pass = { branch: job.branch, commit: runner.tested.commit, findFixes };
  const closed = await settleIssues(step, journal, issuesOf(job, issues).filter(hasPassed), pass);
  if (journal.done.length + journal.failures.length === 0) journal.done.push('This job has no open issue to close.');
  return closed;
}
