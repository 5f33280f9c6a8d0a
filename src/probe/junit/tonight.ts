import { resolve } from 'node:path';
import { Git } from '../../git/git.ts';
import type { Span } from '../../job/traces.ts';
import type { Place } from '../../runners/reading/output.ts';
import type { TestResults } from '../../runners/results/schema.ts';
import { findReports, pathWithin, statsOf, type ReportFile } from './files.ts';
import { readReports, type ReportSettings } from './read.ts';

/** The nightly's output is not at hand, so nothing says that it ran to its end. */
export const TONIGHTS_ENDING = { failed: true, output: undefined, hasAllReports: false };

/** A file from before HEAD last moved is of another commit, such as the last one that an earlier hunt tested. */
export async function tonightsSpan(git: Git, step: Span | undefined): Promise<Span> {
  const committedAt = Number(await git.ask(['log', '--max-count=1', '--format=%ct', 'HEAD', '--'])) * 1000;
  // A pull or a reset moves the branch and leaves the file HEAD alone.
  const paths = await git.run(['rev-parse', '--git-path', 'HEAD', '--git-path', 'logs/HEAD']);
  const movedAt = paths
    .trim()
    .split('\n')
    .map((path) => Number(statsOf(resolve(git.directory, path))?.mtimeMs ?? 0));
  return { began: Math.max(committedAt, ...movedAt, Math.floor(step?.began ?? 0)), ended: step?.ended ?? Infinity };
}

export const isWithin = ({ began, ended }: Span, time: bigint): boolean => time >= began && time < ended;

/** What the JUnit reports that lie in the checkout before the hunt say, if they are tonight's. */
export async function readTonightsReports(
  place: Place,
  settings: ReportSettings,
  signal?: AbortSignal,
  step?: Span,
): Promise<TestResults | undefined> {
  const matches = await findReports(settings.junit, place, place.root, signal);
  if (matches.every(({ places }) => places.flat().length === 0)) return undefined;

  const git = new Git(place.root, { signal });
  const span = await tonightsSpan(git, step);
  const unchanged = new Set(await git.fields(['ls-files', '-z']));
  for (const entry of await git.fields(['status', '-z', '--porcelain', '--no-renames', '--untracked-files=no']))
    unchanged.delete(entry.slice('XY '.length));
  const isTonights = ({ path, stats }: ReportFile) =>
    isWithin(span, stats.mtimeMs) && !unchanged.has(pathWithin(place.root, path) ?? '');

  const files = matches.flatMap(
    ({ places }) => places.map((found) => found.filter(isTonights)).find(({ length }) => length > 0) ?? [],
  );
  return readReports(files, place, TONIGHTS_ENDING, settings, signal);
}
