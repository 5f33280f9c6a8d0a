import { UserError } from '../../errors.ts';
import { focusOn, type Report, type Finding } from '../../formats/report.ts';
import { deliver } from '../../github/deliver.ts';
import type { Hunted } from '../../github/hunted.ts';
import type { Outcome } from '../../github/issues/file-topic.ts';
import { Journal } from '../../github/journal.ts';
import { cancelledByFailFast } from '../../github/places/fail-fast.ts';
import type { Step } from '../../github/step.ts';
import type { PageContext } from '../../report/context.ts';
import { describeReport } from '../../report/describe.ts';
import { explainNoCulprit } from '../../report/no-culprit/no-culprit.ts';
import { Phrases } from '../../report/phrases.ts';
import { writeText } from '../../report/writers/text.ts';
import { FAIL_FAST_NOTE } from './fail.ts';
import { setReportOutputs, setOutputs, findingsOutput } from './outputs.ts';
import { summarise, journalMarkdown } from './summary.ts';

/** The outputs and the summary come first, so that they are there whatever becomes of the rest. */
export async function publish(step: Step, hunted: Hunted): Promise<void> {
  const { report, links, signal } = hunted;
  const journal = new Journal(step.observer.warn);
  setReportOutputs(report);
  await summarise(report, () => links);
  const cutShort = await cancelledByFailFast(step, hunted);
  if (cutShort) journal.done.push(FAIL_FAST_NOTE);
  if ((!signal.aborted || cutShort) && step.options.mode !== 'probe') {
    const outcomes = await deliver(step, hunted, journal, cutShort);
    const byFinding = new Map(outcomes.flatMap((outcome) => outcome.topic.findings.map((one) => [one, outcome])));
    setDeliveryOutputs(report, byFinding);
    await summarise(
      report,
      (finding) => byFinding.get(finding)?.context ?? links,
      journalMarkdown(journal, step.redact),
    );
  }
  step.observer.info(['', describeReport(report, { context: links }), ...journal.done].join('\n'));

  const failures = [...(cutShort ? [] : abortOf(report, links)), ...journal.failures];
  if (failures.length > 0) throw new UserError(failures.join(' '));
}

function setDeliveryOutputs({ findings }: Report, outcomes: ReadonlyMap<Finding, Outcome>): void {
  const first = outcomes.get(findings[0]!);
  setOutputs({
    author: first?.context.people?.[0]?.login ?? '',
    ...(first?.issue && { 'issue-number': first.issue.number, 'issue-url': first.issue.url }),
    findings: findingsOutput(findings, (finding) => outcomes.get(finding)?.issue?.number),
    'revert-url': [...outcomes.values()].find(({ context }) => context.revertUrl)?.context.revertUrl ?? '',
  });
}

function abortOf(report: Report, links: PageContext): string[] {
  const finding = report.findings.find(({ status }) => status === 'aborted');
  if (finding?.result.status !== 'aborted') return [];
  const blocks = explainNoCulprit(new Phrases(focusOn(report, finding), links), finding.result);
  return [writeText(blocks, { links: false }).replace(/\s+/g, ' ').trim()];
}
