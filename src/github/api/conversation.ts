import { newNonce } from '../issues/tracker.ts';
import type { GitHub } from './client.ts';
import { createOnce, NO_RETRY } from './once.ts';

const TAG = /<!-- firstbad-comment:v1 \w+(?: ([^>\n]*?))? -->\s*$/;

/** Comments on an issue or a pull request. `note` is hidden in the comment, for `notesIn` to find. */
export async function comment(github: GitHub, issue_number: number, markdown: string, note?: string): Promise<void> {
  const { api, repo } = github;
  const tag = `<!-- firstbad-comment:v1 ${newNonce()}${note ? ` ${note}` : ''} -->`;
  await createOnce<unknown>(
    () => api.issues.createComment({ ...repo, issue_number, body: `${markdown}\n${tag}`, ...NO_RETRY }),
    async () => (await commentsOn(github, issue_number)).find(({ body }) => body?.includes(tag)),
  );
}

/** The notes in the comments that `login` wrote. */
export async function notesIn(github: GitHub, issue_number: number, login: string): Promise<string[]> {
  const comments = await commentsOn(github, issue_number);
  return comments.flatMap(({ user, body = '' }) => (user?.login === login ? (TAG.exec(body)?.[1] ?? []) : []));
}

const commentsOn = ({ api, repo }: GitHub, issue_number: number) =>
  api.paginate(api.issues.listComments, { ...repo, issue_number, per_page: 100 });
