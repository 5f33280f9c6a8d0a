// Whole suites on real test runners, hunted by the built command and by `git bisect run`.
import { join } from 'node:path';
import { execa } from 'execa';
import { linesOf, newFolder } from './real/folders.ts';
import { gitBisect, inside, realHunt, type Measured } from './real/hunts.ts';
import { LOCK, project, REPORT, TESTS, type ProjectPlan, type Runner } from './real/projects.ts';
import type { Repository } from './real/repository.ts';

export interface Trial extends ProjectPlan {
  runner: Runner;
  suiteSeconds: number;
}

export interface SuiteHunt extends Measured {
  right: boolean;
  /** The tests executed, in whole suites. */
  suites: number;
  setups: number;
}

const envFor = (suiteSeconds: number) => ({
  EXECUTED: join(newFolder(), 'executed'),
  SETUPS: join(newFolder(), 'setups'),
  TEST_MS: String((1000 * suiteSeconds) / TESTS),
  // Python finds the user's packages through HOME, and takes two files of one size and second for the same.
  HOME: process.env.HOME,
  PYTHONDONTWRITEBYTECODE: '1',
  // Whatever else is installed on this machine would add to each start.
  PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1',
  npm_config_update_notifier: 'false',
});

async function counting(
  trial: Trial,
  hunt: (repository: Repository, env: ReturnType<typeof envFor>) => Promise<Measured>,
): Promise<SuiteHunt> {
  const [repository, env] = [project(trial.runner, trial), envFor(trial.suiteSeconds)];
  const { commit, runs, seconds } = await hunt(repository, env);
  const counts = { suites: linesOf(env.EXECUTED).length / TESTS, setups: linesOf(env.SETUPS).length };
  // These hunts take minutes each, so they show some progress.
  console.error(
    `${trial.runner.run}, ${trial.size} commits: ${runs} runs, ${counts.suites} suites, ${seconds.toFixed(0)} s`,
  );
  return { commit, runs, seconds, ...counts, right: commit === repository.ids[trial.culprit] };
}

export const withGit = (trial: Trial) =>
  counting(trial, (repository, env) => gitBisect(repository, trial.runner.run, env));

export const withRunAlone = (trial: Trial) =>
  counting(trial, (repository, env) => realHunt(repository, trial.runner.run, [], env));

/** The nightly runs first and leaves its report. That run is not counted. */
export const withTonightsReport = (trial: Trial) =>
  counting(trial, async (repository, env) => {
    await execa('sh', ['-c', trial.runner.runWithReport], inside(repository, envFor(trial.suiteSeconds)));
    return realHunt(repository, trial.runner.runWithReport, ['--junit', REPORT], env);
  });

const SETUP = 'echo setup >> "$SETUPS"; sleep 2';

/** Git's script has to set up before every run. */
export const setupsWithGit = (trial: Trial) =>
  counting(trial, (repository, env) => gitBisect(repository, `${SETUP}; ${trial.runner.run}`, env));

export const withSetupPaths = (trial: Trial) =>
  counting(trial, (repository, env) =>
    realHunt(repository, trial.runner.run, ['--setup', SETUP, '--setup-paths', LOCK], env),
  );
