import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Report, RunLine } from '../../formats/report.ts';
import { Git } from '../../git/git.ts';
import type { Repository } from '../../git/repository.ts';
import type { HuntContext } from '../../investigate/inquiry.ts';
import { holdsCases, isTestSide } from '../../investigate/judge/test-side.ts';
import type { HuntOptions } from '../../options/schema.ts';

/** Tests that the user has written, and not committed yet. */
export type Uncommitted = NonNullable<HuntContext['uncommitted']>;

// More than this are a run's output, and not somebody's new test.
const MOST_NEW_FILES = 200;

/**
 * Somebody writes a failing test for a bug, and asks which commit brought it. A new file stays in the checkout by itself.
 * Edits would be set aside, so they become a commit on top of HEAD that no branch has, and that is hunted like any other.
 */
export async function findUncommittedTests(
  { git, subdirectory }: Repository,
  options: HuntOptions,
  { bad, scratch }: { bad: string; scratch: string },
): Promise<Uncommitted | undefined> {
  const isOrdinary = options.mode === 'hunt' && options.find === 'break' && !options['metric-pattern'];
  // The runs in `state` or `replay` were made without these tests, and could not be compared with ours.
  if (!isOrdinary || options.state !== undefined || options.replay !== undefined) return undefined;
  if ((await git.ask(['rev-parse', 'HEAD'])) !== bad) return undefined;
  const testsAmong = async (args: string[]) =>
    (await git.fields(args)).filter(
      (path) => isTestSide(path, { options, directory: subdirectory }) && !path.endsWith('/'),
    );
  const [edited, untracked] = await Promise.all([
    testsAmong(['diff', '-z', '--name-only', '--no-renames', '--ignore-submodules', '--no-ext-diff', 'HEAD', '--']),
    testsAmong(['ls-files', '-z', '--others', '--exclude-standard']),
  ]);
  const written = untracked.filter((path) => !path.includes('__pycache__'));
  const added = written.length > MOST_NEW_FILES ? written.filter(holdsCases) : written;
  const paths = [...new Set([...edited, ...added])];
  const isIsolated = options.isolate || options.jobs > 1;
  if (edited.length === 0 && !(isIsolated && added.some(holdsCases))) return paths.length > 0 ? { paths } : undefined;
  return { paths, draft: await commitOnto(git, bad, paths, scratch) };
}

/** The same files always give the same commit, so that a hunt that was cancelled can go on. */
async function commitOnto(git: Git, parent: string, paths: readonly string[], scratch: string) {
  const index = join(scratch, 'uncommitted-index');
  const date = (await git.run(['log', '--max-count=1', '--format=%cI', parent, '--'])).trim();
  const author = { GIT_AUTHOR_NAME: 'You', GIT_AUTHOR_EMAIL: 'firstbad@invalid', GIT_AUTHOR_DATE: date };
  const apart = git.with({ env: { ...author, GIT_COMMITTER_DATE: date, GIT_INDEX_FILE: index } });
  await apart.run(['read-tree', parent]);
  await apart.run(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], {
    input: `${paths.join('\0')}\0`,
  });
  const tree = (await apart.run(['write-tree'])).trim();
  rmSync(index);
  const commit = (
    await apart.run(['commit-tree', '--no-gpg-sign', '-p', parent, '-m', 'Uncommitted tests', tree])
  ).trim();
  return { commit, parent };
}

/** Whether the uncommitted tests, half written or edited to pass, may hide a failure that HEAD has without them. */
export function mayHideCommittedFailure({ findings, range }: Report): boolean {
  const passesAsItIs = ({ commit, carriedFrom, narrowed, mend, ending }: RunLine) =>
    commit === range.bad && !carriedFrom && !narrowed && !mend && ending.kind === 'exit' && ending.code === 0;
  return findings.every(
    ({ result, observations }) =>
      ['not-reproduced', 'good-fails', 'ambiguous'].includes(result.status) &&
      !('how' in result) &&
      !observations.some(passesAsItIs),
  );
}
