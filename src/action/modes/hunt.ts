import { untilAborted } from '../../cancellation.ts';
import { UserError } from '../../errors.ts';
import { focusOn, type Finding, type Report } from '../../formats/report.ts';
import { hunt } from '../../hunt/hunt.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import { tryOnTip } from '../../hunt/try-on-tip.ts';
import type { PageContext } from '../../report/context.ts';
import { describeReport } from '../../report/describe.ts';
import { explainNoCulprit } from '../../report/no-culprit/no-culprit.ts';
import { Phrases } from '../../report/phrases.ts';
import { writeText } from '../../report/writers/text.ts';
import { reportBlocked } from './blocked.ts';
import { cloneIfEmpty, gitSettings } from '../checkout/checkout.ts';
import { deliver } from '../../github/deliver.ts';
import { earlierHuntIn, earlierIssues, requestedIssue } from '../../github/issues/earlier.ts';
import type { Outcome } from '../../github/issues/file-topic.ts';
import type { Hunted } from '../../github/hunted.ts';
import { Journal } from '../../github/journal.ts';
import { nightOf } from '../night/night.ts';
import { findingsOutput, setOutputs, setReportOutputs } from '../print/outputs.ts';
import type { Step } from '../../github/step.ts';
import { rebisectCommand } from '../print/rebisect-command.ts';
import { journalMarkdown, summarise } from '../print/summary.ts';

/** The modes hunt, plan and probe. */
export async function huntStep(given: Step, signal: AbortSignal): Promise<void> {
  const { options, runner, observer, redact } = given;
  const asked =
    options.issue === undefined ? undefined : await untilAborted(requestedIssue(given, options.issue), signal);
  const step = asked ? { ...given, name: options.name ?? asked.marker.name } : given;
  const issues = asked ? [asked] : await untilAborted(earlierIssues(step), signal);
  const earlier = issues.flatMap((issue) => earlierHuntIn(step, issue));
  const git = await gitSettings(runner, options);
  await cloneIfEmpty(runner, options, { ...git, signal });

  const night = await nightOf(step, { hasOpenIssue: issues.some(({ isOpen }) => isOpen), signal });
  if (night.blockedBy !== undefined) return reportBlocked(step, night.blockedBy);
  const request: HuntRequest = { ...night.request, name: step.name, signal, observer, redact, git, earlier };
  const result = await hunt(request);

  if (result.kind === 'plan') {
    observer.info(`Commits to test next: ${result.commits.length}.`);
    return setOutputs({ matrix: JSON.stringify(result.commits), runs: 0 });
  }
  if (result.kind === 'probed') return setOutputs({ runs: result.runs });
  if (result.kind === 'cancelled') throw signal.reason;

  const { serverUrl, repositoryUrl, runUrl } = runner;
  const links: PageContext = {
    serverUrl,
    repositoryUrl,
    runUrl,
    ...night.contextFor(result.report),
    ...(asked && { branch: asked.marker.branch }),
  };
  await publish(step, {
    ...result,
    ...{ asked, links, git, signal },
    rebisect: (issue) => rebisectCommand(runner, issue, redact),
    tryOnTip: (trial) => tryOnTip(request, trial),
  });
}

/** The outputs and the summary come first, so that they are there whatever becomes of the rest. */
async function publish(step: Step, hunted: Hunted): Promise<void> {
  const { report, links, signal } = hunted;
  const journal = new Journal(step.observer.warn);
  setReportOutputs(report);
  await summarise(report, () => links);
  if (!signal.aborted && step.options.mode !== 'probe') {
    const outcomes = await deliver(step, hunted, journal);
    const byFinding = new Map(outcomes.flatMap((outcome) => outcome.topic.findings.map((one) => [one, outcome])));
    setDeliveryOutputs(report, byFinding);
    await summarise(
      report,
      (finding) => byFinding.get(finding)?.context ?? links,
      journalMarkdown(journal, step.redact),
    );
  }
  step.observer.info(['', describeReport(report, { context: links }), ...journal.done].join('\n'));

  const failures = [...abortOf(report, links), ...journal.failures];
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
