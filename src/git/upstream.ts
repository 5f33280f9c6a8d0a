import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { UserError } from '../errors.ts';
import { completeRange } from './history.ts';
import { fetchArguments, obtainCommit, obtainHistory, remoteOf } from './remote.ts';
import type { Repository } from './repository.ts';
import { isAncestor } from './revisions.ts';

export type Course = 'forwards' | 'backwards' | 'sideways';

/** An answer is waiting, so a server that has stalled is given up. */
export const IMPATIENT = [
  ['http.lowSpeedLimit', '1000'],
  ['http.lowSpeedTime', '30'],
] as const;

/** How a repository got from one commit to another. Fetches what it takes to tell, and throws if it cannot. */
export async function courseOf(repository: Repository, from: string, to: string): Promise<Course> {
  const { git } = repository;
  for (const id of [from, to]) if (!(await obtainCommit(git, id))) throw new UserError(`${id} cannot be fetched.`);
  await completeRange(repository, to, [from]);
  // A server deepens only what its branches still have, which leaves out a commit that was pushed over.
  if (!(await git.succeeds(['merge-base', from, to]))) await obtainHistory(repository, [from, to]);
  if (await isAncestor(git, from, to)) return 'forwards';
  return (await isAncestor(git, to, from)) ? 'backwards' : 'sideways';
}

/** What people call the repository at an address, and its web page if it has one. Neither holds a credential. */
export function nameRemote(address: string): { repository: string; url?: string } {
  const plain = address.replace(/^(\w+:\/\/)[^/]*@/, '$1').replace(/(?:\.git)?\/*(?:[?#].*)?$/, '');
  const [, scheme, host, path] =
    /^(https?|ssh|git):\/\/([^/]+)\/(.+)$/.exec(plain) ?? /^()[\w.-]+@([^:/]+):\/?(.+)$/.exec(plain) ?? [];
  if (!path) return { repository: posix.basename(plain.replaceAll('\\', '/')) };
  if (scheme!.startsWith('http')) return { repository: path, url: plain };
  return { repository: path, url: host === 'github.com' ? `https://github.com/${path}` : undefined };
}

/** Where a submodule's commits may be had. */
export interface SubmoduleSource {
  address: string;
  /** Only a tracked file gives the address, so git allows fewer protocols. */
  isUntrusted: boolean;
  /** The user's own clone of it, if that has all its history. */
  clone: string | undefined;
}

export async function findSubmodule(
  { git, root, commonDir }: Repository,
  commit: string,
  path: string,
): Promise<SubmoduleSource | undefined> {
  const declared = ['config', '--blob', `${commit}:.gitmodules`];
  const entries = (await git.ask([...declared, '--null', '--get-regexp', '^submodule\\..*\\.path$'])) ?? '';
  const key = entries.split('\0').find((entry) => entry.endsWith(`\n${path}`));
  const name = key && /^submodule\.(.*)\.path\n/.exec(key)?.[1];
  if (!name || name.split(/[\\/]/).includes('..')) return undefined;

  const own = [join(commonDir, 'modules', name), join(root, path, '.git')].find((folder) =>
    existsSync(join(folder, 'config')),
  );
  const clone = own && !existsSync(join(own, 'shallow')) ? own : undefined;
  const configured =
    (own && (await git.ask(['config', '--file', join(own, 'config'), 'remote.origin.url']))) ??
    (await git.ask(['config', `submodule.${name}.url`]));
  if (configured) return { address: configured, isUntrusted: false, clone };

  const written = await git.ask([...declared, `submodule.${name}.url`]);
  if (!written) return undefined;
  const remote = /^\.\.?\//.test(written) && (await remoteOf(git));
  const base = (remote && (await git.ask(['config', `remote.${remote}.url`]))) || root;
  return { address: /^\.\.?\//.test(written) ? relativeTo(base, written) : written, isUntrusted: true, clone };
}

function relativeTo(base: string, relative: string): string {
  const [, start = '', path = ''] = /^(\w+:\/\/[^/]*|[^/]+:)?(.*)$/.exec(base)!;
  return start + posix.join(path, relative);
}

/**
 * Makes `copy` a shallow clone that has these commits. The user's own clone of a submodule will not do for reading
 * history: it is moved aside between runs, and many jobs have none.
 */
export async function fetchInto(copy: Repository, source: SubmoduleSource, commits: readonly string[]): Promise<void> {
  const { git } = copy;
  const refspecs = commits.map((id) => `${id}:refs/heads/${id}`);
  const format = commits[0]!.length > 40 ? ['--object-format=sha256'] : [];
  await git.run(['init', '--quiet', '--bare', ...format]);
  for (const address of [...(source.clone ? [source.clone] : []), source.address]) {
    await git.run(['config', 'remote.origin.url', address]);
    if (await git.succeeds(fetchArguments('origin', refspecs, { shallow: true }))) return;
  }
}
