import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { memoize } from '../memoize.ts';
import { ResultsReader } from '../runners/reading/output.ts';
import { againstCaches } from '../runners/tasks/javascript.ts';
import { UnaskedReports } from './junit/unasked.ts';
import { ReportWatch } from './junit/watch.ts';
import { OutputDigest, type OutputSettings } from './output/digest.ts';
import { faultAmong } from './output/faults.ts';
import type { Ending, Run } from './run.ts';
import { scriptEnvironment } from './script/environment.ts';
import type { ProcessGroups } from './script/process-groups.ts';
import { runScript } from './script/script.ts';
import { writeScript, type Shell } from './script/shell.ts';

export interface StageSettings extends OutputSettings {
  shell: Shell;
  subdirectory: string;
  timeoutMs: number;
  userRoot: string;
  groups: ProcessGroups;
  junit: readonly string[];
  badExitCodes: readonly number[];
  warn: (message: string) => void;
}

export interface StageCall {
  stage: Run['stage'];
  script: string;
  /** Added to the script's environment. */
  env?: Readonly<Record<string, string | undefined>>;
  /** It goes on from an earlier script of `setup`, and gets what that exported. */
  follows?: boolean;
  commit: string;
  /** The results are to name every test, in order. */
  lists?: boolean;
  testRoot: string;
  scratch: string;
  signal: AbortSignal;
  log: (text: string) => void;
}

export type StageFacts = Pick<Run, 'stage' | 'ending'> & Partial<Run>;

export const succeeded = (ending: Ending): boolean => ending.kind === 'exit' && ending.code === 0;

export interface StageResult {
  facts: StageFacts;
  endLeftovers: () => void;
}

/** Runs `setup` or `run` once. The caller decides when to end what the script left running. */
export async function runStage(call: StageCall, settings: StageSettings): Promise<StageResult> {
  const { stage, testRoot, signal } = call;
  const directory = join(testRoot, settings.subdirectory);
  if (!existsSync(`${directory}/.`)) {
    const ending = { kind: 'not-run', cause: 'no-directory', path: settings.subdirectory } as const;
    return { facts: { stage, ending }, endLeftovers: () => {} };
  }
  if (stage === 'setup') return runAndReadOutput(call, directory, settings);

  const place = { root: testRoot, directory, lists: call.lists };
  const reader = new ResultsReader(place, settings.redact);
  const reports =
    settings.junit.length > 0
      ? new ReportWatch(place, settings, signal)
      : new UnaskedReports(place, call.scratch, settings, signal);
  let result: StageResult | undefined;
  try {
    await reports.begin();
    const ask = (env: NodeJS.ProcessEnv) => ({
      ...againstCaches(env),
      ...(reports instanceof UnaskedReports && reports.variables(env)),
    });
    result = await runAndReadOutput(call, directory, settings, { reader, ask });
    const failed = !succeeded(result.facts.ending);
    const output = reader.finish({ failed });
    const reported = await reports.read({ failed, output });
    // A runner that writes a report may print nothing of why a test failed.
    const fault = result.facts.fault ?? (failed ? faultAmong(reported?.failed ?? []) : undefined);
    const exists = memoize((file: string) => [directory, testRoot].some((folder) => existsSync(join(folder, file))));
    const results = reader.withComplaints(reported ?? output, { failed, exists });
    return { ...result, facts: { ...result.facts, results, fault } };
  } catch (error) {
    result?.endLeftovers();
    throw error;
  } finally {
    reports.close();
  }
}

interface Listeners {
  reader: ResultsReader;
  /** Gives the variables that make runners tell more. */
  ask: (env: NodeJS.ProcessEnv) => NodeJS.ProcessEnv;
}

async function runAndReadOutput(
  { stage, script, env, follows, commit, testRoot, scratch, signal, log }: StageCall,
  directory: string,
  settings: StageSettings,
  { reader, ask }: Partial<Listeners> = {},
): Promise<StageResult> {
  const { shell, timeoutMs, userRoot, groups, redact } = settings;
  const digest = new OutputDigest(settings, log);
  // What goes wrong in reading, such as a pattern that takes too long, ends the script and is then thrown here.
  const unreadable = new AbortController();
  const own = {
    ...scriptEnvironment({ stage, commit, directory, scratch, userRoot, testRoot, redact, follows }),
    ...env,
  };
  const { ending, endLeftovers } = await runScript({
    command: writeScript(shell, script, join(scratch, stage)),
    env: { ...own, ...ask?.(own) },
    onLines: (text, continued, stream) => {
      if (unreadable.signal.aborted) return;
      try {
        digest.read(text, continued);
        if (!continued) reader?.read(text.endsWith('\n') ? text : `${text}\n`, stream);
      } catch (error) {
        unreadable.abort(error);
      }
    },
    directory,
    timeoutMs,
    signal: AbortSignal.any([signal, unreadable.signal]),
    groups,
  });
  return { facts: { stage, ending, ...digest.finish({ failed: !succeeded(ending) }) }, endLeftovers };
}
