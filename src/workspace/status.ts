import type { Git } from '../git/git.ts';

export interface Status {
  head: string | undefined;
  branch: string | undefined;
  /** Paths in HEAD whose index entry or file differs from it. */
  changed: string[];
  /** Paths that the index has and HEAD has not. */
  added: string[];
  changedSubmodules: string[];
  untracked: string[];
  /** Ignored files and folders, and repositories that are no submodule. */
  ignored: string[];
}

const FIELDS_BEFORE_PATH: Record<string, number> = { '1': 8, u: 10, '?': 1, '!': 1 };

export async function readStatus(git: Git): Promise<Status> {
  const flags = ['--porcelain=v2', '-z', '--branch', '--no-ahead-behind', '--no-renames', '--ignore-submodules=none'];
  const entries = await git.fields(['status', ...flags, '--untracked-files=all', '--ignored=matching']);
  const status: Status = {
    head: undefined,
    branch: undefined,
    changed: [],
    added: [],
    changedSubmodules: [],
    untracked: [],
    ignored: [],
  };
  for (const entry of entries) {
    const fields = entry.split(' ');
    const [kind = '', code, detail] = fields;
    const path = fields.slice(FIELDS_BEFORE_PATH[kind]).join(' ');
    if (kind === '#') {
      if (code === 'branch.oid' && detail !== '(initial)') status.head = detail;
      if (code === 'branch.head' && detail !== '(detached)') status.branch = `refs/heads/${detail}`;
    } else if (kind === '!' || path.endsWith('/')) status.ignored.push(path.replace(/\/$/, ''));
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
  isExecutable: boolean;
  /** Marked assume-unchanged or skip-worktree, so that `git status` does not show its edits. */
  unwatched: boolean;
}

export async function readIndex(git: Git): Promise<IndexEntry[]> {
  return (await git.fields(['ls-files', '-v', '--stage', '-z'])).map((entry) => {
    const [tag = '', mode, id = ''] = entry.split(' ', 3);
    const path = entry.slice(entry.indexOf('\t') + 1);
    return { path, id, isSubmodule: mode === '160000', isExecutable: mode === '100755', unwatched: /[a-zS]/.test(tag) };
  });
}

/** Untracked files and the topmost untracked folders, empty ones too, without what is ignored. */
export async function listUntracked(git: Git): Promise<string[]> {
  const entries = await git.fields(['ls-files', '--others', '--exclude-standard', '--directory', '-z']);
  return entries.map((entry) => entry.replace(/\/$/, ''));
}
