import { posix } from 'node:path';

/** The checkout as the plan may see it. Paths are from the repository's root. */
export interface Files {
  read(path: string): string | undefined;
  /** As the job has left it. The path may also be absolute. */
  isFolder?(path: string): boolean;
  /** Unknown where there is no checkout to ask. */
  tracked?: ReadonlySet<string>;
}

/** Where a script stands. `folder` is from the repository's root, and unknown once the script has gone who knows where. */
export interface Place {
  files: Files;
  folder: string | undefined;
  /** The folders that hold other repositories. */
  clones: readonly string[];
}

/** The path from the repository's root, for a path as a script writes it. */
export function locate({ folder }: Pick<Place, 'folder'>, written: string): string | undefined {
  const inWorkspace = /^\$\{?GITHUB_WORKSPACE\}?(?:\/|$)(.*)/.exec(written)?.[1];
  const [base, path] = inWorkspace === undefined ? [folder, written] : ['', inWorkspace];
  if (base === undefined || /^[/~]|^\w:|[$`]/.test(path)) return undefined;
  return posix.join(base, path).replace(/^\.\/?$|\/$/, '');
}

export function readAt(place: Place, written: string): string | undefined {
  const path = locate(place, written);
  return path === undefined ? undefined : place.files.read(path);
}

/** Whether a path or a glob may stand for tracked files. Gives nothing where that cannot be told. */
export function isTracked(place: Place, written: string): boolean | undefined {
  const path = locate(place, written);
  if (path === undefined || path.startsWith('..')) return false;
  if (place.clones.some((clone) => `${path}/`.startsWith(`${clone}/`))) return false;
  const { tracked } = place.files;
  if (!tracked || tracked.has(path)) return tracked && true;
  const start = /[*?[{]/.test(path) ? path.split(/[*?[{]/)[0]! : path && `${path}/`;
  return [...tracked].some((file) => file.startsWith(start));
}
