import { createHash } from 'node:crypto';
import { existsSync, realpathSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { quoted, UserError } from '../errors.ts';
import { Git, GitFailure, type GitSettings } from './git.ts';

export interface Repository {
  /** Runs at the root, and sees the real history, without replacements. */
  git: Git;
  root: string;
  gitDir: string;
  commonDir: string;
  /** The working directory from the root, with forward slashes. Empty for the root itself. */
  subdirectory: string;
  /** Where the hunt keeps refs of its own while it lasts. */
  scratchRefs: string;
}

export async function openRepository(workingDirectory: string, settings: GitSettings): Promise<Repository> {
  // The folder may be missing from the commit that is checked out and still be in the one to test.
  const wanted = resolve(workingDirectory);
  let existing = wanted;
  while (!existsSync(existing) || !statSync(existing).isDirectory()) existing = dirname(existing);

  const git = new Git(existing, settings);
  let places: string[];
  try {
    places = await git.lines([
      'rev-parse',
      '--path-format=absolute',
      '--show-toplevel',
      '--git-dir',
      '--git-common-dir',
    ]);
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    throw new UserError(
      `working-directory: ${quoted(wanted)} is not in a git checkout that can be used. ` +
        `Check out the repository first, or point working-directory at it. (${error.message})`,
    );
  }
  if (places.length !== 3) throw new UserError('This git is too old. Install git 2.31 or later.');
  const [root, gitDir, commonDir] = places.map((place) => resolve(place)) as [string, string, string];
  const subdirectory = relative(root, join(realpathSync.native(existing), relative(existing, wanted))).replaceAll(
    sep,
    '/',
  );
  const checkoutId = createHash('sha256').update(relative(commonDir, gitDir)).digest('hex').slice(0, 8);
  return {
    git: await withoutConfiguredHooks(git.at(root)),
    root,
    gitDir,
    commonDir,
    subdirectory,
    scratchRefs: `refs/firstbad/${checkoutId}`,
  };
}

/** Since git 2.54 a hook may stand in the config, where `core.hooksPath` does not reach it. */
async function withoutConfiguredHooks(git: Git): Promise<Git> {
  const keys = await git.ask(['config', '--name-only', '--get-regexp', '^hook\\..+\\.command$']);
  if (!keys) return git;
  return git.with({ config: keys.split('\n').map((key) => [key.replace(/command$/, 'enabled'), 'false']) });
}

export async function dropScratchRefs({ git, scratchRefs, commonDir }: Repository): Promise<void> {
  // Where refs are files, one look shows that there are none of ours.
  if (!['reftable', scratchRefs].some((path) => existsSync(join(commonDir, path)))) return;
  const cleaner = git.uncancellable();
  const input = await cleaner.run(['for-each-ref', '--format=delete %(refname)', scratchRefs]);
  if (input !== '') await cleaner.run(['update-ref', '--stdin'], { input });
  try {
    rmSync(join(commonDir, scratchRefs), { recursive: true, force: true });
    rmdirSync(join(commonDir, dirname(scratchRefs)));
  } catch {
    // Never made, or in use by a hunt in another worktree.
  }
}
