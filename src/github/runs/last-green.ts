import type { NightRecord } from '../../investigate/night-record.ts';
import type { GitHub } from '../api/client.ts';
import type { Tested } from '../runner.ts';
import { earlierRuns, type WorkflowRun } from './earlier-runs.ts';
import { readLogStart, type LogStart } from './job-log.ts';
import type { Job } from './jobs.ts';
import { RunJudge } from './run-judge.ts';
import type { Tonight } from './tonight.ts';

export interface GreenRun {
  commit: string;
  url: string;
  startedAt: string;
  job?: Job;
  log?: LogStart;
}

export interface GreenSearch {
  tested: Tested;
  tonight: Tonight;
  isUsable: (commit: string) => Promise<boolean>;
  /** How many red runs to open in search of a green one, in case the test passed in one. Each costs a request. */
  failedRunsToOpen: number;
}

const MOST_NIGHTS = 30;
// Each costs a log and a fetch, and after a force-push none will do.
const MOST_UNUSABLE = 5;

/** The newest run on this branch in which the test passed, and the nights up to it. */
export async function findLastGreen(
  github: GitHub,
  search: GreenSearch,
): Promise<(NightRecord & { green: GreenRun }) | undefined> {
  const { tested, tonight } = search;
  const run = (await github.api.actions.getWorkflowRun({ ...github.repo, run_id: tested.runId })).data;
  const judge = new RunJudge(github, tonight, run.event);
  const runs = earlierRuns(github, run, tested);
  const found = await firstGreen(github, runs, judge, search);
  if (!found) return undefined;

  const { green, nights } = found;
  try {
    for await (const earlier of runs) {
      // A run by hand may have been given anything to test.
      if (earlier.event === 'workflow_dispatch' && run.event !== earlier.event) continue;
      if (earlier.head_branch !== found.branch) continue;
      const judged = judge.surelyPassed(earlier) ? { attempts: [true] } : await judge.open(earlier);
      if (!judged) break;
      if (nights.push(...judged.attempts) >= MOST_NIGHTS) break;
    }
  } catch {
    // The green run is known, and a shorter record is still a true one.
  }
  return { green, nights: nights.slice(0, MOST_NIGHTS) };
}

async function firstGreen(github: GitHub, runs: AsyncIterator<WorkflowRun>, judge: RunJudge, search: GreenSearch) {
  const { tested, isUsable } = search;
  let [redLeft, unusableLeft] = [search.failedRunsToOpen, MOST_UNUSABLE];
  // Leaving a `for await` would end the list, which the caller goes on with.
  for (let next = await runs.next(); !next.done && unusableLeft > 0; next = await runs.next()) {
    const run = next.value;
    const isRed = run.conclusion !== 'success';
    if (isRed && redLeft <= 0) continue;
    const judged = await judge.open(run);
    if (!judged) break;
    if (isRed && judged.attempts.length > 0) redLeft--;
    if (!judged.attempts[0]) continue;

    const { job, attempts } = judged;
    const log = job && (await readLogStart(github, job.id));
    const commit = commitTestedIn(run, log, tested);
    if (commit !== undefined && (await isUsable(commit))) {
      const startedAt = job?.started_at ?? run.run_started_at ?? run.created_at;
      return { green: { commit, url: run.html_url, startedAt, job, log }, nights: attempts, branch: run.head_branch };
    }
    unusableLeft--;
  }
  return undefined;
}

/** A run's `head_sha` is the commit that set it off. Only its log says what a checkout with a `ref` made of that. */
function commitTestedIn(run: WorkflowRun, log: LogStart | undefined, tested: Tested): string | undefined {
  const checkouts = log?.checkouts ?? [];
  const hasRef = tested.commit !== tested.event.commit || tested.branch !== tested.event.branch;
  if (checkouts.length === 0) {
    const isOnTestedBranch = tested.branch !== tested.event.branch && run.head_branch === tested.branch;
    return !hasRef || isOnTestedBranch ? run.head_sha : undefined;
  }
  const fitting = checkouts.filter(({ branch = tested.branch }) => branch === tested.branch);
  // A job may check out the repository twice, for its scripts and for what it tests.
  return (fitting.find(({ commit }) => (commit !== run.head_sha) === hasRef) ?? fitting[0])?.commit;
}
