import { messageOf } from '../../errors.ts';
import type { GitHub } from './client.ts';
import { statusOf } from './faults.ts';

/** How `commit` stands to `base`. */
export async function compare({ api, repo }: GitHub, commit: string, base: string) {
  const { data } = await api.repos.compareCommitsWithBasehead({
    ...repo,
    basehead: `${base}...${commit}`,
    per_page: 1,
  });
  return data.status;
}

/** Whether `commit` comes before `later`, as in a rerun of an old night. In doubt it does not. */
export async function isBehind(github: GitHub, commit: string, later: string): Promise<boolean> {
  return commit !== later && (await compare(github, commit, later).catch(() => undefined)) === 'behind';
}

/** In doubt it is still there. */
export function isBranchGone({ api, repo }: GitHub, branch: string): Promise<boolean> {
  return api.repos.getBranch({ ...repo, branch }).then(
    () => false,
    (error: unknown) => statusOf(error) === 404 && /branch not found/i.test(messageOf(error)),
  );
}
