import { pageOf } from './paging.js';

/** Records a workflow run. `jobs` gives each job's conclusion by name, or null while it runs. */
export function addRun(github, commit, jobs, { steps, ...fields } = {}) {
  const id = github.runs.length + 100;
  const conclusions = Object.values(jobs);
  const conclusion = conclusions.includes(null) ? null : conclusions.includes('failure') ? 'failure' : 'success';
  const created_at = new Date(Date.UTC(2026, 0, 1, id)).toISOString();
  const html_url = `${github.url}/acme/shop/actions/runs/${id}`;
  github.runs.push({
    id,
    workflow_id: 7,
    head_sha: github.origin.ids[commit] ?? commit,
    head_branch: 'main',
    event: 'schedule',
    conclusion,
    created_at,
    html_url,
    ...fields,
  });
  github.jobs[id] = Object.entries(jobs).map(([name, result], index) => ({
    name,
    conclusion: result,
    status: result === null ? 'in_progress' : 'completed',
    check_run_url: `${github.url}/api/v3/repos/acme/shop/check-runs/${id * 1000 + index}`,
    steps: steps?.[name] ?? [{ name: 'Test', status: 'completed', conclusion: result ?? 'failure' }],
  }));
  return id;
}

export const RUN_OPERATIONS = {
  'actions/get-workflow-run': [
    'actions: read',
    (github, { params }) => [200, github.runs.find(({ id }) => id === Number(params.run_id))],
  ],
  'actions/list-workflow-runs': [
    'actions: read',
    (github, request) => {
      // A filtered list comes from an index that lags, here for ever.
      const runs = ['status', 'branch', 'event'].some((filter) => filter in request.query)
        ? []
        : github.runs.toReversed();
      return pageOf(runs, request, (workflow_runs) => ({ total_count: runs.length, workflow_runs }));
    },
  ],
  'actions/list-jobs-for-workflow-run': [
    'actions: read',
    (github, request) => {
      const jobs = github.jobs[request.params.run_id];
      return pageOf(jobs, request, (page) => ({ total_count: jobs.length, jobs: page }));
    },
  ],
};
