import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { Git } from '../../git/git.ts';
import type { Place } from '../../runners/reading/output.ts';
import type { TestResults } from '../../runners/results/results.ts';
import { findReports, pathWithin, type ReportFile } from './files.ts';
import { readReports, type ReportSettings } from './read.ts';

/** What the JUnit reports that lie in the checkout before the hunt say, if they are tonight's. */
export async function readTonightsReports(
  place: Place,
  settings: ReportSettings,
  signal?: AbortSignal,
): Promise<TestResults | undefined> {
  const matches = await findReports(settings.junit, place, place.root, signal);
  if (matches.every(({ places }) => places.flat().length === 0)) return undefined;

  const git = new Git(place.root, { signal });
  const committedAt = Number(await git.ask(['log', '--max-count=1', '--format=%ct', 'HEAD', '--'])) * 1000;
  // A report from before HEAD last moved is of another commit, such as the last one that an earlier hunt tested.
  const head = resolve(place.root, (await git.run(['rev-parse', '--git-path', 'HEAD'])).trim());
  const since = Math.max(committedAt, Math.floor(statSync(head).mtimeMs));
  const unchanged = new Set(await git.fields(['ls-files', '-z']));
  for (const entry of await git.fields(['status', '-z', '--porcelain', '--no-renames', '--untracked-files=no']))
    unchanged.delete(entry.slice('XY '.length));
  const isTonights = ({ path, stats }: ReportFile) =>
    Number(stats.mtimeMs) >= since && !unchanged.has(pathWithin(place.root, path) ?? '');

  const files = matches.flatMap(
    ({ places }) => places.map((found) => found.filter(isTonights)).find(({ length }) => length > 0) ?? [],
  );
  // The nightly's output is not at hand, so nothing says that it ran to its end.
  return readReports(files, place, { failed: true, output: undefined, hasAllReports: false }, settings, signal);
}
