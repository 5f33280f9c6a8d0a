import type { PhrasingContent } from 'mdast';
import type { Person } from '../context.ts';
import type { Phrases } from '../phrases.ts';
import { code, joined, link, say, text } from '../writers/nodes.ts';

const MOST_PEOPLE = 12;
const isLogin = (login: string | undefined): login is string => login !== undefined && /^[\w-]+$/.test(login);

/** Each of those who are to be notified, as @login. */
export function mentions({ context: { people = [] } }: Phrases): PhrasingContent[] {
  const logins = people.flatMap(({ login, mention }) => (mention && isLogin(login) ? login : []));
  return joined([...new Set(logins)].map((login) => text(`@${login}`)));
}

export function describePeople(phrases: Phrases, culprit: string): PhrasingContent[] {
  const { report, context } = phrases;
  const commit = report.commits[culprit];
  const fromGit = commit ? [commit.author, ...commit.coAuthors] : [];
  const people =
    context.people ?? fromGit.map(({ name }, index): Person => ({ name, role: index === 0 ? 'author' : 'co-author' }));
  const name = ({ name, login, mention }: Person): PhrasingContent[] => {
    if (!isLogin(login)) return [code(name, 80)];
    return say`${mention ? text(`@${login}`) : link(context.serverUrl && `${context.serverUrl}/${login}`, code(login))}${name !== login && say` (${code(name, 80)})`}`;
  };
  const authors = people.filter(({ role }) => role !== 'merger').slice(0, MOST_PEOPLE);
  const merger = people.find(({ role }) => role === 'merger');
  const notified = context.notifiedIn && say`, already notified in ${phrases.issue(context.notifiedIn)}`;
  return say`${joined(authors.map(name))}${merger && say`, merged by ${name(merger)}`}${notified || false}`;
}
