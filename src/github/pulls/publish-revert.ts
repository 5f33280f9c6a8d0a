import { messageOf, UserError } from '../../errors.ts';
import { GitFailure } from '../../git/git.ts';
import type { Origin } from '../../git/origin.ts';
import type { GitHub } from '../api/client.ts';
import { isUncertain } from '../api/faults.ts';
import { explainRefusedPull, findPull, openDraft, type Pull } from './pulls.ts';

export const WORKFLOW_FILES =
  'this token may not push a change to .github/workflows, or a branch that lacks a newer one. Revert it by hand, or give as token one that may write workflows.';

/**
 * Pushes the commit to a new branch and opens its pull request, or throws. A refusal leaves no branch. Gives nothing
 * if another job made that branch first.
 */
export async function publishRevert(
  github: GitHub,
  origin: Origin,
  commit: string,
  draft: Parameters<typeof openDraft>[1],
): Promise<{ pull: Pull; head?: string } | undefined> {
  const branch = draft.head;
  try {
    await origin.create(branch, commit);
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    // The push may have gone through although its reply was lost.
    const pushed = await origin.tipOf(branch).catch(() => undefined);
    if (pushed === undefined) throw new UserError(explainRefusedPush(messageOf(error), branch));
    if (pushed !== commit) return undefined;
  }
  try {
    return { pull: await openDraft(github, draft), head: commit };
  } catch (error) {
    const pull = await findPull(github, branch).catch(() => 'unknown' as const);
    // Deleting the branch would close a pull request whose reply was lost, and a culprit gets no second one.
    if (pull === 'unknown' && isUncertain(error)) {
      throw new UserError(
        `${explainRefusedPull(error)} The pull request may exist all the same, so the branch ${branch} is kept. If it does not, delete that branch.`,
      );
    }
    if (pull && pull !== 'unknown') return { pull, head: commit };
    const leftOver = await origin.remove(branch, commit).then(
      () => '',
      () => ` The branch ${branch} could not be removed again: delete it.`,
    );
    throw new UserError(explainRefusedPull(error) + leftOver);
  }
}

function explainRefusedPush(said: string, branch: string): string {
  if (/refusing to allow .* workflow|`workflows?` (permission|scope)/i.test(said)) return WORKFLOW_FILES;
  if (/\bGH0(06|13)\b|rule violation|protected branch/i.test(said))
    return `a rule of the repository refuses the branch ${branch}. Exempt firstbad/** from it.`;
  if (/\b403\b|permission to .* denied|write access/i.test(said))
    return 'the token may not push. Add "contents: write" to the job\'s permissions.';
  if (/\b401\b|authentication failed|could not read username/i.test(said))
    return "GitHub does not accept the token for the push. An app's token has expired after one hour.";
  return `${said}. Run the job again, or revert the commit by hand.`;
}
