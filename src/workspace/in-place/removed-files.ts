import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmdirSync, utimesSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { quoted } from '../../errors.ts';
import { attempt, blobIdOf, move, remove, statOf } from '../files.ts';
import { Recurrence } from './recurrence.ts';

const KEPT = { bytes: 256 * 1024 ** 2, files: 10_000, days: 14 };
const KEPT_OF_SCRIPTS = { bytes: 16 * 1024 ** 2, files: 1000 };
const SCRIPTS_FOLDER = 'script-output';
const NAMES_SHOWN = 3;

/** One content of one path. */
interface Version {
  path: string;
  bytes: number;
  files: number;
  /** The runs after which it was found. */
  runs: Set<number>;
  /** Was ignored under some commit, which a person's work is not. */
  generated: boolean;
  /** From the hunt's folder. Not set once the copy is given up. */
  copy: string | undefined;
}

export const removedFolder = (gitDir: string): string => join(gitDir, 'firstbad-removed');
export const timeName = (): string => new Date().toISOString().replaceAll(':', '-');

/** Keeps what the hunt removes or overwrites, since it may be a file that the user saved meanwhile. */
export class RemovedFiles {
  readonly #root: string;
  readonly #store: string;
  readonly #folder: string;
  readonly #versions = new Map<string, Version>();
  readonly #recurrence = new Recurrence();

  constructor(root: string, gitDir: string) {
    this.#root = root;
    this.#store = removedFolder(gitDir);
    this.#folder = join(this.#store, timeName());
  }

  startRun({ afterCheckout }: { afterCheckout: boolean }): void {
    this.#recurrence.startRun(afterCheckout);
    this.#shrinkTo(KEPT);
  }

