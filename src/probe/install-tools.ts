import { join } from 'node:path';
import { execa } from 'execa';
import type { InstallProblem } from '../dependencies/install.ts';
import { diagnose, problem } from '../dependencies/problems.ts';
import type { Shelf } from '../dependencies/shelf.ts';
import type { Tools } from '../dependencies/tools.ts';
import type { Git } from '../git/git.ts';
import { scriptEnvironment } from './script/environment.ts';
import { chooseShell } from './script/shell.ts';
import { runStage, succeeded, type StageCall, type StageFacts, type StageSettings } from './stage.ts';

const LONGEST_INSTALL_MS = 15 * 60_000;
const LONGEST_QUESTION_MS = 2 * 60_000;

type Call = Pick<StageCall, 'commit' | 'scratch' | 'signal' | 'log'>;

/** Runs a stage that installs, and reads from its output why it failed. */
export async function diagnosed(
  log: StageCall['log'],
  run: (log: StageCall['log']) => Promise<StageFacts>,
): Promise<{ facts: StageFacts; problem: InstallProblem | undefined }> {
  let output = '';
  const facts = await run((text) => {
    output += text;
    log(text);
  });
  const { ending } = facts;
  return { facts, problem: succeeded(ending) ? undefined : diagnose(output, { timedOut: ending.kind === 'timeout' }) };
}

/** Package managers get the environment and the limits that `setup` would. */
export function installTools(git: Git, shelf: Shelf, call: Call, settings: StageSettings): Tools {
  const { commit, scratch, signal } = call;
  const { userRoot, redact } = settings;
  const testRoot = git.directory;
  const env = scriptEnvironment({ stage: 'setup', commit, directory: testRoot, scratch, userRoot, testRoot });
  return {
    ...{ git, shelf, scratch, env, signal },
    async install(script, subdirectory, extra) {
      const own = {
        ...settings,
        subdirectory,
        shell: chooseShell(undefined),
        timeoutMs: Math.min(settings.timeoutMs, LONGEST_INSTALL_MS),
      };
      const outcome = await diagnosed(call.log, async (log) => {
        const stage = await runStage({ ...call, stage: 'setup', script, env: extra, testRoot, log }, own);
        stage.endLeftovers();
        return stage.facts;
      });
      return outcome.problem;
    },
    async ask([program, ...args], folder, extra) {
      const cwd = join(testRoot, folder);
      const result = await execa(program!, args, {
        cwd,
        env: { ...env, PWD: cwd, ...extra },
        extendEnv: false,
        stdin: 'ignore',
        reject: false,
        cancelSignal: AbortSignal.any([signal]),
        timeout: Math.min(settings.timeoutMs, LONGEST_QUESTION_MS),
      });
      signal.throwIfAborted();
      if (!result.failed) return { output: result.stdout };
      if (result.code === 'ENOENT') return { problem: problem('no-client', program) };
      return { problem: diagnose(redact(result.stderr), result) };
    },
  };
}
