import { readFile, realpath } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { glob } from 'tinyglobby';
import { Git } from '../git/git.ts';
import type { Span } from '../job/traces.ts';
import { LEFTOVERS } from '../runners/all.ts';
import type { Place } from '../runners/reading/output.ts';
import { testSchema, type Test } from '../runners/results/schema.ts';
import type { Leftover } from '../runners/selecting/leftover.ts';
import { discoverReports } from './junit/discover.ts';
import { statsOf } from './junit/files.ts';
import { readReports, type ReportSettings } from './junit/read.ts';
import { isWithin, TONIGHTS_ENDING, tonightsSpan } from './junit/tonight.ts';

const MOST_BYTES = 50 * 1024 ** 2;

/** The failures that runners left on disk since the checkout, and within `step` if that is known. */
export async function findLeftovers(
  place: Place,
  step: Span | undefined,
  settings: ReportSettings,
  signal: AbortSignal,
): Promise<Test[]> {
  const span = await tonightsSpan(new Git(place.root, { signal }), step);
  const noted = (await Promise.all(LEFTOVERS.map((leftover) => read(leftover, place, span)))).flat();
  if (noted.length > 0) return noted;

  const files = await discoverReports(place.root, ({ stats }) => isWithin(span, stats.mtimeMs), signal);
  const results = await readReports(files, place, TONIGHTS_ENDING, { ...settings, warn: () => {} }, signal);
  return results && !results.alsoFailed ? results.failed.map((test) => testSchema.parse(test)) : [];
}

async function read(leftover: Leftover, { root, directory }: Place, span: Span): Promise<Test[]> {
  const folders = leftover.isInTemp ? [await realpath(tmpdir())] : new Set([directory, root]);
  const paths = new Set<string>();
  for (const cwd of folders) {
    const options = { cwd, absolute: true, dot: true, expandDirectories: false, ignore: ['.git/**'] };
    for (const path of await glob(leftover.pattern, options)) paths.add(path);
  }
  const tests: Test[] = [];
  for (const path of paths) {
    const stats = statsOf(path);
    if (!stats || stats.size > MOST_BYTES || !isWithin(span, stats.mtimeMs)) continue;
    // One that was there before, as from a cache, may hold failures that are not this run's.
    if (leftover.accumulates && !isWithin(span, stats.birthtimeMs)) continue;
    try {
      tests.push(...leftover.read(await readFile(path, 'utf8'), root));
    } catch {
      // It is cut off or of another version, and the whole command will tell.
    }
  }
  return tests;
}
