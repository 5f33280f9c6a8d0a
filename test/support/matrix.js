import { parseBody } from '../../src/formats/issue-body.ts';
import { stepsFrom } from './workflow-runs.js';

/** Every combination of the values, as a workflow's `matrix` gives them. */
export const legsOf = (axes) =>
  Object.entries(axes).reduce(
    (legs, [key, values]) => legs.flatMap((leg) => values.map((value) => ({ ...leg, [key]: value }))),
    [{}],
  );

const STAGES = {
  running: [null, 'running'],
  hunting: [null, 'failure'],
  failed: ['failure', 'failure'],
  passed: ['success', 'success'],
  skipped: ['success', 'skipped'],
  cancelled: ['cancelled', 'cancelled'],
};

/** A run of the job "test". Each leg's `is` sets how the API shows it, and at first its tests are running. */
export function startRun(github, matrix, { commit = 12, failFast = false, event = 'schedule', nameOf } = {}) {
  const names = matrix.map(nameOf ?? ((values) => `test (${Object.values(values).join(', ')})`));
  const runId = github.addRun(commit, Object.fromEntries(names.map((_, index) => [index, null])), { event });
  return matrix.map((values, index) => {
    const job = Object.assign(github.jobs[runId][index], { name: names[index] });
    const strategy = { 'fail-fast': failFast, 'job-index': index, 'job-total': matrix.length };
    const leg = { values, runId, index, event, strategy, id: job.id };
    leg.is = (stage) => {
      const [conclusion, test] = STAGES[stage];
      Object.assign(job, { conclusion, status: conclusion ? 'completed' : 'in_progress' });
      job.steps = stepsFrom(['Test', test]);
      return leg;
    };
    return leg.is('running');
  });
}

/** What an issue says at its top of where it fails, without the markup. */
export const whereIn = ({ body }) =>
  /^<!-- firstbad-places -->\s+\*\*Where:\*\*([^]*?)<!--/.exec(parseBody(body).page)?.[1].replaceAll('`', '').trim();

export const placesIn = ({ body }) =>
  Object.fromEntries(parseBody(body).marker.places.map(({ listedAs, state }) => [listedAs, state]));
