import type { CommitInfo, Identity } from '../../git/commits.ts';
import type { Person } from '../../report/context.ts';
import type { GitHub } from '../api/client.ts';
import { explainFault, isOutage, statusOf } from '../api/faults.ts';
import { isMachine } from './machines.ts';

export interface Contact extends Person {
  email?: string;
  isBot: boolean;
}

export interface Authorship {
  contacts: Contact[];
  pullRequest?: number;
  /** The login of whoever opened it. */
  pullAuthor?: string;
  /** False if a request failed in a way that may pass, so that somebody's login may be missing. */
  isComplete: boolean;
}

interface Account {
  login?: string;
  type?: string;
}

const PULL_REQUEST = 'the pull request';
const MOST_CO_AUTHORS = 8;
const NOREPLY_WITH_ID = /^(\d+)\+[^@]+@users\.noreply\./i;

const contact = (role: Person['role'], { name, email }: Partial<Identity>, account?: Account | null): Contact => ({
  role,
  name: name || (account?.login ?? ''),
  email,
  login: account?.login,
  isBot: account?.type === 'Bot' || isMachine({ name, email, login: account?.login }),
});

/** Who answers for a commit. Logins come from the API alone, and a failed request only leaves something out. */
export async function findAuthors(
  { api, repo }: GitHub,
  commit: CommitInfo,
  merge: CommitInfo | undefined,
  warn: (message: string) => void,
): Promise<Authorship> {
  let isComplete = true;
  const ask = async <T>(what: string, permission: string, request: Promise<{ data: T }>): Promise<T | undefined> => {
    try {
      return (await request).data;
    } catch (error) {
      if (what !== PULL_REQUEST && isOutage(error)) isComplete = false;
      if (permission !== '' || statusOf(error) !== 404)
        warn(`Going on without ${what}: ${explainFault(error, permission || 'contents: read')}`);
      return undefined;
    }
  };
  const accountsOf = (ref: string) =>
    ask("the author's login", 'contents: read', api.repos.getCommit({ ...repo, ref, per_page: 1 }));
  const accountFor = async (email: string): Promise<Account | null | undefined> => {
    // After a rename, only the number in a noreply address still means the same person.
    const id = NOREPLY_WITH_ID.exec(email)?.[1];
    if (id) return ask("a co-author's login", '', api.users.getById({ account_id: Number(id) }));
    if (!email.includes('@')) return undefined;
    const [authored] =
      (await ask("a co-author's login", '', api.repos.listCommits({ ...repo, author: email, per_page: 1 }))) ?? [];
    return authored?.commit.author?.email?.toLowerCase() === email.toLowerCase() ? authored.author : undefined;
  };

  const [accounts, pulls] = await Promise.all([
    accountsOf(commit.id),
    ask(
      PULL_REQUEST,
      'pull-requests: read',
      api.repos.listPullRequestsAssociatedWithCommit({ ...repo, commit_sha: commit.id }),
    ),
  ]);
  const merged = (pulls ?? [])
    .filter((pull) => pull.merged_at)
    .sort((a, b) => a.merged_at!.localeCompare(b.merged_at!));
  const pullRequest = merged[0]?.number;
  const author = contact('author', commit.author, accounts?.author);
  const coAuthors = await Promise.all(
    commit.coAuthors
      .slice(0, MOST_CO_AUTHORS)
      .map(async (identity) => contact('co-author', identity, await accountFor(identity.email))),
  );
  const contacts = [author, ...coAuthors];

  if (author.isBot) {
    const pull =
      pullRequest === undefined
        ? undefined
        : await ask('who merged it', 'pull-requests: read', api.pulls.get({ ...repo, pull_number: pullRequest }));
    const mergeAuthor = merge && contact('merger', merge.author, (await accountsOf(merge.id))?.author);
    const login = pull?.merged_by?.login;
    if (login !== undefined && login !== mergeAuthor?.login) {
      const profile = await ask("the merger's address", '', api.users.getByUsername({ username: login }));
      contacts.push(
        contact('merger', { name: profile?.name ?? login, email: profile?.email ?? undefined }, pull?.merged_by),
      );
    } else if (mergeAuthor) contacts.push(mergeAuthor);
  }

  const isSame = (a: Contact, b: Contact) =>
    (a.login !== undefined && a.login === b.login) ||
    (a.email !== undefined && a.email.toLowerCase() === b.email?.toLowerCase());
  return {
    contacts: contacts.filter(
      (one, index) => contacts.findIndex((other) => other === one || isSame(one, other)) === index,
    ),
    pullRequest,
    pullAuthor: merged[0]?.user?.login,
    isComplete,
  };
}
