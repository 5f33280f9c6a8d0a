import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import type { Report } from '../../src/formats/report.ts';
import { cleanEnv, linesOf, newFolder, PROJECT } from './folders.ts';
import type { Repository } from './repository.ts';

export const CLI = join(PROJECT, 'dist', 'cli.js');

export interface Measured {
  commit: string | null;
  runs: number;
  seconds: number;
}

type Env = Record<string, string | undefined>;

const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>{const u=process.resourceUsage();console.error("usage",u.maxRSS,u.userCPUTime+u.systemCPUTime)})';

export const inside = ({ path }: Repository, env: Env = {}) =>
  ({ cwd: path, env: { ...cleanEnv(), ...env }, extendEnv: false, reject: false, stdin: 'ignore' }) as const;

export async function timed<T>(work: () => Promise<T> | T): Promise<{ result: T; seconds: number }> {
  const began = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - began) / 1000 };
}

/** The built command, with commit 0 as the good one. */
export async function firstbad(repository: Repository, run: string, flags: readonly string[] = [], env?: Env) {
  const inputs = ['--json', '--good', repository.ids[0]!, '--run', run, '--pinpoint', 'false', ...flags];
  const { result, seconds } = await timed(() =>
    execa(process.execPath, ['--import', REPORT_USAGE, CLI, ...inputs], inside(repository, env)),
  );
  if (!result.stdout) throw new Error(result.stderr);
  const [, kibibytes, microseconds] = /usage (\d+) (\d+)/.exec(result.stderr)!;
  return {
    json: result.stdout,
    seconds,
    megabytes: (Number(kibibytes) * 1024) / 1e6,
    processorMs: Number(microseconds) / 1000,
  };
}

export async function realHunt(...args: Parameters<typeof firstbad>) {
  const { json, ...measured } = await firstbad(...args);
  const report = JSON.parse(json) as Report;
  return { ...measured, report, runs: report.runs, commit: report.commit };
}

/** The same with `git bisect run`, from start to reset, under the same shell. */
export async function gitBisect(repository: Repository, run: string, env?: Env): Promise<Measured> {
  const folder = newFolder();
  const [script, calls] = [join(folder, 'script'), join(folder, 'calls')];
  writeFileSync(script, `echo run >> "${calls}"\n${run}\n`);
  const commands = [
    `git bisect start HEAD ${repository.ids[0]} > /dev/null`,
    `git bisect run bash -e "${script}" > /dev/null 2>&1`,
    'git rev-parse refs/bisect/bad',
    'git bisect reset > /dev/null',
  ];
  const { result, seconds } = await timed(() => execa('sh', ['-c', commands.join('; ')], inside(repository, env)));
  return { commit: result.stdout, seconds, runs: linesOf(calls).length };
}
