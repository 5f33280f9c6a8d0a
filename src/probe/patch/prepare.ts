import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { literal, type Git } from '../../git/git.ts';
import { readHunks, SUBMODULE_MODE, type Hunk } from '../../git/hunks.ts';
import { obtainWithParents } from '../../git/remote.ts';
import { isAncestor } from '../../git/revisions.ts';
import type { Redact } from '../../secrets.ts';
import { CheckoutFailure, type Checkout } from '../../workspace/checkout/checkout.ts';
import type { Carry, NotRunCause, Recipe, Run } from '../run.ts';
import { undoHunks } from './undo-hunks.ts';

/** What is done to every commit before it is tested, and what that takes. */
export interface Adjustments {
  fixes: readonly string[];
  carry: { from: string; paths: readonly string[] };
  /** The commit whose files stand for another, under refs/replace. */
  contentOf: (commit: string) => string;
  hunksOf: (commit: string) => Promise<Hunk[]>;
  redact: Redact;
}

export type Preparation = Pick<Run, 'applied' | 'tree' | 'patch' | 'excerpt'> & { obstacle?: Run['ending'] };

type Patchable = Pick<Checkout, 'git' | 'makeRoomFor'>;
type Patched = 'applied' | 'conflict' | 'no-change';

const LONGEST_PATCH = 20_000;
const MERGE = [
  'merge',
  '--no-commit',
  '--no-ff',
  '--no-squash',
  '--no-autostash',
  '--no-verify-signatures',
  '--allow-unrelated-histories',
];

const notRun = (cause: NotRunCause, path?: string): Preparation => ({ obstacle: { kind: 'not-run', cause, path } });

/** Patches go into the index and the files alone, so no commit is ever made and HEAD stays a real one. */
export async function prepare(
  checkout: Checkout,
  recipe: Recipe,
  adjustments: Adjustments,
  scratch: string,
): Promise<Preparation> {
  try {
    await checkout.moveTo(adjustments.contentOf(recipe.commit));
    const preparation = await adjust(checkout, recipe, adjustments, scratch);
    const missingSubmodule = preparation.obstacle ? undefined : await checkout.settle();
    if (missingSubmodule !== undefined) return notRun('submodule', missingSubmodule);
    const { upstream } = recipe;
    if (preparation.obstacle || !upstream?.isSubmodule || !(upstream.repair ?? upstream.undo)) return preparation;
    const own = checkout.ownSubmodule?.(upstream.path);
    const borrowed = { git: checkout.git.at(join(checkout.git.directory, upstream.path)), makeRoomFor: async () => {} };
    // In an empty folder git would take our own repository for it.
    if (!existsSync(join(borrowed.git.directory, '.git'))) return notRun('submodule', upstream.path);
    const obstacle = await adjustUpstream(own ?? borrowed, upstream, scratch);
    await own?.settle();
    return obstacle ? { obstacle } : preparation;
  } catch (error) {
    if (!(error instanceof CheckoutFailure)) throw error;
    return { ...notRun('checkout', error.path), excerpt: adjustments.redact(error.message) };
  }
}

/** Another repository is at its commit already. Our `fixes` and `carry` are not for it. */
export async function adjustUpstream(
  checkout: Patchable,
  { path, commit, repair, undo }: NonNullable<Recipe['upstream']>,
  scratch: string,
): Promise<Preparation['obstacle']> {
  const { git } = checkout;
  for (const id of [repair, undo?.of])
    if (id !== undefined && !(await obtainWithParents(git, id))) return notRun('checkout', path).obstacle;
  const adjustments: Adjustments = {
    fixes: [],
    carry: { from: commit, paths: [] },
    contentOf: (id) => id,
    hunksOf: (id) => readHunks(git, id),
    redact: (text) => text,
  };
  return (await adjust(checkout, { commit, repair, undo }, adjustments, scratch)).obstacle;
}

