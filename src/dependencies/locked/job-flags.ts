import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { attempt } from '../../workspace/files.ts';
import { installClientOf, INSTALLS, MACHINE_INSTALL, type InstallClient } from '../install-commands.ts';
import { readText } from '../node-folders.ts';
import type { InstallStyle } from './clients.ts';

const REPEATED_FLAGS = ['--legacy-peer-deps', '--force', '--install-links', '--omit=peer'];

/** What the install itself does not show: the flags of the job's command, from npm's log or else from the workflow. */
export function flagsOfJob(
  program: InstallClient,
  folder: string,
  workflow: string,
  env: NodeJS.ProcessEnv,
): InstallStyle {
  const logged = program === 'npm' ? loggedInstall(folder, env) : undefined;
  const commands = logged === undefined ? installsInWorkflow(program, workflow) : [logged];
  const has = (flag: string) =>
    commands.length > 0 && commands.every((command) => ` ${command} `.includes(` ${flag} `));
  return {
    ...((has('--omit=dev') || has('--production')) && { omitsDev: true }),
    ...(['--omit=optional', '--no-optional', '--ignore-optional'].some(has) && { omitsOptional: true }),
    ...((has('--ignore-scripts') || has('--mode=skip-build')) && { ignoresScripts: true }),
    flags: program === 'npm' ? REPEATED_FLAGS.filter(has) : [],
  };
}

const normalised = (command: string) => command.replace(/["']/g, '').replace(/(--omit|--mode) /g, '$1=');

/** npm keeps a log of each of its last ten commands. */
function loggedInstall(folder: string, env: NodeJS.ProcessEnv): string | undefined {
  const setting = (name: string) => env[`npm_config_${name}`] ?? env[`NPM_CONFIG_${name.toUpperCase()}`];
  const usualCache = env.LOCALAPPDATA ? join(env.LOCALAPPDATA, 'npm-cache') : join(env.HOME ?? homedir(), '.npm');
  const logs = setting('logs_dir') ?? join(setting('cache') ?? usualCache, '_logs');
  const names = (attempt(() => readdirSync(logs)) ?? []).filter((name) => name.endsWith('-debug-0.log'));
  for (const name of names.sort().reverse()) {
    const log = readText(logs, name) ?? '';
    const command = `npm ${normalised(/^\d+ verbose argv (.*)/m.exec(log)?.[1] ?? '')}`;
    const directory = /^\d+ verbose cwd (.*)/m.exec(log)?.[1];
    if (
      directory &&
      resolve(directory) === resolve(folder) &&
      installClientOf(command) &&
      !MACHINE_INSTALL.test(command)
    )
      return command;
  }
  return undefined;
}

/** For the command inside a workflow, which has no token to ask for the file that ran. */
export function workflowInCheckout(root: string, env: NodeJS.ProcessEnv): string {
  const file = /\.github\/workflows\/[^/@]+/.exec(env.GITHUB_WORKFLOW_REF ?? '')?.[0];
  return (file && readText(root, file)) ?? '';
}

function installsInWorkflow(program: InstallClient, workflow: string): string[] {
  const install = new RegExp(`^[^#\\n]*?(${INSTALLS[program].source}[^#;&|\\r\\n]*)`, 'gm');
  return [...workflow.matchAll(install)]
    .filter(([line]) => !/^[\s-]*name:| (-g|--global)\b/.test(line))
    .map(([, command]) => normalised(command!));
}
