import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Repository } from '../../git/repository.ts';
import { attempt } from '../files.ts';
import { packageFolders, pointersIn, type InstallPointer } from './editable-installs.ts';

const SEARCH_PATHS = [
  'PYTHONPATH',
  'NODE_PATH',
  'RUBYLIB',
  'PERL5LIB',
  'CLASSPATH',
  'LD_LIBRARY_PATH',
  'DYLD_LIBRARY_PATH',
  'PATH',
];
// These hold other people's code, which is the same at every commit.
const DEPENDENCIES = /[\\/](node_modules|site-packages|dist-packages)([\\/]|$)/;

const real = (path: string): string => attempt(() => realpathSync(path)) ?? path;

/** Whether runs in a worktree of ours would still read code from the user's own checkout. */
export async function reachesIntoCheckout(repository: Repository): Promise<boolean> {
  return findReach(repository.root, await packageFolders(repository)) !== undefined;
}

/** Names the variable or the editable install that leads into the checkout at `root`. */
export function findReach(root: string, folders: readonly string[], env = process.env): string | undefined {
  const isOwnCode = (path: string) =>
    (real(path) + sep).startsWith(root + sep) &&
    !DEPENDENCIES.test(real(path).slice(root.length)) &&
    !existsSync(join(dirname(path), 'pyvenv.cfg'));
  const entriesOf = (name: string) => (env[name] ?? '').split(delimiter).filter((entry) => isAbsolute(entry));
  const variable = SEARCH_PATHS.find((name) => entriesOf(name).some(isOwnCode));
  if (variable) return variable;

  const searched = [...folders, ...entriesOf('NODE_PATH'), ...entriesOf('PYTHONPATH')];
  const leadsIn = ({ isLink, text }: InstallPointer) =>
    isLink ? isOwnCode(text) : spellingsOf(root).some((spelling) => pathPattern(spelling).test(text));
  return searched.flatMap(pointersIn).find(leadsIn)?.file;
}

/** A folder as a file may name it: plainly, in a string literal and as a URL. */
export const spellingsOf = (folder: string): string[] => [
  pathToFileURL(folder).href,
  JSON.stringify(folder).slice(1, -1),
  folder,
];

/** Matches the folder and what lies in it, but not a neighbour whose name begins alike. */
export const pathPattern = (folder: string): RegExp =>
  new RegExp(`${folder.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}(?=[\\\\/"'\\r\\n]|$)`, 'g');
