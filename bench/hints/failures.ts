import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { OutputDigest } from '../../src/probe/output/digest.ts';
import type { Run } from '../../src/probe/run.ts';
import { ResultsReader } from '../../src/runners/reading/output.ts';
import { plainText } from '../../src/runners/reading/plain-text.ts';
import { seeded } from '../random.ts';
import { timed } from '../real/hunts.ts';
import type { Repository } from '../real/repository.ts';
import { drawSlips, type Slip } from './slips.ts';

interface Printed {
  code: number | undefined;
  output: string;
}

export interface Sample {
  /** How the suite does at HEAD as it is. */
  unchanged: Printed;
  /** Every slip that was tried, whether or not the suite caught it. */
  tried: (Slip & Printed)[];
}

const TRIES_FOR_A_SLIP = 4;
// A slip may make a loop endless.
const PATIENCE = { factor: 3, leastMs: 20_000 };
const asItIs = (text: string) => text;

/** What a hunt would keep of that output. */
export function readPrinted({ code, output }: Printed, root: string): Omit<Run, 'id' | 'commit'> {
  const failed = code !== 0;
  const digest = new OutputDigest({ failurePattern: undefined, metricPattern: undefined, redact: asItIs }, () => {});
  const reader = new ResultsReader({ root, directory: root }, asItIs);
  digest.read(`${output}\n`, false);
  reader.read(`${output}\n`, 'stdout');
  const ending = { kind: 'exit', code: code ?? 1 } as const;
  return { ...digest.finish({ failed }), stage: 'run', ending, results: reader.finish({ failed }), milliseconds: 1000 };
}

/** The slips that made the suite fail in a way that it does not without them. */
export function caught({ unchanged, tried }: Sample, root: string): Sample['tried'] {
  const failing = (printed: Printed) => readPrinted(printed, root).results?.failed.map(({ id }) => id) ?? [];
  const before = new Set(failing(unchanged));
  return tried.filter((slip) => slip.code && (unchanged.code === 0 || failing(slip).some((id) => !before.has(id))));
}

/** Runs the suite at HEAD once for each slip. The output is kept in the clone's git folder, and used again. */
export async function sampleFailures(project: Repository, good: string, command: string, wanted: number) {
  if (project.git('status', '--porcelain', '--untracked-files=no') !== '')
    throw new Error(`${project.path} has changes. Commit or undo them first.`);
  const store = join(project.path, '.git', `slips-${project.git('rev-parse', '--short=12', 'HEAD')}.json`);
  const kept = existsSync(store) ? (JSON.parse(readFileSync(store, 'utf8')) as Sample) : undefined;
  const isEnough = (sample: Sample) =>
    sample.tried.length >= wanted * TRIES_FOR_A_SLIP || caught(sample, project.path).length >= wanted;
  if (kept && isEnough(kept)) return kept;

  const { result: unchanged, seconds } = await timed(() => runSuite(project, command));
  const sample = kept ?? { unchanged, tried: [] };
  const patience = Math.max(PATIENCE.leastMs, PATIENCE.factor * seconds * 1000);
  for (const slip of [...drawSlips(project, good, seeded(11))].slice(sample.tried.length)) {
    const file = join(project.path, slip.path);
    const lines = readFileSync(file, 'utf8').split('\n');
    try {
      writeFileSync(file, lines.with(slip.line - 1, slip.text).join('\n'));
      sample.tried.push({ ...slip, ...(await runSuite(project, command, patience)) });
    } finally {
      writeFileSync(file, lines.join('\n'));
    }
    writeFileSync(store, JSON.stringify(sample));
    if (isEnough(sample)) break;
  }
  return sample;
}

async function runSuite({ path }: Repository, command: string, patience?: number): Promise<Printed> {
  const suite = execa('sh', ['-c', command], { cwd: path, all: true, reject: false, detached: true, stdin: 'ignore' });
  const timer = patience === undefined ? undefined : setTimeout(() => process.kill(-suite.pid!, 'SIGKILL'), patience);
  const { exitCode, all } = await suite;
  clearTimeout(timer);
  return { code: exitCode, output: plainText(all) };
}
