import { pageOf } from './paging.js';

const MINUTE = 60_000;
export const minutesAgo = (minutes) => new Date(Date.now() - minutes * MINUTE).toISOString().replace(/\.\d+/, '');

const STATUS_OF = { running: 'in_progress', waiting: 'queued' };

/** A job's steps from pairs of a name and a conclusion, or "running" or "waiting". */
export const stepsFrom = (...pairs) =>
  pairs.map(([name, state, fields]) => ({
    name,
    status: STATUS_OF[state] ?? 'completed',
    conclusion: state in STATUS_OF ? null : state,
    ...(state === 'running' && { started_at: minutesAgo(-10) }),
    ...fields,
  }));

/**
 * Records a workflow run. `jobs` gives each job's conclusion by name, or null while it runs. By a job's name, `steps`
 * gives its steps, `late` the lists that the API shows first, one a request, `logs` its log and `details` other fields.
 * `before` holds the jobs of earlier attempts.
 */
export function addRun(
  github,
  commit,
  jobs,
  { steps, late, logs, details, before = [], minutes = 20, ...fields } = {},
) {
  const id = github.runs.length + 100;
  const conclusions = Object.values(jobs);
  const conclusion = conclusions.includes(null) ? null : conclusions.includes('failure') ? 'failure' : 'success';
  const start = Date.UTC(2026, 0, 1, id);
  const time = (minute) => new Date(start + minute * MINUTE).toISOString();
  github.runs.push({
    id,
    workflow_id: 7,
    head_sha: github.origin.ids[commit] ?? commit,
    head_branch: 'main',
    event: 'schedule',
    conclusion,
    run_attempt: before.length + 1,
    referenced_workflows: Object.keys(jobs).some((name) => name.includes(' / ')) ? [{ path: 'called.yml' }] : [],
    created_at: time(0),
    updated_at: time(minutes),
    html_url: `${github.url}/acme/shop/actions/runs/${id}`,
    ...fields,
  });
  const usualSteps = (result) => (result === 'skipped' ? [] : stepsFrom(['Test', result ?? 'failure']));
  github.jobs[id] = [...before, jobs].flatMap((attempt, number) =>
    Object.entries(attempt).map(([name, result], index) => ({
      id: id * 1000 + index,
      name,
      conclusion: result,
      status: result === null ? 'in_progress' : 'completed',
      run_attempt: number + 1,
      started_at: result === null ? minutesAgo(0) : time(number),
      labels: ['ubuntu-latest'],
      check_run_url: `${github.url}/api/v3/repos/acme/shop/check-runs/${id * 1000 + index}`,
      steps: (attempt === jobs && steps?.[name]) || usualSteps(result),
      ...details?.[name],
      hidden: { late: [...(late?.[name] ?? [])], log: logs?.[name] },
    })),
  );
  return id;
}

/** What the runner itself knows of a job, and tells an action as `job.status`. */
export function statusOfJob(github, runId, index) {
  const steps = github.jobs[runId]?.[index]?.steps ?? [];
  return steps.some(({ conclusion }) => conclusion === 'failure') ? 'failure' : 'success';
}

/** The start of a job's log as a hosted runner writes it. A checkout without a branch is one of a tag or a commit. */
export function jobLog({ runner = '2.336.0', image = 'ubuntu-24.04', version = '20261201.1.0', checkouts = [] } = {}) {
  const lines = [
    `Current runner version: '${runner}'`,
    ...['##[group]Runner Image Provisioner', 'Hosted Compute Agent', 'Version: 20260213.493', '##[endgroup]'],
    ...['##[group]Runner Image', `Image: ${image}`, `Version: ${version}`, '##[endgroup]'],
    ...checkouts.flatMap(({ repository = 'acme/shop', branch, commit }) => [
      `Syncing repository: ${repository}`,
      '##[group]Checking out the ref',
      `[command]/usr/bin/git checkout --progress --force ${branch ? `-B ${branch} refs/remotes/origin/${branch}` : commit}`,
      '##[endgroup]',
      '[command]/usr/bin/git log -1 --format=%H',
      commit,
    ]),
  ];
  return `\uFEFF${lines.map((line) => `2026-01-01T03:17:00.1234567Z ${line}\n`).join('')}`;
}

const jobById = (github, id) =>
  Object.values(github.jobs)
    .flat()
    .findLast((job) => job.id === Number(id));

/** Logs lie on a host that is not GitHub's, and that is free to ignore a range. */
export function serveLog(github, request, response) {
  if (request.headers.authorization) github.violations.push('The token was sent to the host of the logs');
  response.end(jobById(github, request.url.split('/').at(-1)).hidden.log);
}

export const RUN_OPERATIONS = {
  'repos/get-content': [
    'contents: read',
    ({ origin }, { params, query, url }) => {
      const name = `${query.ref}:${decodeURIComponent(params.path)}`;
      if (origin.gitWith(name, 'cat-file', '--batch-check').endsWith('missing')) return [404, { message: 'Not Found' }];
      const content = Buffer.from(origin.git('show', name)).toString('base64');
      const links = { git: null, html: null, self: url.href };
      const about = { name: 'file', path: params.path, sha: origin.git('rev-parse', name), size: content.length };
      const urls = { url: url.href, git_url: null, html_url: null, download_url: null, _links: links };
      return [200, { type: 'file', encoding: 'base64', content, ...about, ...urls }];
    },
  ],
  'actions/get-workflow-run': [
    'actions: read',
    (github, { params }) => [200, github.runs.find(({ id }) => id === Number(params.run_id))],
  ],
  'actions/list-workflow-runs': [
    'actions: read',
    (github, request) => {
      const { status, branch, event } = request.query;
      // A filtered list comes from an index that lags: here it has only the runs that a test marks.
      const isListed = (run) =>
        !(status ?? branch ?? event) ||
        (run.isIndexed && run.head_branch === (branch ?? run.head_branch) && run.event === (event ?? run.event));
      const runs = github.runs.filter(isListed).toReversed();
      return pageOf(runs, request, (workflow_runs) => ({ total_count: runs.length, workflow_runs }));
    },
  ],
  'actions/list-jobs-for-workflow-run': [
    'actions: read',
    (github, request) => {
      const all = github.jobs[request.params.run_id];
      const jobs = all
        .filter(({ run_attempt }) => request.query.filter === 'all' || run_attempt === all.at(-1).run_attempt)
        .map(({ hidden, ...job }) => ({ ...job, steps: hidden?.late.shift() ?? job.steps }));
      return pageOf(jobs, request, (page) => ({ total_count: jobs.length, jobs: page }));
    },
  ],
  'actions/download-job-logs-for-workflow-run': [
    'actions: read',
    (github, { params }) => {
      const job = jobById(github, params.job_id);
      return job?.hidden.log && job.status === 'completed'
        ? [302, undefined, { location: `${github.url}/job-logs/${job.id}` }]
        : [404, { message: 'Not Found' }];
    },
  ],
};