async function adjust(
  checkout: Patchable,
  recipe: Recipe,
  { fixes, carry, contentOf, hunksOf, redact }: Adjustments,
  scratch: string,
): Promise<Preparation> {
  const { git } = checkout;
  const preparation: Preparation = {};
  if (recipe.merge) {
    await checkout.makeRoomFor(contentOf(recipe.merge));
    if (!(await git.succeeds([...MERGE, contentOf(recipe.merge)]))) return notRun('conflict');
    await git.run(['merge', '--quit']);
    preparation.tree = await indexTree(git);
  }
  if (recipe.revert) {
    const results: Patched[] = [];
    for (const commit of [recipe.revert, ...(recipe.alsoRevert ?? [])])
      results.push(await patch(checkout, 'revert', contentOf(commit)));
    if (results.includes('conflict')) return notRun('conflict');
    if (!results.includes('applied')) return notRun('no-change');
  }
  if (recipe.undo) {
    const all = await hunksOf(recipe.undo.of);
    await checkout.makeRoomFor(`${contentOf(recipe.undo.of)}^`);
    const hunks = recipe.undo.hunks.flatMap((place) => all[place] ?? []);
    if (!(await undoHunks(git, hunks, scratch))) return notRun('conflict');
    if (recipe.undo.of !== recipe.commit) {
      const diff = await git.run(['diff-index', '--cached', '--patch', '--binary', '--no-ext-diff', 'HEAD']);
      if (diff === '') return notRun('no-change');
      // A patch with a masked secret in it would no longer apply.
      if (diff.length <= LONGEST_PATCH && redact(diff) === diff) preparation.patch = diff;
    }
  }
  for (const fix of fixes) {
    if (fix === recipe.revert || (await isAncestor(git, fix, recipe.commit))) continue;
    if ((await patch(checkout, 'cherry-pick', contentOf(fix))) === 'applied') (preparation.applied ??= []).push(fix);
  }
  if (recipe.repair) {
    const result = await patch(checkout, 'cherry-pick', contentOf(recipe.repair));
    if (result !== 'applied') return notRun(result);
  }
  if (recipe.carry) {
    const { paths, drop, patch: asPatch } = recipe.carry;
    const from = contentOf(recipe.carry.from);
    await remove(git, drop);
    if (!asPatch) await take(checkout, from, paths.map(literal));
    else if (!(await applyChanges(checkout, { ...recipe.carry, from }, scratch))) return notRun('conflict');
  }
  await remove(git, recipe.remove ?? []);
  await take(checkout, contentOf(carry.from), carry.paths);
  if (recipe.upstream?.isSubmodule)
    await git.run(['update-index', '--cacheinfo', SUBMODULE_MODE, recipe.upstream.commit, recipe.upstream.path]);
  return preparation;
}

async function take(checkout: Patchable, commit: string, pathspecs: readonly string[]): Promise<void> {
  if (pathspecs.length === 0) return;
  await checkout.makeRoomFor(commit);
  await checkout.git.run(['checkout', '--quiet', '--force', '--no-overlay', commit, '--', ...pathspecs]);
}

async function remove(git: Git, paths: readonly string[]): Promise<void> {
  if (paths.length > 0)
    await git.run(['rm', '-r', '--quiet', '--force', '--ignore-unmatch', '--', ...paths.map(literal)]);
}

/** Tests are added side by side, so where their lines conflict, those of both sides are kept. Code goes in by position. */
async function applyChanges(checkout: Patchable, { from: commit, paths, withCode }: Carry, scratch: string) {
  const { git } = checkout;
  const [file, before] = [join(scratch, 'tests.patch'), await indexTree(git)];
  await checkout.makeRoomFor(commit);
  const diff = ['diff-tree', '--patch', '--binary', '--full-index', `${commit}^`, commit, '--', ...paths.map(literal)];
  writeFileSync(file, await git.bytes(diff));
  const merging = withCode ? git : git.with({ config: [['merge.default', 'union']] });
  if (await merging.succeeds(['apply', '--3way', file])) return true;
  await git.run(['read-tree', '--reset', '-u', before]);
  return withCode === true && git.succeeds(['apply', '--index', '-C0', file]);
}

const indexTree = async (git: Git) => (await git.run(['write-tree'])).trim();

async function patch(checkout: Patchable, verb: 'cherry-pick' | 'revert', commit: string): Promise<Patched> {
  const { git } = checkout;
  const [parents, before] = await Promise.all([git.lines(['rev-parse', `${commit}^@`]), indexTree(git)]);
  for (const source of [commit, ...parents.slice(0, 1)]) await checkout.makeRoomFor(source);
  const clean = await git.succeeds([verb, '--no-commit', ...(parents.length > 1 ? ['--mainline', '1'] : []), commit]);
  if (!clean) await git.run(['read-tree', '--reset', '-u', before]);
  if (!clean) return 'conflict';
  return (await indexTree(git)) === before ? 'no-change' : 'applied';
}
