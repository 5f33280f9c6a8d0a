import { untilAborted } from '../cancellation.ts';
import { UserError } from '../errors.ts';
import { hunt } from '../hunt/hunt.ts';
import type { Report } from '../formats/report.ts';
import type { PageContext } from '../report/context.ts';
import { renderMarkdown, writeMarkdown } from '../report/markdown.ts';
import { code, list, text } from '../report/nodes.ts';
import { composePage } from '../report/page.ts';
import { writeText } from '../report/text.ts';
import { cloneIfEmpty, gitSettings } from './checkout.ts';
import { deliver, type Delivery } from './deliver.ts';
import { earlierHuntIn, lastNightsIssue, requestedIssue } from './earlier.ts';
import { nightOf } from './night.ts';
import { setOutputs, setReportOutputs, writeSummary } from './outputs.ts';
import type { Step } from './step.ts';

// A summary may hold 1 MiB, and a character up to three bytes.
const SUMMARY_CHARACTERS = 300_000;

/** The modes hunt, plan and probe. */
export async function huntStep(given: Step, signal: AbortSignal): Promise<void> {
  const { options, runner, observer, redact } = given;
  const asked =
    options.issue === undefined ? undefined : await untilAborted(requestedIssue(given, options.issue), signal);
  const step = asked ? { ...given, test: asked.marker.test, name: options.name ?? asked.marker.name } : given;
  const issue = asked ?? (options.mode === 'hunt' ? await untilAborted(lastNightsIssue(step), signal) : undefined);
  const earlier = issue && earlierHuntIn(step, issue);
  const git = await gitSettings(runner, options);
  await cloneIfEmpty(runner, options, { ...git, signal });

  const night = await nightOf(step, { hasOpenIssue: issue?.isOpen === true, signal });
  const result = await hunt({
    ...night.request,
    name: step.name,
    signal,
    observer,
    redact,
    git,
    earlier: earlier && [earlier],
  });

  if (result.kind === 'plan') {
    observer.info(`Commits to test next: ${result.commits.length}.`);
    return setOutputs({ matrix: JSON.stringify(result.commits), runs: 0 });
  }
  if (result.kind === 'probed') return setOutputs({ runs: result.runs });
  if (result.kind === 'cancelled') throw signal.reason;

  const { report } = result;
  const saved = result.savedFor(report.findings);
  const { serverUrl, repositoryUrl, runUrl } = runner;
  const links: PageContext = {
    serverUrl,
    repositoryUrl,
    runUrl,
    ...(await night.contextFor(report)),
  };
  setReportOutputs(report);
  await summarise(report, { context: links, done: [], failures: [] });
  const delivery = signal.aborted || options.mode === 'probe' ? undefined : await deliver(step, report, saved, links);
  const { lead } = composePage(report, {});
  if (delivery) await summarise(report, { ...delivery, failures: delivery.failures.map(redact) });
  observer.info(['', writeText(lead, { links: false }), ...(delivery?.done ?? [])].join('\n'));

  const abort =
    report.status === 'aborted' ? [writeText(lead.slice(0, 3), { links: false }).replace(/\s+/g, ' ').trim()] : [];
  const failures = [...abort, ...(delivery?.failures ?? [])];
  if (failures.length > 0) throw new UserError(failures.join(' '));
}

function summarise(report: Report, { context, done, failures }: Delivery): Promise<void> {
  const { body } = renderMarkdown(report, context, SUMMARY_CHARACTERS);
  return writeSummary(
    `## firstbad: ${report.status}\n\n${body}\n${writeMarkdown(list([...done.map(text), ...failures.map((failure) => code(failure, 600))]))}`,
  );
}
