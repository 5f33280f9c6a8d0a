import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../../git/git.ts';
import { recognise } from '../ecosystems.ts';
import { folderOf } from '../node-folders.ts';
import { clientFor, LOCK_NAMES, type Client, type InstallStyle } from './clients.ts';
import { flagsOfJob, workflowInCheckout } from './job-flags.ts';

const MOST_PROJECTS = 100;

export interface TrackedLock {
  file: string;
  blob: string;
}

/** A folder in which the job installed from a lock file. */
export interface LockedProject extends TrackedLock {
  folder: string;
  client: Client;
  style: InstallStyle;
  workspaces: string[];
}

/** As the index has them, which is after any revert or patch. */
export async function trackedLocks(git: Git): Promise<TrackedLock[]> {
  const entries = await git.fields([
    'ls-files',
    '-z',
    '--stage',
    '--',
    ...LOCK_NAMES.map((name) => `:(glob)**/${name}`),
  ]);
  return entries.map((entry) => ({ file: entry.slice(entry.indexOf('\t') + 1), blob: entry.split(' ')[1]! }));
}

export const readLock = (git: Git, { blob }: TrackedLock): Promise<string> => git.run(['cat-file', 'blob', blob]);

/** To be asked before the checkout moves. A `run` that installs by itself needs no help. */
export async function findLockedProjects(
  git: Git,
  {
    run,
    jobScripts,
    env,
    warn,
  }: { run: string; jobScripts?: string; env: NodeJS.ProcessEnv; warn: (message: string) => void },
): Promise<LockedProject[]> {
  const projects: LockedProject[] = [];
  for (const tracked of await trackedLocks(git)) {
    const folder = folderOf(tracked.file);
    const place = join(git.directory, folder);
    const kind = recognise(tracked.file)?.kind;
    const hasInstall = ['node_modules', '.pnp.cjs'].some((name) => existsSync(join(place, name)));
    if (!kind || kind.installedBy.test(run) || !hasInstall || projects.some((other) => other.folder === folder))
      continue;

    const lock = await readLock(git, tracked);
    const client = clientFor(tracked.file, lock);
    try {
      const { workspaces, ...style } = client.inspect(place, lock) ?? {};
      if (!workspaces) continue;
      const flags = flagsOfJob(client.program, place, jobScripts ?? workflowInCheckout(git.directory, env), env);
      projects.push({ ...tracked, folder, client, workspaces, style: { ...style, ...flags } });
    } catch {
      warn(`${tracked.file} or the install made from it is damaged, so every commit is tested with today's install.`);
    }
  }
  return projects.slice(0, MOST_PROJECTS);
}
