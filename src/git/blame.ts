import { literal, type Git } from './git.ts';

const MOST_HUNKS = 50;

/** For the lines that `commit` wrote in a file: the last commits up to `tip` that still have them. */
export async function lastToKeepLines(git: Git, commit: string, tip: string, path: string): Promise<string[]> {
  const diff = await git.ask(['diff-tree', '--unified=0', `${commit}^`, commit, '--', literal(path)]);
  const hunks = [...(diff ?? '').matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)].filter(([, , count]) => count !== '0');
  if (hunks.length === 0) return [];
  const ranges = hunks.slice(0, MOST_HUNKS).map(([, start, count = '1']) => `-L${start},+${count}`);
  const blame = await git.ask([
    'blame',
    '--reverse',
    '--incremental',
    '--no-textconv',
    ...ranges,
    `${commit}..${tip}`,
    '--',
    path,
  ]);
  return [...new Set(blame?.match(/^[0-9a-f]{40,64}(?= \d)/gm))];
}
