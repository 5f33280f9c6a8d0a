import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { codeOf, quoted, UserError } from '../errors.ts';
import type { Repository } from '../git/repository.ts';
import { attempt, remove, statOf, writeAtomically } from '../workspace/files.ts';
import { staysInside } from './install.ts';

const inside = z.string().refine((path) => path !== '' && staysInside(path));

const journalSchema = z.object({
  version: z.literal(1),
  /** The commit that the user had checked out. */
  head: z.string(),
  /** Where an install may put things, from the root, and those of them where the user had something. */
  paths: z.array(inside),
  own: z.array(inside),
  /** How the install looked that stood in for the user's. */
  stamp: z.string(),
});

type Journal = z.infer<typeof journalSchema>;

/** A place in the checkout, cleared of the user's install for as long as another is wanted there. */
export interface Swap {
  /** The install was kept from an earlier swap, and is in place. */
  kept: boolean;
  /** Where one of the user's paths is in the meantime. */
  asideOf(path: string): string;
  /** Says that the install is whole, and worth keeping. */
  complete(): void;
  /** Brings the user's install back. */
  end(): void;
}

// What a package manager writes anew whenever it installs.
const SIGNS_OF_AN_INSTALL = ['.package-lock.json', '.modules.yaml', '.yarn-integrity', '.yarn-state.yml', 'bin'];

export const shelfFolder = ({ gitDir }: Repository): string => join(gitDir, 'firstbad', 'installs');
const journalFile = (swap: string) => join(swap, 'journal.json');

/** Keeps installs for one checkout, and swaps them in by renaming. */
export class Shelf {
  readonly #root: string;
  readonly #folder: string;
  readonly #head: string;
  readonly #kept = new Map<string, { folder: string; paths: string[] }>();
  #swaps = 0;

  constructor(root: string, folder: string, head: string) {
    this.#root = root;
    this.#folder = folder;
    this.#head = head;
  }

  /** Swaps end in the reverse order. If this throws, the checkout is as it was. */
  swap(key: string, places: readonly string[]): Swap {
    const root = this.#root;
    const folder = join(this.#folder, `swap-${++this.#swaps}`);
    const kept = this.#kept.get(key);
    const paths = [...new Set([...places, ...(kept?.paths ?? [])])].filter((path) => inside.safeParse(path).success);
    const own = paths.filter((path) => statOf(join(root, path)));
    const journal: Journal = { version: 1, head: this.#head, paths, own, stamp: '' };
    const note = () => writeAtomically(journalFile(folder), JSON.stringify(journal));
    const asideOf = (path: string) => join(folder, 'own', path);

    this.#kept.delete(key);
    mkdirSync(folder, { recursive: true });
    note();
    try {
      for (const path of own) move(join(root, path), asideOf(path));
      for (const path of kept?.paths ?? []) move(join(kept!.folder, path), join(root, path));
    } catch (error) {
      putBack(root, folder, journal);
      throw error;
    }

    let isWhole = false;
    return {
      kept: kept !== undefined,
      asideOf,
      complete: () => {
        isWhole = true;
        journal.stamp = stampOf(root, paths);
        note();
      },
      end: () => {
        const keeping = { folder: join(folder, 'kept'), paths: paths.filter((path) => statOf(join(root, path))) };
        try {
          if (!isWhole) return;
          for (const path of keeping.paths) move(join(root, path), join(keeping.folder, path));
          this.#kept.set(key, keeping);
        } catch {
          // It is installed again if it is wanted again.
        } finally {
          putBack(root, folder, journal);
        }
      },
    };
  }

  /** Drops the kept installs. What a swap could not bring back stays for the next start. */
  clear(): void {
    if (unfinishedSwaps(this.#folder).length === 0) attempt(() => remove(this.#folder));
  }
}

/** Brings back the install that a killed hunt had set aside. It comes after the checkout's own recovery. */
export async function recoverInstalls(repository: Repository, warn: (message: string) => void): Promise<void> {
  const { root, git } = repository;
  const shelf = shelfFolder(repository);
  const swaps = unfinishedSwaps(shelf);
  const head = swaps.length > 0 ? await git.ask(['rev-parse', 'HEAD']) : undefined;
  for (const folder of swaps) {
    const journal = readJournal(folder);
    const stamp = stampOf(root, journal.paths);
    if (head !== journal.head && stamp !== '' && stamp !== journal.stamp) {
      remove(journalFile(folder));
      continue;
    }
    putBack(root, folder, journal);
    if (journal.own.length > 0) warn(`An earlier hunt was killed. Your ${journal.own[0]} is back as it was.`);
  }
  attempt(() => remove(shelf));
}

/** The latest first. */
function unfinishedSwaps(shelf: string): string[] {
  const names = existsSync(shelf) ? readdirSync(shelf) : [];
  return names
    .sort((one, other) => other.localeCompare(one, 'en', { numeric: true }))
    .map((name) => join(shelf, name))
    .filter((folder) => existsSync(journalFile(folder)));
}

function readJournal(folder: string): Journal {
  try {
    return journalSchema.parse(JSON.parse(readFileSync(journalFile(folder), 'utf8')));
  } catch {
    throw new UserError(
      `An earlier hunt left your installed packages in ${quoted(folder)}, in a form that this version cannot read. ` +
        'Move back what is in its "own" folder or install again, then delete it.',
    );
  }
}

/** Safe to run again from the start, however far the swap or an earlier try got. */
function putBack(root: string, folder: string, { paths, own }: Journal): void {
  for (const path of paths) {
    const aside = join(folder, 'own', path);
    if (own.includes(path) && !statOf(aside)) continue;
    remove(join(root, path));
    if (own.includes(path)) move(aside, join(root, path));
  }
  remove(journalFile(folder));
}

function stampOf(root: string, paths: readonly string[]): string {
  return paths
    .flatMap((path) => SIGNS_OF_AN_INSTALL.flatMap((sign) => statOf(join(root, path, sign))?.mtimeMs ?? []))
    .join();
}

/** Whatever stands at `to` is whole, also after a kill. */
function move(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  try {
    renameSync(from, to);
  } catch (error) {
    // Another file system, or a lower layer of a container's image.
    if (codeOf(error) !== 'EXDEV') throw error;
    if (statOf(from)?.dev !== statOf(dirname(from))?.dev && statOf(from)?.isDirectory())
      throw new Error('It is a mount point.', { cause: error });
    const partial = `${to}.firstbad-partial`;
    remove(partial);
    cpSync(from, partial, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    renameSync(partial, to);
    // A source that is half deleted must not be taken for whole.
    if (attempt(() => (renameSync(from, `${from}.firstbad-partial`), true))) remove(`${from}.firstbad-partial`);
    else remove(from);
  }
}
