import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Git } from '../../git/git.ts';

type Entry = readonly [key: string, value: string];

/**
 * Config that lets git reach the server from our worktrees and their submodules, which inherit little or nothing of
 * what actions/checkout has set up. `basic` is our own credential.
 */
export async function remoteAccess(
  git: Git,
  serverUrl: string,
  basic: string | undefined,
  env = process.env,
): Promise<Entry[]> {
  const entries = ((await git.ask(['config', '--null', '--list'])) ?? '').split('\0').map((entry): Entry => {
    const [key = '', ...lines] = entry.split('\n');
    return [key, lines.join('\n')];
  });
  return [...headers(entries, serverUrl, basic), ...(await httpsForSsh(git, entries, serverUrl, env))];
}

/**
 * GitHub refuses two Authorization headers. Git forgets earlier headers at an empty value, and git-lfs does not. But
 * git-lfs reads only one key, so ours is spelled unlike the checkout's and means the same address.
 */
function headers(entries: readonly Entry[], serverUrl: string, basic: string | undefined): Entry[] {
  const spellings = [`http.${serverUrl}.extraheader`, `http.${serverUrl}/.extraheader`];
  const values = entries.filter(([key]) => spellings.includes(key)).map(([, value]) => value);
  const persisted = values.slice(values.lastIndexOf('') + 1);
  const isCredential = (header: string) => /^authorization:/i.test(header);
  // The checkout's own credential may reach further than our token, to private submodules.
  const credential = persisted.findLast(isCredential) ?? (basic && `AUTHORIZATION: basic ${basic}`);
  if (!credential) return [];
  const key = spellings.find((spelling) => !entries.some(([used]) => used === spelling)) ?? spellings[0]!;
  return ['', ...persisted.filter((header) => !isCredential(header)), credential].map((value) => [key, value]);
}

/** Without a key, actions/checkout fetches the server's SSH submodules over HTTPS. */
async function httpsForSsh(
  git: Git,
  entries: readonly Entry[],
  serverUrl: string,
  env: NodeJS.ProcessEnv,
): Promise<Entry[]> {
  const key = `url.${serverUrl}/.insteadof`;
  const { hostname } = new URL(serverUrl);
  // It leaves the rule in each submodule, unless it was told to persist nothing.
  const hasSubmodules = entries.some(([name]) => name.startsWith('submodule.'));
  const script = 'git config --local --get-regexp "^url\\..*\\.insteadof$" || :';
  const listed = hasSubmodules ? await git.ask(['submodule', 'foreach', '--quiet', script]) : undefined;
  const left = (listed ?? '').split('\n').flatMap((line) => (line.startsWith(`${key} `) ? line.split(' ')[1]! : []));
  if (left.length > 0) return [...new Set(left)].map((prefix) => [key, prefix]);
  return hasSshKey(entries, env) ? [] : [[key, `git@${hostname}:`]];
}

function hasSshKey(entries: readonly Entry[], env: NodeJS.ProcessEnv): boolean {
  const { GIT_SSH, GIT_SSH_COMMAND, SSH_AUTH_SOCK = '' } = env;
  const folder = join(env.HOME || homedir(), '.ssh');
  const usesSsh = ([key, value]: Entry) =>
    key === 'core.sshcommand' || (key === 'remote.origin.url' && /^(ssh:|[\w.-]+@)/.test(value));
  // macOS gives every process an agent, with or without keys.
  const hasAgent = SSH_AUTH_SOCK !== '' && !SSH_AUTH_SOCK.includes('com.apple.launchd');
  const hasFile = existsSync(`${folder}/.`) && readdirSync(folder).some((name) => name.startsWith('id_'));
  return Boolean(GIT_SSH || GIT_SSH_COMMAND) || entries.some(usesSsh) || hasAgent || hasFile;
}
