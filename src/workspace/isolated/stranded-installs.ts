import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { quoted } from '../../errors.ts';
import { attempt } from '../files.ts';
import { pointersIn, virtualEnvironmentFolders, type InstallPointer } from './editable-installs.ts';
import { pathPattern, spellingsOf } from './reach.ts';

/**
 * Points at the user's checkout whatever `pip install -e` or `npm link` left pointing at our worktrees, which are
 * about to go. Says what it found, if anything.
 */
export function redirectInstalls(root: string, worktrees: readonly string[], folders: readonly string[]) {
  const environments = [
    process.env.VIRTUAL_ENV,
    process.env.UV_PROJECT_ENVIRONMENT,
    join(root, '.venv'),
    join(root, 'venv'),
  ];
  const searched = new Set([
    ...folders,
    ...environments.flatMap((prefix) => (prefix ? virtualEnvironmentFolders(prefix) : [])),
  ]);
  const own = spellingsOf(root);
  const redirect = (text: string) =>
    worktrees
      .flatMap((worktree) => spellingsOf(worktree).map((spelling, kind) => [spelling, own[kind]!] as const))
      .reduce((result, [from, to]) => result.replace(pathPattern(from), () => to), text);
  const stranded = [...searched].flatMap(pointersIn).filter(({ text }) => redirect(text) !== text);
  if (stranded.length === 0) return undefined;

  const stuck = stranded.filter((pointer) => !attempt(() => rewrite(pointer, redirect(pointer.text))));
  const { file } = stuck[0] ?? stranded[0]!;
  return (
    `An editable install or link (${quoted(basename(file))} in ${quoted(dirname(file))}) pointed at the hunt's worktree, which is gone. ` +
    (stuck.length > 0
      ? 'It could not be changed, so install it again.'
      : 'It now points at your checkout. Install it again to bring its metadata up to date.') +
    (worktrees.length > 1
      ? ' Parallel runs shared that one install: have setup make an environment inside the worktree.'
      : '')
  );
}

function rewrite({ file, isLink }: InstallPointer, text: string): true {
  if (isLink) {
    rmSync(file);
    symlinkSync(text, file, 'junction');
  } else writeFileSync(file, text);
  return true;
}
