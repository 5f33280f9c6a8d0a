import type { Git } from '../git/git.ts';
import { isAncestor } from '../git/revisions.ts';
import type { Checkout } from '../workspace/checkout.ts';
import type { Recipe, Run } from './run.ts';

/** What is done to every commit before it is tested. */
export interface Adjustments {
  fixes: readonly string[];
  carry: { from: string; paths: readonly string[] };
  /** The commit whose files stand for another, under refs/replace. */
  contentOf: (commit: string) => string;
}

export type Preparation = Pick<Run, 'applied' | 'tree'> & { obstacle?: Run['ending'] };

const MERGE = [
  'merge',
  '--no-commit',
  '--no-ff',
  '--no-squash',
  '--no-autostash',
  '--no-verify-signatures',
  '--allow-unrelated-histories',
];

/** Patches go into the index and the files alone, so no commit is ever made and HEAD stays a real one. */
export async function prepare(
  checkout: Checkout,
  recipe: Recipe,
  { fixes, carry, contentOf }: Adjustments,
): Promise<Preparation> {
  const { git } = checkout;
  const notRun = (cause: 'conflict' | 'no-change' | 'submodule', path?: string): Preparation => ({
    obstacle: { kind: 'not-run', cause, path },
  });
  const preparation: Preparation = {};
  await checkout.moveTo(contentOf(recipe.commit));

  if (recipe.merge) {
    await checkout.makeRoomFor(contentOf(recipe.merge));
    if (!(await git.succeeds([...MERGE, contentOf(recipe.merge)]))) return notRun('conflict');
    await git.run(['merge', '--quit']);
    preparation.tree = await indexTree(git);
  }
  if (recipe.revert) {
    const result = await patch(checkout, 'revert', contentOf(recipe.revert));
    if (result !== 'applied') return notRun(result);
  }
  for (const fix of fixes) {
    if (fix === recipe.revert || (await isAncestor(git, fix, recipe.commit))) continue;
    if ((await patch(checkout, 'cherry-pick', contentOf(fix))) === 'applied') (preparation.applied ??= []).push(fix);
  }
  if (recipe.mend) {
    const result = await patch(checkout, 'cherry-pick', contentOf(recipe.mend));
    if (result !== 'applied') return notRun(result);
  }
  if (carry.paths.length > 0) {
    await checkout.makeRoomFor(contentOf(carry.from));
    await git.run(['checkout', '--quiet', '--force', '--no-overlay', contentOf(carry.from), '--', ...carry.paths]);
  }

  const missingSubmodule = await checkout.settle();
  return missingSubmodule === undefined ? preparation : notRun('submodule', missingSubmodule);
}

const indexTree = async (git: Git) => (await git.run(['write-tree'])).trim();

async function patch(
  checkout: Checkout,
  verb: 'cherry-pick' | 'revert',
  commit: string,
): Promise<'applied' | 'conflict' | 'no-change'> {
  const { git } = checkout;
  const [parents, before] = await Promise.all([git.lines(['rev-parse', `${commit}^@`]), indexTree(git)]);
  for (const source of [commit, ...parents.slice(0, 1)]) await checkout.makeRoomFor(source);
  const clean = await git.succeeds([verb, '--no-commit', ...(parents.length > 1 ? ['--mainline', '1'] : []), commit]);
  if (!clean) await git.run(['read-tree', '--reset', '-u', before]);
  if (!clean) return 'conflict';
  return (await indexTree(git)) === before ? 'no-change' : 'applied';
}
