import type { InvisibleChange, Move } from '../../dependencies/details.ts';
import { isToolchainFile } from '../../dependencies/ecosystems.ts';
import { movesBetween } from '../../dependencies/moves.ts';
import type { CommitChanges } from '../../git/changes.ts';
import type { HuntContext } from '../inquiry.ts';

const WORKFLOWS = '.github/workflows/';
const MOST_COMMITS_READ = 10;
const USES = /\buses: *["']?([\w./-]+)@([\w./-]+)["']?(?: +# *(v?\d[\w.-]*))?/g;

/** The commits that changed what the job reads before its first script. `changes` are oldest first. */
export async function invisibleChanges(
  hunt: HuntContext,
  changes: readonly CommitChanges[],
): Promise<InvisibleChange[]> {
  const { history, bad, workflowFile } = hunt;
  const touchesWorkflow = changes.some(({ files }) => files.some(({ path }) => path.startsWith(WORKFLOWS)));
  const workflow = workflowFile && touchesWorkflow ? await history.readFile(bad, workflowFile) : undefined;
  // Another workflow has no bearing on this job, unless this one calls it.
  const bears = (path: string) =>
    !path.startsWith(WORKFLOWS) || workflow === undefined || path === workflowFile || workflow.includes(path);

  const found = changes
    .map(({ id, files }) => ({
      commit: id,
      files: files.map(({ path }) => path).filter((path) => isToolchainFile(path) && bears(path)),
    }))
    .filter(({ files }) => files.length > 0);
  return Promise.all(
    found.map(async (change, index) => {
      const read =
        found.length - index <= MOST_COMMITS_READ ? change.files.filter((path) => path.startsWith('.github/')) : [];
      const actions = read.length > 0 ? movedActions(await history.changedLines(change.commit, read)) : [];
      return actions.length > 0 ? { ...change, actions } : change;
    }),
  );
}

function movedActions({ added, removed }: { added: string; removed: string }): Move[] {
  // An action that is pinned to a commit has its version in a comment.
  const used = (lines: string) =>
    [...lines.matchAll(USES)].map(([, name, ref, comment]) => ({
      name: name!,
      version: /^[0-9a-f]{40}$/.test(ref!) ? (comment ?? ref!.slice(0, 7)) : ref!,
    }));
  return movesBetween(used(removed), used(added)).filter(({ from, to }) => from !== null && to !== null);
}
