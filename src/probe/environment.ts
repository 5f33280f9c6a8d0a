import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GIT_LOCATION_VARIABLES } from '../git/git.ts';

// An action gets these and a `run:` step does not. The OIDC request token has the runtime token's value.
const ACTION_ONLY = /^(INPUT_|ACTIONS_(RUNTIME_|RESULTS_|CACHE_|ID_TOKEN_))/;
const COMMAND_FILES = ['GITHUB_OUTPUT', 'GITHUB_ENV', 'GITHUB_PATH', 'GITHUB_STATE', 'GITHUB_STEP_SUMMARY'];

interface Surroundings {
  stage: 'setup' | 'run';
  commit: string;
  directory: string;
  scratch: string;
  /** The user's checkout, and the one in which the test runs. They differ under `isolate`. */
  userRoot: string;
  testRoot: string;
}

export function scriptEnvironment({ commit, directory, scratch, userRoot, testRoot }: Surroundings): NodeJS.ProcessEnv {
  const allowed = Object.entries(process.env).filter(
    ([name]) => !ACTION_ONLY.test(name) && !GIT_LOCATION_VARIABLES.test(name),
  );
  const env: NodeJS.ProcessEnv = { ...Object.fromEntries(allowed), FIRSTBAD_COMMIT: commit, PWD: directory };
  for (const name of COMMAND_FILES.filter((variable) => variable in env)) {
    env[name] = join(scratch, name.toLowerCase());
    writeFileSync(env[name], '');
  }
  // Otherwise a script that goes by this variable would test the user's checkout at every commit.
  if (env.GITHUB_WORKSPACE === userRoot) env.GITHUB_WORKSPACE = testRoot;
  return env;
}
