import type { GitHub } from './client.ts';
import { statusOf } from './faults.ts';

export const ACTIONS_BOT = 'github-actions[bot]';
export const ACTIONS_BOT_IDENTITY = { name: ACTIONS_BOT, email: `41898282+${ACTIONS_BOT}@users.noreply.github.com` };

/** The login under which the token writes. Gives nothing if it is an app's and GitHub will not say which. */
export async function whoAmI(
  { api }: GitHub,
  { isWorkflowToken }: { isWorkflowToken: boolean },
): Promise<string | undefined> {
  if (isWorkflowToken) return ACTIONS_BOT;
  try {
    return (await api.users.getAuthenticated()).data.login;
  } catch (error) {
    // An app's token has no user.
    if (![403, 404].includes(statusOf(error))) throw error;
  }
  try {
    const { viewer } = await api.graphql<{ viewer: { login: string } }>('query { viewer { login } }');
    return viewer.login.endsWith('[bot]') ? viewer.login : `${viewer.login}[bot]`;
  } catch {
    return undefined;
  }
}
