import { quoted, UserError } from '../errors.ts';
import { looksLikeDate, readDate, type Period } from '../options/dates.ts';
import { commitAt } from './dates.ts';
import type { Git } from './git.ts';
import { deepenUntil, fetchArguments, obtainCommit, remoteOf, shallowCommits } from './remote.ts';
import type { Repository } from './repository.ts';

export const isFullId = (text: string): boolean => /^([0-9a-f]{40}|[0-9a-f]{64})$/.test(text);

async function lookUp(git: Git, revision: string): Promise<string | undefined> {
  // A search by message would take the suffix for a part of its pattern.
  const object = revision.startsWith(':/') ? await git.ask(['rev-parse', '--verify', '--quiet', revision]) : revision;
  const id = object && (await git.ask(['rev-parse', '--verify', '--quiet', '--end-of-options', `${object}^{commit}`]));
  return id && isFullId(id) ? id : undefined;
}

/** The commit that a user's revision means, fetched if the clone lacks it. */
export async function resolveRevision(repository: Repository, input: string, revision: string): Promise<string> {
  const id = await findRevision(repository, revision);
  if (id === undefined) throw notACommit(input, revision);
  return id;
}

/** The same for `good` and `bad`, which may be dates on the branch of `tip`. A tag named like a date comes first. */
export async function resolveRevisionOrDate(
  repository: Repository,
  input: string,
  revision: string,
  { tip, side }: { tip: string; side: keyof Period },
): Promise<string> {
  const id = await findRevision(repository, revision);
  if (id !== undefined) return id;
  const refusal = (reason: string) => new UserError(`${input}: ${quoted(revision)} ${reason}`);
  const period = readDate(revision);
  if (!period && !looksLikeDate(revision)) throw notACommit(input, revision);
  if (!period) throw refusal('is not a commit, nor a date that can be read. Write it like 2026-12-01 or 3 days ago.');
  if (period.start > Date.now()) throw refusal('lies in the future. Give a day that has begun.');
  const commit = await commitAt(repository, await resolveRevision(repository, input, tip), period, side);
  if (commit === undefined) throw refusal('is before the first commit of this branch. Give a later date.');
  return commit;
}

const notACommit = (input: string, revision: string) =>
  new UserError(
    `${input}: ${quoted(revision)} is not a commit in this repository or on its remote. ` +
      'Give a commit id, a tag or a branch that exists.',
  );

async function findRevision(repository: Repository, revision: string): Promise<string | undefined> {
  const id = (await lookUp(repository.git, revision)) ?? (await fetchRevision(repository, revision));
  // As in owner/repo@v1.2. A tag may begin with @ too, so that is tried first.
  return id ?? (/^@\w/.test(revision) ? findRevision(repository, revision.slice(1)) : undefined);
}

async function fetchRevision(repository: Repository, revision: string): Promise<string | undefined> {
  const { git } = repository;
  const [, name = '', steps = ''] = /^(.*?)((?:[~^]\d*)*)$/s.exec(revision) ?? [];
  const start = (await lookUp(git, name)) ?? (await fetchName(repository, name));
  if (start === undefined) return undefined;
  await deepenUntil(repository, [start], async () => (await lookUp(git, start + steps)) !== undefined);
  return lookUp(git, start + steps);
}

async function fetchName(repository: Repository, name: string): Promise<string | undefined> {
  const { git, commonDir, scratchRefs } = repository;
  const remote = await remoteOf(git);
  if (remote === undefined) return undefined;
  if (isFullId(name.toLowerCase())) {
    return (await obtainCommit(git, name.toLowerCase())) ? lookUp(git, name) : undefined;
  }

  const remoteName = name.replace(`${remote}/`, (prefix, at) => (at === 0 ? '' : prefix));
  if (!(await git.succeeds(['check-ref-format', `refs/${remoteName}`]))) return undefined;
  const tracking = await lookUp(git, `refs/remotes/${remote}/${remoteName}`);
  if (tracking) return tracking;

  const patterns = [remoteName, `${remoteName}^{}`];
  const offered = (await git.ask(['ls-remote', '--', remote, ...patterns]))
    ?.split('\n')
    .map((line) => line.split('\t'));
  for (const ref of ['', 'refs/', 'refs/tags/', 'refs/heads/'].map((prefix) => prefix + remoteName)) {
    const [id] = offered?.findLast(([, offer]) => offer === ref || offer === `${ref}^{}`) ?? [];
    // By id, and only if it is missing: a shallow fetch of a commit that is here would cut its history off.
    if (id !== undefined && (await obtainCommit(git, id))) return lookUp(git, id);
  }

  if (!/^[0-9a-f]{4,}$/i.test(name)) return undefined;
  // A short id cannot be asked for, so history has to come until it is there.
  const head = await lookUp(git, 'HEAD');
  await deepenUntil(repository, [head ?? 'HEAD'], async () => (await lookUp(git, name)) !== undefined);
  if ((await lookUp(git, name)) === undefined && shallowCommits(commonDir).size === 0) {
    await git.succeeds(fetchArguments(remote, [`+refs/heads/*:${scratchRefs}/heads/*`], { shallow: false }));
  }
  return lookUp(git, name);
}

export const isAncestor = (git: Git, ancestor: string, descendant: string): Promise<boolean> =>
  git.succeeds(['merge-base', '--is-ancestor', ancestor, descendant]);

/** The commit `steps` first parents back or, where history is shorter, its root. */
export async function stepBack(repository: Repository, from: string, steps: number): Promise<string> {
  const line = () => repository.git.lines(['rev-list', '--first-parent', `--max-count=${steps + 1}`, from, '--']);
  await deepenUntil(repository, [from], async () => (await line()).length > steps);
  return (await line()).at(-1)!;
}

/** The commits that the entries of `skip` mean: single revisions, and ranges as `git bisect skip` reads them. */
export async function resolveSkips(repository: Repository, entries: readonly string[]): Promise<Set<string>> {
  const skipped = new Set<string>();
  for (const entry of entries) {
    const [from = '', dots, to] = entry.split(/(\.{2,3})/);
    const start = await resolveRevision(repository, 'skip', from || 'HEAD');
    if (dots === undefined) {
      skipped.add(start);
      continue;
    }
    const end = await resolveRevision(repository, 'skip', to || 'HEAD');
    await deepenUntil(repository, [start, end], () => repository.git.succeeds(['merge-base', start, end]));
    for (const id of await repository.git.lines(['rev-list', `${start}${dots}${end}`, '--'])) skipped.add(id);
  }
  return skipped;
}
