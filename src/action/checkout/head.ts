import { UserError } from '../../errors.ts';
import type { Git } from '../../git/git.ts';
import type { Runner, Tested } from '../../github/runner.ts';
import type { ActionOptions } from '../../options/schema.ts';
import { gitInCheckout } from './checkout.ts';

/** What the job really tested: a checkout with a `ref` leaves GITHUB_SHA and GITHUB_REF as they were. */
export async function followHead(runner: Runner, options: ActionOptions, signal: AbortSignal): Promise<Tested> {
  // Under workflow_run, the checkout says nothing of the other run.
  if (!runner.tested.isThisRun) return runner.tested;
  try {
    const git = await gitInCheckout(options);
    return { ...runner.tested, ...(await readHead(git.with({ signal }), runner)) };
  } catch (error) {
    // The mode resolve needs no git.
    if (error instanceof UserError) return runner.tested;
    throw error;
  }
}

async function readHead(git: Git, { repo, tested }: Runner): Promise<Partial<Tested>> {
  const [head, ref = ''] = (await git.ask(['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD']))?.split('\n') ?? [];
  const branch = /^refs\/heads\/(.+)/.exec(ref)?.[1];
  if (!head || (head === tested.commit && (branch ?? tested.branch) === tested.branch)) return {};

  const origin = (await git.ask(['config', 'remote.origin.url']))?.replace(/(\.git)?\/*$/, '');
  const originName = origin?.split(/[/:]/).slice(-2).join('/');
  if (originName && originName.toLowerCase() !== `${repo.owner}/${repo.repo}`.toLowerCase()) return {};

  // GitHub knows nothing of a branch or a commit that the job made itself.
  const pushed = branch && (await git.ask(['merge-base', head, `refs/remotes/origin/${branch}`]));
  if (pushed) return { commit: pushed, branch };
  return { commit: head, ...(origin === undefined && branch && { branch }) };
}
