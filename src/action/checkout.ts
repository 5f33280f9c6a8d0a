import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import * as core from '@actions/core';
import { messageOf, UserError } from '../errors.ts';
import { Git, GitFailure, type GitSettings } from '../git/git.ts';
import { fetchArguments } from '../git/remote.ts';
import type { Runner } from '../github/runner.ts';
import type { ActionOptions } from '../options/schema.ts';

export const workspacePath = (): string => resolve(process.env.GITHUB_WORKSPACE ?? '.');

/** Git in the folder where the scripts run. A container's workspace belongs to another user, so any owner is trusted. */
export function gitInCheckout(options: ActionOptions): Git {
  const directory = resolve(options['working-directory']);
  return new Git(existsSync(`${directory}/.`) ? directory : '.', { config: [['safe.directory', '*']] });
}

/** Lets git work in a container's workspace and fetch with a token, which stays out of its arguments and config files. */
export async function gitSettings({ serverUrl }: Runner, options: ActionOptions): Promise<GitSettings> {
  const trust = ['safe.directory', '*'] as const;
  const key = `http.${serverUrl}/.extraheader`;
  const directory = resolve(options['working-directory']);
  // The checkout's own credential may reach further than our token, to private submodules.
  const persisted = await new Git(existsSync(`${directory}/.`) ? directory : '.', { config: [trust] }).ask([
    'config',
    '--get',
    key,
  ]);
  const basic = options.token && Buffer.from(`x-access-token:${options.token}`).toString('base64');
  if (basic) core.setSecret(basic);
  const header = persisted || (basic && `AUTHORIZATION: basic ${basic}`);
  // The key takes many values, and an empty one clears them, so that the header is not sent twice.
  return { config: header ? [trust, [key, ''], [key, header]] : [trust] };
}

/** Clones the repository if the workspace holds nothing but what the inputs point to. */
export async function cloneIfEmpty(
  runner: Runner,
  { state, replay }: ActionOptions,
  settings: GitSettings,
): Promise<void> {
  const workspace = workspacePath();
  mkdirSync(workspace, { recursive: true });
  const inputs = [state, replay].flatMap((path) => (path === undefined ? [] : resolve(path) + sep));
  if (!readdirSync(workspace).every((name) => inputs.some((path) => path.startsWith(join(workspace, name) + sep))))
    return;

  core.info('The workspace is empty, so the repository is cloned into it.');
  const git = new Git(workspace, settings);
  try {
    await git.run(['init', '--quiet', `--object-format=${runner.tested.commit.length === 64 ? 'sha256' : 'sha1'}`]);
    await git.run(['remote', 'add', 'origin', runner.repositoryUrl]);
    await git.run(fetchArguments('origin', [runner.tested.commit], { shallow: true }));
    await git.run(['checkout', '--quiet', '--detach', runner.tested.commit]);
  } catch (error) {
    rmSync(join(workspace, '.git'), { recursive: true, force: true });
    if (!(error instanceof GitFailure)) throw error;
    throw new UserError(
      `The repository could not be cloned (${messageOf(error)}). Add "contents: read" to the job's permissions.`,
    );
  }
}
