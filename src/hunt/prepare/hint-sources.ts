import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Graph } from '../../engine/graph.ts';
import { readChanges } from '../../git/changes.ts';
import { readDiffs } from '../../git/diffs.ts';
import { rangeArguments } from '../../git/history.ts';
import { readLineOrigins } from '../../git/line-origins.ts';
import type { Repository } from '../../git/repository.ts';
import type { GitHistory } from '../../investigate/ports.ts';
import { LIMITS } from '../../limits.ts';
import { memoize, memoizeByIdentity } from '../../memoize.ts';

// For the whole hunt, each.
const PATIENCE_MS = { diffs: 10_000, blame: 10_000 };

/** What hints read of a real repository. None of it fails, and none of it makes a partial clone fetch. */
export function hintSources(
  { git, commonDir }: Repository,
  cancelled?: AbortSignal,
): Pick<GitHistory, 'changesIn' | 'diffsIn' | 'blameIn' | 'sizesOf'> {
  const config = memoize(() => readFileSync(join(commonDir, 'config'), 'utf8'));
  const lacksTrees = () => /partialclonefilter = .*tree:/i.test(config());
  const lacksFiles = () => /^\s*(promisor = true|partialclone)/im.test(config());

  const spent = { diffs: 0, blame: 0 };
  async function within<T>(budget: keyof typeof spent, read: (hurried: typeof git) => Promise<T>) {
    const left = Math.floor(PATIENCE_MS[budget] - spent[budget]);
    if (left <= 0 || lacksFiles()) return undefined;
    const began = performance.now();
    const signal = AbortSignal.any([AbortSignal.timeout(left), ...(cancelled ? [cancelled] : [])]);
    const answer = await read(git.with({ signal })).catch(() => undefined);
    spent[budget] += performance.now() - began;
    return answer;
  }

  const changesIn = memoizeByIdentity(async ({ range, size }: Graph) => {
    if (size < 2 || size > LIMITS.hintedSuspects || lacksTrees()) return [];
    const log = ['--diff-merges=off', ...rangeArguments(range.bad, range.goods), '--'];
    return readChanges(git, log).catch(() => []);
  });
  const blames = memoizeByIdentity(({ range: { bad, goods } }: Graph) =>
    memoize((path: string) => within('blame', (hurried) => readLineOrigins(hurried, rangeArguments(bad, goods), path))),
  );

  return {
    changesIn,
    diffsIn: memoizeByIdentity(async (graph: Graph) => {
      const changes = await changesIn(graph);
      return (await within('diffs', (hurried) => readDiffs(hurried, changes))) ?? new Map<string, string>();
    }),
    sizesOf: memoize(async (blobs) => {
      const list = ['cat-file', '--batch-check=%(objectname) %(objectsize)'];
      const text = await within('diffs', (hurried) => hurried.run(list, { input: `${blobs.join('\n')}\n` }));
      return new Map([...(text ?? '').matchAll(/^(\w+) (\d+)$/gm)].map(([, blob, size]) => [blob!, Number(size)]));
    }),
    blameIn: async (graph, path) => (await blames(graph)(path)) ?? [],
  };
}
