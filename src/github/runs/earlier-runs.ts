import type { GitHub } from '../api/client.ts';
import { isPullRequestEvent, type Tested } from '../runner.ts';

export type WorkflowRun = Awaited<ReturnType<GitHub['api']['actions']['getWorkflowRun']>>['data'];

const MOST_PAGES = 3;
const PER_PAGE = 100;

/** The runs of a workflow on the tested branch that came before the tested run, newest first. */
export async function* earlierRuns(github: GitHub, tonight: WorkflowRun, tested: Tested): AsyncGenerator<WorkflowRun> {
  const { api, repo } = github;
  const list = async (query: { page?: number; branch?: string; event?: string }) =>
    (await api.actions.listWorkflowRuns({ ...repo, workflow_id: tonight.workflow_id, per_page: PER_PAGE, ...query }))
      .data.workflow_runs;
  // New runs push old ones on to the next page while we read.
  const seen = new Set([tonight.id]);
  const sift = (runs: WorkflowRun[]) =>
    runs
      .filter(({ id, created_at }) => !seen.has(id) && seen.add(id) && created_at <= tonight.created_at)
      .filter(({ head_branch }) => head_branch === tested.event.branch || head_branch === tested.branch)
      .filter((run) => !isPullRequestEvent(run.event) && run.head_repository?.id === run.repository?.id)
      .sort((a, b) => b.created_at.localeCompare(a.created_at) || b.id - a.id);

  for (let page = 1; page <= MOST_PAGES; page++) {
    // Filtered lists come from a search index that can be days behind, and the order is not promised.
    const runs = await list({ page });
    yield* sift(runs);
    if (runs.length < PER_PAGE) return;
  }
  // In a busy repository those pages hold few nights. The index will do for older ones.
  yield* sift(await list({ branch: tested.event.branch, event: tonight.event }));
}
