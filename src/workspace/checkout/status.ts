import { literal, type Git } from '../../git/git.ts';
import { SUBMODULE_MODE } from '../../git/hunks.ts';

export interface Status {
  head: string | undefined;
  branch: string | undefined;
  /** Paths in HEAD whose index entry or file differs from it. */
  changed: string[];
  /** Paths that the index has and HEAD has not. */
  added: string[];
  changedSubmodules: string[];
  untracked: string[];
  ignored: string[];
  /** Repositories that are no submodule. */
  repositories: string[];
}

const FIELDS_BEFORE_PATH: Record<string, number> = { '1': 8, u: 10, '?': 1, '!': 1 };
const STATUS = ['status', '--porcelain=v2', '-z', '--branch', '--no-ahead-behind', '--no-renames'];

/** Everything, or what lies at and below `paths`. */
export const readStatus = (git: Git, paths: readonly string[] = []): Promise<Status> =>
  parseStatus(git, ['--untracked-files=all', '--ignored=matching', '--', ...paths.map(literal)]);

/** Does not look through untracked folders, which may be huge. */
export const readTrackedStatus = (git: Git): Promise<Omit<Status, 'untracked' | 'ignored' | 'repositories'>> =>
  parseStatus(git, ['--untracked-files=normal']);

async function parseStatus(git: Git, flags: string[]): Promise<Status> {
  const status: Status = {
    head: undefined,
    branch: undefined,
    changed: [],
    added: [],
    changedSubmodules: [],
    untracked: [],
    ignored: [],
    repositories: [],
  };
  for (const entry of await git.fields([...STATUS, '--ignore-submodules=none', ...flags])) {
    const fields = entry.split(' ');
    const [kind = '', code, detail] = fields;
    const path = fields.slice(FIELDS_BEFORE_PATH[kind]).join(' ');
    if (kind === '#') {
      if (code === 'branch.oid' && detail !== '(initial)') status.head = detail;
      if (code === 'branch.head' && detail !== '(detached)') status.branch = `refs/heads/${detail}`;
    } else if (kind === '!') status.ignored.push(path.replace(/\/$/, ''));
    else if (path.endsWith('/')) status.repositories.push(path.slice(0, -1));
    else if (kind === '?') status.untracked.push(path);
    else if (detail?.startsWith('S')) status.changedSubmodules.push(path);
    else (kind === '1' && code?.includes('A') ? status.added : status.changed).push(path);
  }
  return status;
}

export interface IndexEntry {
  path: string;
  id: string;
  isSubmodule: boolean;
  isLink: boolean;
  isExecutable: boolean;
  /** Marked assume-unchanged or skip-worktree, so that `git status` does not show its edits. */
  unwatched: boolean;
}

export async function readIndex(git: Git): Promise<IndexEntry[]> {
  return (await git.fields(['ls-files', '-v', '--stage', '-z'])).map((entry) => {
    const [tag = '', mode, id = ''] = entry.split(' ', 3);
    return {
      path: entry.slice(entry.indexOf('\t') + 1),
      id,
      isSubmodule: mode === SUBMODULE_MODE,
      isLink: mode === '120000',
      isExecutable: mode === '100755',
      unwatched: /[a-zS]/.test(tag),
    };
  });
}

/** How the files differ from the index. */
export interface Differences {
  /** Changed or deleted. */
  modified: string[];
  /** Files, and the topmost folders with a slash at the end, empty ones too. Not what is ignored. */
  untracked: string[];
}

export async function listDifferences(git: Git): Promise<Differences> {
  const entries = await git.fields(['ls-files', '-tz', '--modified', '--others', '--exclude-standard', '--directory']);
  const tagged = (tag: string) => entries.filter((entry) => entry.startsWith(tag)).map((entry) => entry.slice(2));
  return { modified: [...new Set(tagged('C'))], untracked: tagged('?') };
}

/** What going from the index to a commit does to one path. */
export interface Change {
  path: string;
  kind: 'add' | 'modify' | 'delete';
  /** Blob ids, where they are known. */
  from?: string;
  to?: string;
  /** Whether it becomes a submodule, or was one if it is deleted. */
  isSubmodule: boolean;
}

/** `fromFiles` starts from the files as they are, not from the index. */
export async function listChanges(git: Git, commit: string, { fromFiles = false } = {}): Promise<Change[]> {
  const flags = ['--raw', '-z', '--no-renames', '--no-abbrev', '--ignore-submodules=dirty'];
  const fields = await git.fields(['diff-index', ...(fromFiles ? [] : ['--cached']), ...flags, commit, '--']);
  const known = (id: string | undefined) => (id && /[^0]/.test(id) ? id : undefined);
  const changes: Change[] = [];
  for (let at = 0; at + 1 < fields.length; at += 2) {
    // Git compares the other way round: from the commit to the index.
    const [toMode, fromMode, to, from, letter] = fields[at]!.slice(1).split(' ');
    const kind = letter === 'D' ? 'add' : known(to) ? 'modify' : 'delete';
    const isSubmodule = (kind === 'delete' ? fromMode : toMode) === SUBMODULE_MODE;
    changes.push({ path: fields[at + 1]!, kind, from: known(from), to: known(to), isSubmodule });
  }
  return changes;
}

/** After files got new times, which git would take for changes. */
export const refreshIndex = (git: Git): Promise<boolean> =>
  git.succeeds(['update-index', '-q', '--ignore-submodules', '--unmerged', '--refresh']);
