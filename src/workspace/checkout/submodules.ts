import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { literal, type Git } from '../../git/git.ts';
import { remove, statOf } from '../files.ts';
import { readIndex, type IndexEntry } from './status.ts';

export async function listSubmodules(git: Git): Promise<IndexEntry[]> {
  return (await readIndex(git)).filter((entry) => entry.isSubmodule);
}

/** Submodules that the user had not checked out, and that are there for one commit only. */
export class BorrowedSubmodules {
  /** The job did without these, so the test must be able to. One attempt at each is enough. */
  readonly #optional: ReadonlySet<string>;
  readonly #unavailable = new Set<string>();
  #present: string[] = [];

  constructor(optional: Iterable<string>) {
    this.#optional = new Set(optional);
  }

  /** Gives the path of the first that is needed and cannot be had. */
  async populate(git: Git, submodules: readonly IndexEntry[]): Promise<string | undefined> {
    if (!existsSync(join(git.directory, '.gitmodules'))) return undefined;
    // Marking them active does the work of --init without writing to the repository's config.
    const updater = git.with({ config: [['submodule.active', '.']] });
    for (const { path } of submodules.filter((entry) => !this.#unavailable.has(entry.path))) {
      this.#present.push(path);
      if (await updater.succeeds(['submodule', 'update', '--checkout', '--recursive', '--force', '--', literal(path)]))
        continue;
      if (!this.#optional.has(path)) return path;
      if (!existsSync(join(git.directory, path, '.git'))) this.#unavailable.add(path);
      else return path;
    }
    return undefined;
  }

  clear(root: string): void {
    for (const path of this.#present) remove(join(root, path));
    this.#present = [];
  }
}

/** The git directories of submodules, which are named after them and so may lie several folders deep. */
export function listModuleDirs(gitDir: string, folder = 'modules'): string[] {
  if (!statOf(join(gitDir, folder))?.isDirectory()) return [];
  if (existsSync(join(gitDir, folder, 'HEAD'))) return [folder];
  return readdirSync(join(gitDir, folder)).flatMap((name) => listModuleDirs(gitDir, `${folder}/${name}`));
}
