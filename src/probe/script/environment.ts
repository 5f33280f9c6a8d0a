import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { GIT_LOCATION_VARIABLES } from '../../git/git.ts';
import { createRedactor, type Redact } from '../../secrets.ts';
import { parseEnvFile, readCommandFile, withExports } from './exports.ts';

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
  /** Is told of the secrets that `setup` exports. */
  redact?: Redact;
  /** For `setup`: it goes on from an earlier script of the same stage. */
  follows?: boolean;
}

export const commandFile = (scratch: string, stage: Surroundings['stage'], name: string): string =>
  join(scratch, `${stage}-${name.toLowerCase()}`);

/** `setup` and `run` are like two steps of a job: what the first adds to GITHUB_ENV and GITHUB_PATH, the second gets. */
export function scriptEnvironment(
  { stage, commit, directory, scratch, userRoot, testRoot, redact, follows }: Surroundings,
  inherited = process.env,
): NodeJS.ProcessEnv {
  const fileOf = (owner: Surroundings['stage'], name: string) => commandFile(scratch, owner, name);
  let env: NodeJS.ProcessEnv = Object.fromEntries(
    Object.entries(inherited).filter(([name]) => !ACTION_ONLY.test(name) && !GIT_LOCATION_VARIABLES.test(name)),
  );
  if (stage === 'run' || follows) {
    const variables = parseEnvFile(readCommandFile(fileOf('setup', 'GITHUB_ENV')));
    const folders = readCommandFile(fileOf('setup', 'GITHUB_PATH')).split(/\r?\n/);
    env = withExports(env, { variables, folders }, process.platform);
    for (const value of secretsAmong(variables)) redact?.(`::add-mask::${value}`);
  }
  env = { ...env, FIRSTBAD_COMMIT: commit, PWD: directory };
  for (const name of COMMAND_FILES.filter((variable) => variable in env)) {
    env[name] = fileOf(stage, name);
    const isHandedOn = follows === true && ['GITHUB_ENV', 'GITHUB_PATH'].includes(name);
    writeFileSync(env[name], isHandedOn ? `${readCommandFile(env[name])}\n` : '');
  }
  // Otherwise a script that goes by this variable would test the user's checkout at every commit.
  if (env.GITHUB_WORKSPACE && relative(userRoot, realPathOf(env.GITHUB_WORKSPACE)) === '')
    env.GITHUB_WORKSPACE = testRoot;
  return env;
}

const realPathOf = (path: string): string => (existsSync(path) ? realpathSync.native(path) : path);

function secretsAmong(variables: Record<string, string>): string[] {
  const mask = createRedactor([], variables);
  const lines = Object.values(variables).flatMap((value) => value.split('\n').map((line) => line.trim()));
  return lines.filter((line) => line !== '***' && mask(line) === '***');
}
