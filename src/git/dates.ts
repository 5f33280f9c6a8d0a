import type { Period } from '../options/dates.ts';
import { deepenUntil } from './remote.ts';
import type { Repository } from './repository.ts';

/**
 * The commit that `tip`'s branch stood at when a period began or ended, by committer dates along first parents.
 * Where history begins within the period, its first commit stands for the start.
 */
export async function commitAt(
  repository: Repository,
  tip: string,
  period: Period,
  side: keyof Period,
): Promise<string | undefined> {
  const upTo = (time: number, ...flags: string[]) =>
    repository.git.lines([
      'rev-list',
      '--first-parent',
      `--min-age=${Math.max(0, Math.floor(time / 1000))}`,
      ...flags,
      tip,
      '--',
    ]);
  const newest = async () => (await upTo(period[side], '--max-count=1'))[0];
  await deepenUntil(repository, [tip], async () => (await newest()) !== undefined);
  return (await newest()) ?? (await upTo(period.end)).at(-1);
}
