import { createReadStream } from 'node:fs';
import { codeOf, quoted } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { NotJunit } from '../../runners/junit/cases.ts';
import { JunitResults, type RunEnding } from '../../runners/junit/read.ts';
import { MalformedXml } from '../../runners/junit/xml.ts';
import type { Place } from '../../runners/reading/output.ts';
import type { TestResults } from '../../runners/results/schema.ts';
import type { Redact } from '../../secrets.ts';
import { sourceOf, type ReportFile } from './files.ts';

export interface ReportSettings {
  junit: readonly string[];
  redact: Redact;
  warn: (message: string) => void;
}

const warned = new WeakMap<ReportSettings['warn'], Set<string>>();
const MOST_WARNINGS = 10;

/** Once in a hunt, though the same may be wrong in each of its runs. */
export function warnOfReport({ warn, redact }: ReportSettings, problem: string): void {
  const said = warned.get(warn) ?? new Set();
  warned.set(warn, said);
  if (said.has(problem) || said.size >= MOST_WARNINGS) return;
  said.add(problem);
  warn(redact(`junit: ${problem}. In such a run, the output and the exit code decide.`));
}

/** Gives nothing unless every report is whole: the failure that matters may be in the one that is not. */
export async function readReports(
  files: readonly ReportFile[],
  place: Place,
  ending: RunEnding,
  settings: ReportSettings,
  signal?: AbortSignal,
): Promise<TestResults | undefined> {
  const refuse = (problem: string) => void warnOfReport(settings, problem);
  const paths = new Map(files.map((file) => [file.path, file]));
  if (paths.size > LIMITS.junitFiles) return refuse(`a run wrote more than ${LIMITS.junitFiles} reports`);
  if ([...paths.values()].reduce((sum, { stats }) => sum + Number(stats.size), 0) > LIMITS.junitBytes)
    return refuse(`a run wrote more than ${LIMITS.junitBytes / 1024 ** 3} GB of reports`);

  const results = new JunitResults(place.root, settings.redact, place);
  const foreign: string[] = [];
  for (const [path, file] of paths) {
    const source = sourceOf(file, place);
    try {
      await results.read(source, createReadStream(path, { signal }));
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof NotJunit) foreign.push(source.path);
      else if (error instanceof MalformedXml) return refuse(`${quoted(source.path)} ${error.message}`);
      else if (codeOf(error)) return refuse(`${quoted(source.path)} cannot be read (${String(codeOf(error))})`);
      else throw error;
    }
  }
  if (foreign.length < paths.size) return results.finish(ending);
  return foreign[0] === undefined ? undefined : refuse(`${quoted(foreign[0])} is XML, but no JUnit report`);
}
