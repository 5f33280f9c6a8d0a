import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { messageOf } from '../../errors.ts';
import { literal } from '../../git/git.ts';
import { attempt } from '../../workspace/files.ts';
import { isWithin } from '../ecosystems.ts';
import type { InstalledLock, InstallProblem } from '../install.ts';
import { folderOf, moduleFolders, readText } from '../node-folders.ts';
import { describeProblem, isLasting, problem } from '../problems.ts';
import type { Swap } from '../shelf.ts';
import { npmDefaults, type Tools } from '../tools.ts';
import { clientFor, type Client } from './clients.ts';
import { readLock, trackedLocks, type LockedProject, type TrackedLock } from './projects.ts';

interface Voice {
  info: (message: string) => void;
  warn: (message: string) => void;
}

/** Gives each commit the dependencies that its own lock file names, where the user has given no `setup`. */
export class LockedInstalls {
  readonly #projects: readonly LockedProject[];
  readonly #voice: Voice;
  readonly #contents = new Map<string, { client: Client; workspaces: string[] | undefined }>();
  readonly #failures = new Map<string, InstallProblem>();
  readonly #said = new Set<string>();
  /** What stops every further install, so that a dead registry is waited for only once. */
  #lasting: InstallProblem | undefined;

  constructor(projects: readonly LockedProject[], voice: Voice) {
    this.#projects = projects;
    this.#voice = voice;
  }

  /** The user's install is back when this settles, so that nothing else ever sees another in the checkout. */
  async during<T>(tools: Tools, { hasTonights }: { hasTonights: boolean }, work: () => Promise<T>) {
    const swaps: Swap[] = [];
    try {
      const tracked = await trackedLocks(tools.git);
      const locks: InstalledLock[] = [];
      for (const project of this.#projects) {
        const here = tracked.filter(({ file }) => folderOf(file) === project.folder);
        const lock = here.find(({ file }) => file === project.file) ?? here[0];
        const isTonights = lock?.blob === project.blob;
        if (!existsSync(join(tools.git.directory, project.folder, 'package.json'))) continue;
        if (lock && isTonights && hasTonights) {
          locks.push(lock);
          continue;
        }
        const trouble = lock ? await this.#provide(tools, project, lock, swaps) : problem('no-lock');
        if (trouble) this.#complain(project, trouble);
        const facts = trouble ? { problem: trouble } : isTonights ? {} : { swapped: true };
        locks.push({ ...(lock ?? { file: project.file, blob: '' }), ...facts });
      }
      return { locks, result: await work() };
    } finally {
      for (const swap of swaps.reverse()) swap.end();
    }
  }

  async #provide(tools: Tools, project: LockedProject, lock: TrackedLock, swaps: Swap[]) {
    const { folder, style } = project;
    // A lock file that does not fit its manifest may be installable at the commit that corrects the manifest.
    const attemptKey = [lock.file, lock.blob, readText(tools.git.directory, folder, 'package.json')].join();
    if (this.#failures.has(attemptKey)) return this.#failures.get(attemptKey);
    const { client, workspaces } = await this.#read(tools, lock);
    if (!workspaces) return problem('damaged-lock', `${lock.file} cannot be read`);
    const places = await placesOf(tools, project, client, workspaces);
    if (!places) return undefined;

    let swap: Swap;
    try {
      swap = tools.shelf.swap(`${lock.file} ${lock.blob}`, places);
    } catch (error) {
      return (this.#lasting = problem('cannot-move', messageOf(error)));
    }
    swaps.push(swap);
    let trouble = swap.kept ? undefined : this.#lasting;
    if (!swap.kept && !trouble) {
      const command = [client.program, ...client.command(style)].filter(Boolean).join(' ');
      this.#voice.info(`Installing this commit's ${lock.file}: ${command}`);
      trouble = await tools.install(command, folder, npmDefaults(tools.env));
    }
    if (!trouble) return void swap.complete();
    swaps.pop()!.end();
    this.#failures.set(attemptKey, trouble);
    if (isLasting(trouble)) this.#lasting = trouble;
    return trouble;
  }

  /** Of a damaged file, the workspaces are unknown. */
  async #read({ git }: Tools, lock: TrackedLock) {
    if (!this.#contents.has(lock.blob)) {
      const text = await readLock(git, lock);
      const client = clientFor(lock.file, text);
      this.#contents.set(lock.blob, { client, workspaces: attempt(() => client.read(text).workspaces ?? []) });
    }
    return this.#contents.get(lock.blob)!;
  }

  #complain({ file }: LockedProject, trouble: InstallProblem): void {
    if (this.#said.has(trouble.cause)) return;
    this.#said.add(trouble.cause);
    this.#voice.warn(
      `A commit's own ${file} could not be installed: ${describeProblem(trouble)}. Going on with today's install.`,
    );
  }
}

/** What to set aside. Nothing where the install is committed, and so came with the commit. */
async function placesOf({ git }: Tools, project: LockedProject, client: Client, workspaces: readonly string[]) {
  const { folder } = project;
  const extras = [...new Set([...project.client.extras, ...client.extras])].map((name) => posix.join(folder, name));
  const committed = extras.length > 0 ? await git.fields(['ls-files', '-z', '--', ...extras.map(literal)]) : [];
  const modules = await moduleFolders(git, folder, [...project.workspaces, ...workspaces]);
  if (committed.includes(posix.join(folder, '.pnp.cjs')) || !modules.includes(posix.join(folder, 'node_modules')))
    return undefined;
  return [...modules, ...extras.filter((path) => !committed.some((file) => isWithin(file, path)))];
}
