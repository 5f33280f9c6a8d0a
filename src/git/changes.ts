import { quoted, UserError } from '../errors.ts';
import { GitFailure, literal, type Git } from './git.ts';

export interface FileChange {
  path: string;
  /** Git's letter: A, D, M or T. */
  status: string;
  /** The file's content before and after. All zeros where there is no file. */
  from: string;
  to: string;
}

export interface CommitChanges {
  id: string;
  files: FileChange[];
}

/** What each commit changed, newest first, in one pass. It reads trees alone, so a partial clone fetches no files. */
export async function readChanges(git: Git, logArguments: readonly string[]): Promise<CommitChanges[]> {
  const fields = await git.fields([
    'log',
    '-z',
    '--raw',
    '--no-abbrev',
    '--no-renames',
    '--format=%H',
    ...logArguments,
  ]);
  const commits: CommitChanges[] = [];
  for (let i = 0; i < fields.length; i++) {
    const field = fields[i]!.trim();
    if (!field.startsWith(':')) {
      commits.push({ id: field, files: [] });
      continue;
    }
    const [, , from, to, status] = field.split(' ');
    commits.at(-1)!.files.push({ path: fields[++i]!, status: status!, from: from!, to: to! });
  }
  return commits;
}

const AGAINST_FIRST_PARENT = '--diff-merges=first-parent';

export async function changesOf(git: Git, commit: string): Promise<FileChange[]> {
  return (await readChanges(git, ['--max-count=1', AGAINST_FIRST_PARENT, commit, '--']))[0]?.files ?? [];
}

/** The commits of a range that change any of `pathspecs`. A merge counts by what it brings to its first parent. */
export async function changesWithin(git: Git, range: readonly string[], pathspecs: readonly string[]) {
  const commits = await readChanges(git, [
    '--full-history',
    '--topo-order',
    AGAINST_FIRST_PARENT,
    ...range,
    '--',
    ...pathspecs,
  ]);
  return commits.filter(({ files }) => files.length > 0);
}

export async function commitsTouching(git: Git, range: readonly string[], pathspecs: readonly string[]) {
  try {
    return new Set((await changesWithin(git, range, pathspecs)).map(({ id }) => id));
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    throw new UserError(
      `paths: ${quoted(pathspecs.join(' '))} cannot be used (${error.message}). Give pathspecs from the repository's root.`,
    );
  }
}

/** The lines that a commit adds to and removes from the given files. */
export async function changedLines(git: Git, commit: string, paths: readonly string[]) {
  const flags = ['--max-count=1', '--format=', '--unified=0', '--no-ext-diff', '--no-textconv', AGAINST_FIRST_PARENT];
  const lines = await git.lines(['log', '--patch', ...flags, commit, '--', ...paths.map(literal)]);
  const marked = (sign: string) => lines.filter((line) => line.startsWith(sign) && !line.startsWith(sign.repeat(3)));
  return { added: marked('+').join('\n'), removed: marked('-').join('\n') };
}

/** The other names that files have had within a range. */
export async function formerNames(git: Git, range: readonly string[], paths: readonly string[]): Promise<string[]> {
  const names = new Set<string>();
  for (const path of paths) {
    const log = ['log', '-z', '--follow', '--name-status', '--diff-filter=R', '--format=', ...range, '--', path];
    // A status, the old path and the new one.
    for (const [index, field] of (await git.fields(log)).entries()) if (index % 3 === 1) names.add(field);
  }
  return [...names].filter((name) => !paths.includes(name));
}
