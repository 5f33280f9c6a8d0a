import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import * as core from '@actions/core';
import { messageOf, UserError } from '../../errors.ts';
import { Git, GitFailure, type GitSettings } from '../../git/git.ts';
import { fetchArguments } from '../../git/remote.ts';
import type { Runner } from '../../github/runner.ts';
import type { ActionOptions } from '../../options/schema.ts';
import { remoteAccess } from './remote-access.ts';
import { trustAnyOwner } from './trust.ts';

export const workspacePath = (): string => resolve(process.env.GITHUB_WORKSPACE ?? '.');

/** Git in the folder where the scripts run. */
export async function gitInCheckout(options: ActionOptions): Promise<Git> {
  const directory = resolve(options['working-directory']);
  return new Git(existsSync(`${directory}/.`) ? directory : '.', await trustAnyOwner());
}

/** Lets git work as it did for actions/checkout. The token stays out of its arguments and config files. */
export async function gitSettings({ serverUrl }: Runner, options: ActionOptions): Promise<GitSettings> {
  const git = await gitInCheckout(options);
  const basic = options.token && Buffer.from(`x-access-token:${options.token}`).toString('base64');
  if (basic) core.setSecret(basic);
  const { config = [], env } = await trustAnyOwner();
  return { env, config: [...config, ...(await remoteAccess(git, serverUrl, basic))] };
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
