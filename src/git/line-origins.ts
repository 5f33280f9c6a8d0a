import type { Git } from './git.ts';

/** Lines of a file that one commit was the last to write. They are counted from 1, and `end` is one of them. */
export interface LineOrigin {
  commit: string;
  start: number;
  end: number;
}

/** Lines that are older than the range go to a commit outside it. */
export async function readLineOrigins(git: Git, range: readonly string[], path: string): Promise<LineOrigin[]> {
  const blame = await git.run(['blame', '--incremental', '--no-textconv', '-w', ...range, '--', path]);
  return [...blame.matchAll(/^([0-9a-f]{40,64}) \d+ (\d+) (\d+)$/gm)].map(([, commit, start, count]) => ({
    commit: commit!,
    start: Number(start),
    end: Number(start) + Number(count) - 1,
  }));
}
