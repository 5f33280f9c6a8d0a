import type { Commit, Range } from '../engine/graph.ts';
import { UserError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Git } from './git.ts';
import { deepenUntil, shallowCommits } from './remote.ts';
import type { Repository } from './repository.ts';

interface DatedCommit extends Commit {
  time: number;
}

export const shortId = (id: string): string => id.slice(0, 7);
export const rangeArguments = (bad: string, goods: readonly string[]): string[] => [
  bad,
  ...goods.map((id) => `^${id}`),
];

/** Fetches history until every commit between the ends is here, and no older one can be mistaken for such. */
export function completeRange(repository: Repository, bad: string, goods: readonly string[]): Promise<void> {
  const { git, commonDir } = repository;
  return deepenUntil(repository, [bad, ...goods], async () => {
    const shallow = shallowCommits(commonDir);
    const { suspects } = await listRange(git, bad, goods);
    if (suspects.some(({ id }) => shallow.has(id))) return false;
    for (const good of goods) if (!(await git.succeeds(['merge-base', bad, good]))) return false;

    // A suspect that does not start from a good commit could be an ancestor of one, by a way that is still cut off.
    const ids = new Set(suspects.map(({ id }) => id));
    const loose = suspects.filter(
      ({ parents }) => !parents.some((id) => ids.has(id) || (goods.length === 1 && id === goods[0])),
    );
    if (loose.length === 0) return true;
    const oldest = loose.reduce((time, commit) => Math.min(time, commit.time), Infinity);
    const behindGoods = await git.lines(['rev-list', '--timestamp', ...goods, '--']);
    return behindGoods.map((line) => line.split(' ')).every(([time, id]) => !shallow.has(id!) || Number(time) < oldest);
  });
}

export async function readRange(git: Git, bad: string, goods: readonly string[]): Promise<Range> {
  const { suspects, boundary } = await listRange(git, bad, goods);
  const outerTrees = new Map(boundary.map(({ id, tree }) => [id, tree]));
  const bases = new Set<string>();
  for (const good of goods) {
    const isAncestor = good === bad || outerTrees.has(good);
    const found = isAncestor ? [good] : (await git.ask(['merge-base', '--all', bad, good]))?.split('\n');
    if (found === undefined) {
      throw new UserError(
        `good: ${shortId(good)} has no history in common with the bad commit ${shortId(bad)}. Give an ancestor of it.`,
      );
    }
    if (good !== bad && found.includes(bad)) {
      throw new UserError(
        `good: ${shortId(good)} is newer than the bad commit ${shortId(bad)}. Swap good and bad or, ` +
          'to find the commit that fixed the test, set `find: fix`.',
      );
    }
    for (const base of found) bases.add(base);
  }

  const ends = [...new Set([...goods, ...bases])].filter((id) => !outerTrees.has(id));
  const trees = ends.length > 0 ? await git.lines(['rev-parse', ...ends.map((id) => `${id}^{tree}`)]) : [];
  ends.forEach((id, index) => outerTrees.set(id, trees[index]!));
  return { bad, goods, bases: [...bases], suspects, outerTrees };
}

async function listRange(git: Git, bad: string, goods: readonly string[]) {
  const limit = `--max-count=${LIMITS.suspects + 1}`;
  const lines = await git.lines([
    'rev-list',
    '--boundary',
    limit,
    '--format=%m %H %T %ct %P',
    ...rangeArguments(bad, goods),
    '--',
  ]);
  const suspects: DatedCommit[] = [];
  const boundary: DatedCommit[] = [];
  for (const line of lines) {
    if (line.startsWith('commit ')) continue;
    const [side, id, tree, time, ...parents] = line.trimEnd().split(' ');
    (side === '-' ? boundary : suspects).push({ id: id!, tree: tree!, time: Number(time), parents });
  }
  if (suspects.length > LIMITS.suspects) {
    throw new UserError(
      `good: more than ${LIMITS.suspects} commits lie between good and bad. Give a newer good commit.`,
    );
  }
  return { suspects, boundary };
}
