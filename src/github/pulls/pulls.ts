import { messageOf } from '../../errors.ts';
import type { RevertRecord } from '../../formats/issue-body.ts';
import type { GitHub } from '../api/client.ts';
import { comment } from '../api/conversation.ts';
import { explainFault, isLocked, statusOf } from '../api/faults.ts';
import { createOnce, NO_RETRY } from '../api/once.ts';

export interface Pull {
  number: number;
  url: string;
  isOpen: boolean;
}

/** One name for each culprit, so that its pull request is found again whatever became of the issue. */
export const revertBranch = (culprit: string): string => `firstbad/revert-${culprit.slice(0, 12)}`;

/** Open or closed. GitHub still finds a pull request by its branch after that has been deleted. */
export async function findPull({ api, repo }: GitHub, branch: string): Promise<Pull | undefined> {
  const { data } = await api.pulls.list({ ...repo, head: `${repo.owner}:${branch}`, state: 'all' });
  const pull = data.find(({ head }) => head.ref === branch);
  return pull && { number: pull.number, url: pull.html_url, isOpen: pull.state === 'open' };
}

export function openDraft(
  github: GitHub,
  draft: { head: string; base: string; title: string; body: string },
): Promise<Pull> {
  const { api, repo } = github;
  return createOnce(
    async () => {
      const { data } = await api.pulls.create({ ...repo, ...draft, draft: true, ...NO_RETRY });
      return { number: data.number, url: data.html_url, isOpen: true };
    },
    () => findPull(github, draft.head),
  );
}

export function explainRefusedPull(error: unknown): string {
  const said = messageOf(error);
  if (/not permitted to create/i.test(said))
    return 'workflows may not open pull requests here. In Settings > Actions > General, turn on "Allow GitHub Actions to create and approve pull requests".';
  if (statusOf(error) === 422 && /draft pull requests are not supported/i.test(said))
    return 'draft pull requests are not supported in this repository, and firstbad opens no other kind. Turn revert-pr off, or move to a plan that has them.';
  return explainFault(error, 'pull-requests: write');
}

/** Gives false if it was closed already. The branch goes too, unless somebody has pushed to it. */
export async function closeRevert(github: GitHub, revert: RevertRecord, why: string): Promise<boolean> {
  const { api, repo } = github;
  const branch = revertBranch(revert.culprit);
  const { data } = await api.pulls.get({ ...repo, pull_number: revert.pull });
  // The number comes from an issue's marker, which people can edit.
  if (data.state !== 'open' || data.head.ref !== branch) return false;
  await api.pulls.update({ ...repo, pull_number: revert.pull, state: 'closed' });
  await comment(github, revert.pull, why).catch((error: unknown) => {
    if (!isLocked(error)) throw error;
  });
  // A branch that stays is only untidy, and deleting it takes a permission that closing does not.
  if (data.head.sha === revert.head) await api.git.deleteRef({ ...repo, ref: `heads/${branch}` }).catch(() => {});
  return true;
}
