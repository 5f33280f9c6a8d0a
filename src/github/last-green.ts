import type { GitHub } from './client.ts';
import type { Runner } from './runner.ts';

export interface GreenRun {
  commit: string;
  url: string;
}

export interface GreenSearch {
  isUsable: (commit: string) => Promise<boolean>;
  /** How many failed runs to open, in case this job was green in one. Each costs a request. */
  failedRunsToOpen: number;
}

type Job = Awaited<ReturnType<typeof listJobs>>[number];

const MOST_PAGES = 3;
const MOST_GREEN_RUNS = 5;
const FAILED = ['failure', 'timed_out'];

/** The newest run on this branch in which the failing job was green. */
export async function findLastGreen(
  github: GitHub,
  runner: Runner,
  { isUsable, failedRunsToOpen }: GreenSearch,
): Promise<GreenRun | undefined> {
  const { api, repo } = github;
  const { runId, workflowId } = runner.tested;
  const workflow_id = workflowId ?? (await api.actions.getWorkflowRun({ ...repo, run_id: runId })).data.workflow_id;
  const wasGreen = greenTest(await listJobs(github, runId), runner);
  const left = { failed: failedRunsToOpen, green: MOST_GREEN_RUNS };

  for (let page = 1; page <= MOST_PAGES; page++) {
    // Filtered lists come from a search index that can be days behind, and the order is not promised.
    const { workflow_runs: runs } = (await api.actions.listWorkflowRuns({ ...repo, workflow_id, per_page: 100, page }))
      .data;
    const earlier = runs
      .filter(
        (run) => run.id !== runId && run.head_branch === runner.tested.branch && !run.event.startsWith('pull_request'),
      )
      .filter((run) => run.head_repository?.id === run.repository?.id)
      .sort((a, b) => b.created_at.localeCompare(a.created_at) || b.id - a.id);
    for (const run of earlier) {
      const succeeded = run.conclusion === 'success';
      if ((!succeeded && !wasGreen) || run.conclusion === 'skipped' || left[succeeded ? 'green' : 'failed']-- <= 0)
        continue;
      if (wasGreen && !wasGreen(await listJobs(github, run.id))) continue;
      if (await isUsable(run.head_sha)) return { commit: run.head_sha, url: run.html_url };
    }
    if (runs.length < 100 || left.green <= 0) break;
  }
  return undefined;
}

function listJobs({ api, repo }: GitHub, run_id: number) {
  return api.paginate(api.actions.listJobsForWorkflowRun, { ...repo, run_id, per_page: 100 });
}

/** How to tell from an earlier run's jobs that the test passed. Gives nothing if only the whole run can show it. */
function greenTest(jobs: readonly Job[], runner: Runner): ((earlier: readonly Job[]) => boolean) | undefined {
  const own = runner.tested.isThisRun ? findOwnJob(jobs, runner) : undefined;
  const failed = jobs.filter(({ conclusion }) => FAILED.includes(conclusion ?? ''));
  // In a hunt on many runners, the jobs beside this one are probes, and a lost one is not the test.
  const caller = /^.* \/ /.exec(own?.name ?? '')?.[0];
  const elsewhere = failed.filter(({ name }) => caller === undefined || !name.startsWith(caller));
  const failedJobs = elsewhere.length > 0 ? elsewhere : failed;
  const testedHere = own && (!own.steps?.length || own.steps.some(({ conclusion }) => conclusion === 'failure'));
  const passed = (earlier: readonly Job[], name: string) =>
    earlier.find((job) => job.name === name && job.conclusion === 'success');
  if (testedHere) return (earlier) => passed(earlier, own.name) !== undefined;

  // Under continue-on-error, or in a job that only hunts, the job is green whatever the test did. Then this step ran.
  const thisStep = own?.steps?.find(({ status }) => status === 'in_progress')?.name;
  const hadNothingToHunt = (job: Job | undefined) =>
    job !== undefined && !job.steps?.some(({ name, conclusion }) => name === thisStep && conclusion !== 'skipped');
  if (failedJobs.length === 0) return own && ((earlier) => hadNothingToHunt(passed(earlier, own.name)));
  // The test ran in another job. If ours is green and had nothing to hunt, it is ours that holds the test after all.
  return (earlier) =>
    failedJobs.every(({ name }) => passed(earlier, name)) ||
    (own !== undefined && hadNothingToHunt(passed(earlier, own.name)));
}

function findOwnJob(
  jobs: readonly Job[],
  { job: { checkRunId, nameWithMatrix, runnerName } }: Runner,
): Job | undefined {
  const only = (matches: readonly Job[]) => (matches.length === 1 ? matches[0] : undefined);
  const running = jobs.filter(({ status }) => status !== 'completed');
  return (
    jobs.find((job) => checkRunId !== '' && job.check_run_url?.endsWith(`/${checkRunId}`)) ??
    only(running.filter((job) => runnerName !== undefined && job.runner_name === runnerName)) ??
    only(jobs.filter(({ name }) => name === nameWithMatrix || name.endsWith(` / ${nameWithMatrix}`))) ??
    only(running)
  );
}
