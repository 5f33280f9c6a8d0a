import { issuesOf } from '../../github/issues/job.ts';
import type { OurIssue } from '../../github/issues/tracker.ts';
import { settleIssues, type FindFixes } from '../../github/issues/closing.ts';
import { jobOf } from '../../github/issues/earlier.ts';
import { fixFinder } from './find-fixes.ts';
import { Journal } from '../../github/journal.ts';
import { setOutputs, writeSummary } from '../print/outputs.ts';
import type { Step } from '../../github/step.ts';
import { journalMarkdown } from '../print/summary.ts';

/** The mode resolve: the tests have passed, so this job's open issues are closed. What goes wrong only warns. */
export async function resolveStep(step: Step, signal: AbortSignal): Promise<void> {
  const { options, observer, redact } = step;
  const journal = new Journal(observer.warn);
  const closed = await resolve(step, journal, options.run === undefined ? undefined : fixFinder(step, signal));
  const oldest = closed.at(-1);
  if (oldest) setOutputs({ 'issue-number': oldest.number, 'issue-url': oldest.url });
  journal.done.forEach(observer.info);
  journal.failures.forEach(observer.warn);
  await writeSummary(`## firstbad: resolve\n\n${journalMarkdown(journal, redact)}`);
}

/** Gives the issues that it closed, newest first. */
export async function resolve(step: Step, journal: Journal, findFixes?: FindFixes): Promise<OurIssue[]> {
  const { runner, tracker } = step;
  if (runner.isPullRequest) {
    journal.done.push('This run tested a pull request, so no issue is closed.');
    return [];
  }
  const job = jobOf(step);
  const issues = await journal.attempt("This job's issues could not be closed", tracker.list());
  if (!issues) return [];
  const pass = { branch: job.branch, commit: runner.tested.commit, findFixes };
  const closed = await settleIssues(step, journal, issuesOf(job, issues), pass);
  if (journal.done.length + journal.failures.length === 0) journal.done.push('This job has no open issue to close.');
  return closed;
}
