import type { Versioned } from '../moves.ts';

/** What a lock file, or a manifest that stands for one, says. */
export interface Lock {
  packages: Versioned[];
  /** The names of the project's own dependencies, where the file tells. */
  direct?: string[];
  /** The folders of the project's other packages, from the lock file's own. */
  workspaces?: string[];
}

/** Throws if the text is damaged. */
export type LockReader = (text: string) => Lock;

/** "@scope/name@1.0.0" gives "@scope/name" and "1.0.0". */
export function splitSpecifier(specifier: string): [name: string, rest: string] {
  const at = specifier.indexOf('@', 1);
  return at < 0 ? [specifier, ''] : [specifier.slice(0, at), specifier.slice(at + 1)];
}
