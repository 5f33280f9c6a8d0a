import { untilAborted } from '../cancellation.ts';
import { UserError } from '../errors.ts';
import type { Report } from '../formats/report.ts';
import { explainFault } from '../github/faults.ts';
import { findLastGreen, type GreenRun } from '../github/last-green.ts';
import type { HuntRequest } from '../hunt/request.ts';
import type { PageContext } from '../report/context.ts';
import type { Step } from './step.ts';

// An open issue knows a good commit already, so fewer requests are worth spending on a newer one.
const FAILED_RUNS_TO_OPEN = { withIssue: 4, without: 10 };

/** What this workflow run and the earlier ones tell the hunt, and the reader of its result. */
export interface Night {
  request: Pick<HuntRequest, 'options' | 'defaultBad' | 'findRecord' | 'failedTonight'>;
  contextFor: (report: Report) => Promise<PageContext>;
}

export function nightOf(
  { options, runner, github, observer }: Step,
  { hasOpenIssue, signal }: { hasOpenIssue: boolean; signal: AbortSignal },
): Promise<Night> {
  let green: GreenRun | undefined;
  const findRecord: HuntRequest['findRecord'] = async (isUsable) => {
    const failedRunsToOpen = FAILED_RUNS_TO_OPEN[hasOpenIssue ? 'withIssue' : 'without'];
    try {
      green = await untilAborted(findLastGreen(github, runner, { isUsable, failedRunsToOpen }), signal);
      if (!green) observer.info('No earlier green run of this job is in the history of the bad commit.');
    } catch (error) {
      if (signal.aborted || error instanceof UserError) throw error;
      observer.warn(`Walking back instead of asking for the last green run: ${explainFault(error, 'actions: read')}`);
    }
    return green && { green, nights: [true] };
  };
  return Promise.resolve({
    request: { options, defaultBad: runner.tested.isThisRun ? undefined : runner.tested.commit, findRecord },
    contextFor: ({ range }) =>
      Promise.resolve({ lastGreenUrl: range.origin === 'last-green' ? green?.url : undefined }),
  });
}
