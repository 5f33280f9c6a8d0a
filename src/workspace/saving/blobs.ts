import { GitFailure, type Git } from '../../git/git.ts';

const BLOBS_PER_COMMAND = 500;

/** Each entry with its content as it is stored, with no filter applied. */
export async function* readBlobs<Entry extends { id: string }>(
  git: Git,
  entries: readonly Entry[],
): AsyncGenerator<[Entry, Buffer]> {
  for (let start = 0; start < entries.length; start += BLOBS_PER_COMMAND) {
    const batch = entries.slice(start, start + BLOBS_PER_COMMAND);
    const output = await git.bytes(['cat-file', '--batch'], batch.map(({ id }) => `${id}\n`).join(''));
    let at = 0;
    for (const entry of batch) {
      const content = output.indexOf('\n', at) + 1;
      const size = Number(output.toString('latin1', at, content).split(' ')[2]);
      if (Number.isNaN(size)) throw new GitFailure(`git cat-file failed: ${entry.id} is missing`, 1);
      yield [entry, output.subarray(content, content + size)];
      at = content + size + 1;
    }
  }
}
