import { existsSync, statSync, type BigIntStats } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { convertPathToPattern, glob } from 'tinyglobby';
import { WRITERS } from '../../runners/all.ts';
import type { ReportSource } from '../../runners/junit/read.ts';
import type { Place } from '../../runners/reading/output.ts';

export interface ReportFile {
  path: string;
  stats: BigIntStats;
  /** The runner that was asked to write it, into a folder of ours. */
  askedOf?: string;
}

/** What one entry of `junit` matches, in each place that it may mean, the likeliest first. */
export interface Matches {
  glob: string;
  places: ReportFile[][];
}

const MANIFESTS = [
  'package.json',
  'pom.xml',
  'build.gradle',
  'build.gradle.kts',
  'Cargo.toml',
  'go.mod',
  'pyproject.toml',
  'composer.json',
  'Gemfile',
];

/** The path from `root` with forward slashes, or nothing if it lies outside. */
export function pathWithin(root: string, path: string): string | undefined {
  const inner = relative(root, path).replaceAll(sep, '/');
  return isAbsolute(inner) || inner === '..' || inner.startsWith('../') ? undefined : inner;
}

export function statsOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** `userRoot` is the user's checkout, which an absolute glob names even when the test runs in a worktree. */
export async function findReports(
  globs: readonly string[],
  place: Place,
  userRoot: string,
  signal?: AbortSignal,
): Promise<Matches[]> {
  const excluded = globs.filter((entry) => entry.startsWith('!')).map((entry) => entry.slice(1));
  const matches: Matches[] = [];
  for (const entry of globs.filter((candidate) => !candidate.startsWith('!'))) {
    const inner = isAbsolute(entry) ? pathWithin(userRoot, entry) : entry;
    const bases = isAbsolute(entry) ? [place.root, userRoot] : [place.directory, place.root];
    const places: ReportFile[][] = [];
    for (const base of new Set(inner === undefined ? [userRoot] : bases)) {
      const paths = await expand(inner ?? entry, excluded, base, signal);
      places.push(
        paths.sort().flatMap((path) => {
          const stats = statsOf(path);
          return stats?.isFile() ? [{ path, stats }] : [];
        }),
      );
    }
    matches.push({ glob: entry, places });
  }
  return matches;
}

async function expand(
  entry: string,
  excluded: readonly string[],
  cwd: string,
  signal: AbortSignal | undefined,
): Promise<string[]> {
  const asWritten = statsOf(resolve(cwd, entry));
  if (asWritten?.isFile()) return [resolve(cwd, entry)];
  // Brackets are part of a folder's name here, as in "Program Files (x86)", and never a regular expression.
  const pattern = asWritten ? `${convertPathToPattern(entry || '.')}/**/*.xml` : entry.replace(/[()|]/g, '\\$&');
  const unsearched = ['.git', 'node_modules'].filter((name) => !entry.includes(name)).map((name) => `**/${name}/**`);
  const options = { cwd, signal, absolute: true, dot: true, expandDirectories: false, extglob: false };
  const paths = await glob(pattern, { ...options, ignore: [...unsearched, ...excluded] });
  signal?.throwIfAborted();
  return paths.map((path) => resolve(path));
}

export function sourceOf({ path, askedOf }: ReportFile, { root, directory }: Place): ReportSource {
  let folder = dirname(path);
  while (pathWithin(root, folder) && !MANIFESTS.some((name) => existsSync(join(folder, name))))
    folder = dirname(folder);
  const module = askedOf ? '' : (pathWithin(root, folder) ?? '');
  const bases = new Set([...(module ? [folder] : []), directory, root]);
  const locate = (file: string) => {
    const found = [...bases].map((base) => resolve(base, file)).find((candidate) => statsOf(candidate)?.isFile());
    return found && pathWithin(root, found);
  };
  const inner = askedOf ?? pathWithin(root, path) ?? path;
  return { path: inner, module, locate, writer: askedOf ?? WRITERS.find(({ leaves }) => leaves?.test(inner))?.name };
}
