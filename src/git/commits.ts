import type { Git } from './git.ts';

export interface Identity {
  name: string;
  email: string;
}

export interface CommitInfo {
  id: string;
  subject: string;
  date: string;
  parents: string[];
  author: Identity;
  coAuthors: Identity[];
}

// %aN and %aE follow .mailmap, where a project records who has moved to which address.
const FIELDS = ['%H', '%P', '%aI', '%aN', '%aE', '%s', '%(trailers:key=Co-authored-by,valueonly,unfold)'];

export async function describeCommits(git: Git, ids: readonly string[]): Promise<Map<string, CommitInfo>> {
  const commits = new Map<string, CommitInfo>();
  if (ids.length === 0) return commits;
  const args = ['log', '--no-walk=unsorted', '--ignore-missing', '--stdin', '-z', `--format=${FIELDS.join('%x00')}`];
  const fields = (await git.run(args, { input: `${ids.join('\n')}\n` })).split('\0');
  for (let i = 0; i + FIELDS.length <= fields.length; i += FIELDS.length) {
    const [id = '', parents = '', date = '', name = '', email = '', subject = '', trailers = ''] = fields.slice(
      i,
      i + FIELDS.length,
    );
    const coAuthors = [...trailers.matchAll(/^([^<\n]*)<([^<>\s]+)>/gm)].map((match) => ({
      name: match[1]!.trim(),
      email: match[2]!,
    }));
    commits.set(id, {
      id,
      subject,
      date,
      parents: parents.split(' ').filter(Boolean),
      author: { name, email },
      coAuthors,
    });
  }
  return commits;
}
