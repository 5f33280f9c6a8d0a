import { untilAborted } from '../../cancellation.ts';
import { UserError } from '../../errors.ts';
import type { Report } from '../../formats/report.ts';
import { explainFault } from '../../github/api/faults.ts';
import { readLogStart } from '../../github/runs/job-log.ts';
import { findLastGreen, type GreenRun } from '../../github/runs/last-green.ts';
import { runnerChanges, thisImage, type RunnerChanges } from '../../github/runs/runner-changes.ts';
import { readTestedJobs, type TestedJobs } from '../../github/runs/this-run.ts';
import { readTonight, tonightAt, type FailedStep, type Tonight } from '../../github/runs/tonight.ts';
import type { Step } from '../../github/step.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import type { PageContext } from '../../report/context.ts';
import { besideRun } from '../job/with-run.ts';
import { testedJobs } from '../job/workflows.ts';
import { limitTime, withTimeLimit } from './time-limit.ts';

// An open issue knows a good commit already, so fewer requests are worth spending on a newer one.
const FAILED_RUNS_TO_OPEN = { withIssue: 4, without: 10 };

/** What this workflow run and the earlier ones tell the hunt, and the reader of its result. */
export interface Night {
  request: Pick<
    HuntRequest,
    | 'options'
    | 'defaultBad'
    | 'findRecord'
    | 'failedTonight'
    | 'workflowFile'
    | 'unsureSteps'
    | 'stepSpan'
    | 'jobScripts'
    | 'secondCheckouts'
  >;
  contextFor: (report: Report) => PageContext;
  /** The step of this job that failed before the test could run, where no `setup` makes up for it. */
  blockedBy?: string;
}

export async function nightOf(
  step: Step,
  { hasOpenIssue, signal, failedStep }: { hasOpenIssue: boolean; signal: AbortSignal; failedStep?: FailedStep },
): Promise<Night> {
  const { options, runner, github, observer } = step;
  const { tested } = runner;
  const declared = await untilAborted(testedJobs(github, runner), signal);
  // A probe is told its commit, and has no permission to ask.
  const listing =
    options.mode === 'probe' || failedStep
      ? Promise.resolve<TestedJobs>({ jobs: [], own: failedStep?.job })
      : readTestedJobs(github, runner);
  const jobs = await untilAborted(
    listing.catch(() => undefined),
    signal,
  );
  const thisJob = tested.isThisRun ? runner.job : { ...runner.job, status: undefined };
  const tonight = failedStep
    ? tonightAt(failedStep)
    : readTonight(jobs ?? { jobs: [] }, thisJob, options.run ?? '', declared);
  const own = jobs?.own;
  const isAboutTonight = options.bad === undefined && options.issue === undefined && options.find === 'break';
  const otherStep = isAboutTonight ? tonight.otherStep : undefined;

  let green: GreenRun | undefined;
  let changes: RunnerChanges = [];
  const findRecord: HuntRequest['findRecord'] = async (isUsable) => {
    const failedRunsToOpen = FAILED_RUNS_TO_OPEN[hasOpenIssue ? 'withIssue' : 'without'];
    const needsGood = options.good.length === 0;
    try {
      // Throws again if tonight's jobs could not be listed.
      await listing;
      const record = await untilAborted(findLastGreen(github, { tested, tonight, isUsable, failedRunsToOpen }), signal);
      if (!record && needsGood) observer.info('No earlier green run of this job is in the history of the bad commit.');
      green = record?.green;
      if (!record) return undefined;
      const { commit, startedAt } = record.green;
      changes = await changesSince(record.green, tonight, step, signal);
      return { green: { commit, startedAt, others: record.green.log?.others }, nights: record.nights };
    } catch (error) {
      if (signal.aborted || error instanceof UserError) throw error;
      const cause = explainFault(error, 'actions: read');
      if (needsGood) observer.warn(`Walking back instead of asking for the last green run: ${cause}`);
      else observer.info(`Hunting without the record of earlier nights: ${cause}`);
      return undefined;
    }
  };

  // Another job that checked out a branch by name may have got an older commit than this one did.
  const isSameCommit = tonight.job === own || tested.commit === tested.event.commit;
  const { shell, ...ofJob } = failedStep
    ? { shell: options.shell, unsureSteps: [] }
    : await besideRun(step, own, signal);
  const timed = tested.isThisRun ? limitTime(step, own, declared) : await withTimeLimit(step, signal);
  return {
    request: {
      options: { ...timed, shell },
      ...ofJob,
      jobScripts: declared.flatMap(({ steps }) => steps.flatMap(({ run }) => run ?? [])).join('\n'),
      defaultBad: tested.isThisRun ? undefined : tested.commit,
      findRecord,
      workflowFile: tested.workflowPath,
      failedTonight:
        tonight.commandFailed && isAboutTonight && isSameCommit && tested.event.name !== 'workflow_dispatch',
    },
    blockedBy: otherStep?.isInThisJob && !options.setup && options.mode === 'hunt' ? otherStep.name : undefined,
    contextFor(report) {
      const isStart = report.findings.some(({ range }) => range.goods.includes(green?.commit ?? ''));
      const lacksCulprit = report.findings.some(({ commit }) => commit === null);
      // If `setup` fails too, then the hunt was for the very failure of that step.
      const otherStepFailed = otherStep && report.failure?.stage !== 'setup' ? step.redact(otherStep.name) : undefined;
      if (otherStepFailed !== undefined)
        observer.warn(`The step "${otherStepFailed}" failed, and the test did not run. Nobody is notified.`);
      return {
        repository: `${runner.repo.owner}/${runner.repo.repo}`,
        branch: tested.branch || undefined,
        otherStepFailed,
        unsureSteps: ofJob.unsureSteps,
        ...(green && isStart && { lastGreenUrl: green.url, lastGreenAt: green.startedAt }),
        ...(lacksCulprit && changes.length > 0 && { runnerChanges: changes }),
      };
    },
  };
}

async function changesSince(
  green: GreenRun,
  { job }: Tonight,
  { github }: Step,
  signal: AbortSignal,
): Promise<RunnerChanges> {
  if (!job) return [];
  const image =
    job.status === 'completed'
      ? await untilAborted(readLogStart(github, job.id), signal).catch(() => undefined)
      : thisImage();
  return runnerChanges({ ...green.log, labels: green.job?.labels }, { ...image, labels: job.labels });
}
