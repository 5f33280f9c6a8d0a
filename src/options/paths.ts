// Only what is clear from the text alone. Whether a path is there is checked against the repository.
import { quoted } from '../errors.ts';

/** Turns Windows' separators round. A backslash before a wildcard is an escape, and stays. */
export function readPath(text: string): string {
  if (/\p{Cc}/u.test(text)) throw new Error(`${quoted(text)} is not a path. Give one path a line.`);
  return text.replace(/\\{1,2}(?![*?[\]\\ ])/g, '/');
}

/** Takes `!docs` and `**` as a workflow's own `paths` does. To plain git, `**` and a slash need a folder between. */
export function readPathspec(text: string): string {
  const path = readPath(text);
  if (path.startsWith(':')) return path;
  const isExcluded = path.startsWith('!');
  const magic = [...(isExcluded ? ['exclude'] : []), ...(path.includes('**/') ? ['glob'] : [])];
  return magic.length === 0 ? path : `:(${magic.join()})${path.slice(isExcluded ? 1 : 0)}`;
}

export const readGlob = (text: string): string => readPath(text.replace(/\\(?=\*)/g, '/'));
