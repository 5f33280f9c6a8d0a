import { resolve } from '../../github/issues/resolve.ts';
import type { OurIssue } from '../../github/issues/tracker.ts';
import { Journal } from '../../github/journal.ts';
import type { Step } from '../../github/step.ts';
import { setOutputs, writeSummary } from '../print/outputs.ts';
import { journalMarkdown } from '../print/summary.ts';
import { fixFinder } from './find-fixes.ts';

/** The mode resolve: the tests have passed, so this job's open issues are closed. What goes wrong only warns. */
export async function resolveStep(
  step: Step,
  signal: AbortSignal,
  hasPassed?: (issue: OurIssue) => boolean,
): Promise<void> {
  const { options, observer, redact } = step;
  const journal = new Journal(observer.warn);
  const closed = await resolve(
    step,
    journal,
    options.run === undefined ? undefined : fixFinder(step, signal),
    hasPassed,
  );
  const oldest = closed.at(-1);
  if (oldest) setOutputs({ 'issue-number': oldest.number, 'issue-url': oldest.url });
  journal.done.forEach(observer.info);
  journal.failures.forEach(observer.warn);
  await writeSummary(`## firstbad: resolve\n\n${journalMarkdown(journal, redact)}`);
}
