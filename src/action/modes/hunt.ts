import { untilAborted } from '../../cancellation.ts';
import type { Report } from '../../formats/report.ts';
import { requestedIssue, earlierHunts } from '../../github/issues/earlier.ts';
import type { OurIssue } from '../../github/issues/tracker.ts';
import type { Runner } from '../../github/runner.ts';
import type { Step } from '../../github/step.ts';
import { hunt } from '../../hunt/hunt.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import { tryOnTip } from '../../hunt/try-on-tip.ts';
import type { PageContext } from '../../report/context.ts';
import { cloneIfEmpty, gitSettings } from '../checkout/checkout.ts';
import { nightOf, type Night } from '../night/night.ts';
import { setOutputs } from '../print/outputs.ts';
import { publish } from '../print/publish.ts';
import { rebisectCommand } from '../print/rebisect-command.ts';
import { reportBlocked } from './blocked.ts';

/** The modes hunt, plan and probe. */
export async function huntStep(given: Step, signal: AbortSignal): Promise<void> {
  const { options, runner, observer, redact } = given;
  const asked =
    options.issue === undefined ? undefined : await untilAborted(requestedIssue(given, options.issue), signal);
  const step = asked ? { ...given, name: options.name ?? asked.marker.name } : given;
  const { hasOpenIssue, ...known } = await untilAborted(earlierHunts(step, asked), signal);
  const git = await gitSettings(runner, options);
  await cloneIfEmpty(runner, options, { ...git, signal });

  const night = await nightOf(step, { hasOpenIssue, signal });
  if (night.blockedBy !== undefined) return reportBlocked(step, night.blockedBy);
  const request: HuntRequest = { ...night.request, ...known, name: step.name, signal, observer, redact, git };
  const result = await hunt(request);

  if (result.kind === 'plan') {
    observer.info(`Commits to test next: ${result.commits.length}.`);
    return setOutputs({ matrix: JSON.stringify(result.commits), runs: 0 });
  }
  if (result.kind === 'probed') return setOutputs({ runs: result.runs });
  if (result.kind === 'cancelled') throw signal.reason;

  const links = linksOf(runner, night, result.report, asked);
  await publish(step, {
    ...result,
    ...{ asked, links, git, signal },
    rebisect: (issue) => rebisectCommand(runner, issue, redact),
    tryOnTip: (trial) => tryOnTip(request, trial),
  });
}

export function linksOf(runner: Runner, night: Night, report: Report, asked: OurIssue | undefined): PageContext {
  const { serverUrl, repositoryUrl, runUrl } = runner;
  return {
    serverUrl,
    repositoryUrl,
    runUrl,
    ...night.contextFor(report),
    ...(asked && { branch: asked.marker.branch }),
  };
}
