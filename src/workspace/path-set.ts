/** For "a/b/c": "a/b". Empty at the top. */
export const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));

/** For "a/b/c": "a", then "a/b". */
export function foldersOf(path: string): string[] {
  const folders = [];
  for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1)) folders.push(path.slice(0, end));
  return folders;
}

/** Paths, and everything below them. */
export class PathSet {
  readonly #paths: Set<string>;
  readonly #folders = new Set<string>();

  /** `bareFolders` belong to the set without what is in them. */
  constructor(paths: Iterable<string>, bareFolders: Iterable<string> = []) {
    this.#paths = new Set(paths);
    for (const path of this.#paths) this.#addFolder(parentOf(path));
    for (const folder of bareFolders) this.#addFolder(folder);
  }

  /** All folders that the set reaches into, each after the one that holds it. */
  get folders(): string[] {
    return [...this.#folders].sort();
  }

  covers(path: string): boolean {
    if (this.#paths.size === 0) return false;
    return this.#paths.has(path) || foldersOf(path).some((folder) => this.#paths.has(folder));
  }

  reachesInto(folder: string): boolean {
    return this.#folders.has(folder);
  }

  overlaps(path: string): boolean {
    return this.covers(path) || this.reachesInto(path);
  }

  #addFolder(innermost: string): void {
    for (let folder = innermost; folder && !this.#folders.has(folder); folder = parentOf(folder)) {
      this.#folders.add(folder);
    }
  }
}
