import { UserError } from '../errors.ts';
import { explainFault } from '../github/faults.ts';
import { closeAsMended, mendedIssues } from '../github/resolve.ts';
import { setOutputs, writeSummary } from './outputs.ts';
import type { Step } from './step.ts';

/** The mode resolve: the test has passed, so its open issues are closed. */
export async function resolveStep({ options, tracker, test, runner, observer }: Step): Promise<void> {
  const lines: string[] = [];
  try {
    for (const issue of await mendedIssues(tracker, test, runner)) {
      if (!options['dry-run']) await closeAsMended(tracker, issue, runner);
      lines.push(options['dry-run'] ? `A real run would close #${issue.number}.` : `Closed #${issue.number}.`);
      setOutputs({ 'issue-number': issue.number, 'issue-url': issue.url });
    }
    if (lines.length === 0) lines.push('This test has no open issue to close.');
  } catch (error) {
    throw new UserError(`The test's issues could not be closed: ${explainFault(error, 'issues: write')}`);
  } finally {
    lines.forEach(observer.info);
    await writeSummary(`## firstbad: resolve\n\n${lines.join(' ')}`);
  }
}
