import { UserError } from '../errors.ts';
import { explainFault } from '../github/faults.ts';
import { findLastGreen, type GreenRun } from '../github/last-green.ts';
import { hunt } from '../hunt/hunt.ts';
import type { Report } from '../hunt/report.ts';
import type { HuntRequest } from '../hunt/request.ts';
import type { PageContext } from '../report/context.ts';
import { renderMarkdown, writeMarkdown } from '../report/markdown.ts';
import { code, list, text } from '../report/nodes.ts';
import { composePage } from '../report/page.ts';
import { writeText } from '../report/text.ts';
import { cloneIfEmpty, gitSettings } from './checkout.ts';
import { deliver, type Delivery } from './deliver.ts';
import { earlierHuntIn, lastNightsIssue, requestedIssue } from './earlier.ts';
import { setOutputs, setReportOutputs, writeSummary } from './outputs.ts';
import type { Step } from './step.ts';

// A summary may hold 1 MiB, and a character up to three bytes.
const SUMMARY_CHARACTERS = 300_000;
// An open issue knows a good commit already, so fewer requests are worth spending on a newer one.
const FAILED_RUNS_TO_OPEN = { withIssue: 4, without: 10 };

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

  let green: GreenRun | undefined;
  const lastGreen: HuntRequest['findLastGreen'] = async (isUsable) => {
    const failedRunsToOpen = FAILED_RUNS_TO_OPEN[issue?.isOpen ? 'withIssue' : 'without'];
    try {
      green = await untilAborted(findLastGreen(step.github, runner, { isUsable, failedRunsToOpen }), signal);
      if (!green) observer.info('No earlier green run of this job is in the history of the bad commit.');
    } catch (error) {
      if (signal.aborted || error instanceof UserError) throw error;
      observer.warn(`Walking back instead of asking for the last green run: ${explainFault(error, 'actions: read')}`);
    }
    return green?.commit;
  };
  const defaultBad = runner.tested.isThisRun ? undefined : runner.tested.commit;
  const result = await hunt({
    options,
    name: step.name,
    signal,
    observer,
    redact,
    git,
    defaultBad,
    earlier,
    findLastGreen: lastGreen,
  });

  if (result.kind === 'plan') {
    observer.info(`Commits to test next: ${result.commits.length}.`);
    return setOutputs({ matrix: JSON.stringify(result.commits), runs: 0 });
  }
  if (result.kind === 'probed') return setOutputs({ runs: result.runs });
  if (result.kind === 'cancelled') throw signal.reason;

  const { report, saved } = result;
  const { serverUrl, repositoryUrl, runUrl } = runner;
  const links: PageContext = {
    serverUrl,
    repositoryUrl,
    runUrl,
    lastGreenUrl: report.range.origin === 'last-green' ? green?.url : undefined,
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

/** The API client waits out its retries whatever happens, and a cancelled step has only seconds. */
function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  signal.throwIfAborted();
  return Promise.race([
    work,
    new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason as Error))),
  ]);
}