  /** Takes a file, link or folder away. `path` is where it stood, if that is not where it is. */
  take(source: string, { generated = false, path = source } = {}): void {
    const stat = statOf(source);
    if (stat?.isDirectory() && !statOf(join(source, '.git'))) {
      for (const name of readdirSync(source)) this.take(join(source, name), { generated, path: join(path, name) });
    } else if (stat?.isDirectory() || stat?.isFile() || stat?.isSymbolicLink()) {
      const size = sizeOf(source);
      const content = !stat.isDirectory() && size.bytes <= KEPT.bytes && attempt(() => blobIdOf(source, stat));
      this.#keep(source, content || randomUUID(), {
        path: relative(this.#root, path).replaceAll(sep, '/'),
        generated,
        ...size,
      });
    }
    remove(source);
  }

  /** Thins out what was kept, and says where the rest is if any of it may be a person's. */
  finish({ attended }: { attended: boolean }): string | undefined {
    const versions = [...this.#versions.values()];
    for (const version of versions) if (this.#recurrence.isSurelyOutput(version)) this.#drop(version);
    this.#shrinkTo(KEPT);
    const personal = attended ? versions.filter((version) => !this.#isLikelyOutput(version)) : [];
    const output = versions.filter((version) => version.copy && (!attended || this.#isLikelyOutput(version)));
    this.#shrinkTo(KEPT_OF_SCRIPTS, output);
    const scripts = join(this.#store, SCRIPTS_FOLDER);
    if (output.some(({ copy }) => copy)) remove(scripts);
    for (const { copy } of output) if (copy) move(join(this.#folder, copy), join(scripts, copy));
    removeEmptyFolders(this.#folder);
    attempt(() => utimesSync(this.#folder, new Date(), new Date()));
    this.#expire();
    return personal.length > 0 ? this.#describe(personal) : undefined;
  }

  #keep(source: string, content: string, found: Omit<Version, 'runs' | 'copy'>): void {
    const { run } = this.#recurrence;
    const key = `${content} ${found.path}`;
    const version = this.#versions.get(key) ?? { ...found, runs: new Set<number>(), copy: undefined };
    version.runs.add(run);
    this.#recurrence.note(version);
    if (this.#versions.has(key)) return;
    mkdirSync(this.#store, { recursive: true, mode: 0o700 });
    let copy = join(`after-run-${run}`, found.path);
    for (let count = 2; !isFreeIn(this.#folder, copy); count++) copy = join(`after-run-${run}-${count}`, found.path);
    move(source, join(this.#folder, copy));
    this.#versions.set(key, { ...version, copy });
  }

  #isLikelyOutput(version: Version): boolean {
    return version.generated || this.#recurrence.isLikelyOutput(version);
  }

  /** Gives up what the scripts wrote first, oldest first, and then the largest. */
  #shrinkTo(limit: { bytes: number; files: number }, versions = [...this.#versions.values()]): void {
    const kept = versions.filter(({ copy }) => copy);
    let [bytes, files] = [sum(kept.map(({ bytes }) => bytes)), sum(kept.map(({ files }) => files))];
    if (bytes <= limit.bytes && files <= limit.files) return;
    const bySize = (one: Version, other: Version) => other.bytes - one.bytes;
    const tooLarge = kept.filter((version) => version.bytes > limit.bytes || version.files > limit.files);
    const order = [...tooLarge, ...kept.filter((version) => this.#isLikelyOutput(version)), ...kept.sort(bySize)];
    for (const version of new Set(order)) {
      if (bytes <= limit.bytes && files <= limit.files) break;
      [bytes, files] = [bytes - version.bytes, files - version.files];
      this.#drop(version);
    }
  }

  #drop(version: Version): void {
    if (version.copy) remove(join(this.#folder, version.copy));
    version.copy = undefined;
  }

  #expire(): void {
    let bytes = 0;
    for (const name of attempt(() => readdirSync(this.#store).sort().reverse()) ?? []) {
      const folder = join(this.#store, name);
      if (name !== SCRIPTS_FOLDER) bytes += sizeOf(folder).bytes;
      if (
        (name !== SCRIPTS_FOLDER && bytes > KEPT.bytes) ||
        Date.now() - statOf(folder)!.mtimeMs > KEPT.days * 86_400_000
      )
        remove(folder);
    }
    attempt(() => rmdirSync(this.#store));
  }

  #describe(versions: readonly Version[]): string {
    const names = (some: readonly Version[]) => {
      const paths = [...new Set(some.map(({ path }) => path))];
      const more = paths.length > NAMES_SHOWN ? ` and ${paths.length - NAMES_SHOWN} more` : '';
      return paths.slice(0, NAMES_SHOWN).map(quoted).join(', ') + more;
    };
    const lost = versions.filter(({ copy }) => !copy);
    return [
      `Files that were written during the hunt were removed or set back: ${names(versions)}.`,
      lost.length < versions.length && `Copies are kept for ${KEPT.days} days in ${this.#folder}.`,
      lost.length > 0 && `There was no room within 256 MiB and ${KEPT.files} files for ${names(lost)}.`,
      'To keep working during a hunt, set `isolate`.',
    ]
      .filter(Boolean)
      .join(' ');
  }
}

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

function isFreeIn(folder: string, path: string): boolean {
  for (let above = dirname(path); above !== '.'; above = dirname(above)) {
    if (statOf(join(folder, above))?.isDirectory() === false) return false;
  }
  return !statOf(join(folder, path));
}

function sizeOf(path: string): { bytes: number; files: number } {
  const stat = statOf(path);
  if (!stat?.isDirectory()) return { bytes: stat?.size ?? 0, files: 1 };
  const sizes = readdirSync(path).map((name) => sizeOf(join(path, name)));
  return { bytes: sum(sizes.map(({ bytes }) => bytes)), files: sum(sizes.map(({ files }) => files)) };
}

/** A repository needs its empty folders. */
function removeEmptyFolders(folder: string): void {
  if (!statOf(folder)?.isDirectory() || statOf(join(folder, '.git'))) return;
  for (const name of readdirSync(folder)) removeEmptyFolders(join(folder, name));
  attempt(() => rmdirSync(folder));
}
