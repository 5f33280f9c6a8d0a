import { basename } from 'node:path';
import { Graph } from '../../engine/graph.ts';
import { decodeText } from '../../formats/text-file.ts';
import { lastToKeepLines } from '../../git/blame.ts';
import { changedLines, changesOf, changesWithin, formerNames } from '../../git/changes.ts';
import { describeCommits } from '../../git/commits.ts';
import { GitFailure, literal } from '../../git/git.ts';
import { completeRange, rangeArguments } from '../../git/history.ts';
import { readHunks } from '../../git/hunks.ts';
import type { Replacements } from '../../git/replacements.ts';
import type { Repository } from '../../git/repository.ts';
import { stepBack } from '../../git/revisions.ts';
import type { GitHistory } from '../../investigate/ports.ts';
import { memoize } from '../../memoize.ts';
import { hintSources } from './hint-sources.ts';

/** The history of a real repository. It goes on answering after a cancellation, as the report still needs it. */
export function localHistory(repository: Repository, replacements: Replacements, signal?: AbortSignal): GitHistory {
  const git = repository.git.uncancellable();
  const content = (commit: string) => replacements.contentOf(commit);
  const orNothing = (error: unknown) => (error instanceof GitFailure ? undefined : Promise.reject(error as Error));
  const grep = async (commit: string, pattern: readonly string[], paths: readonly string[]) => {
    const search = ['grep', '-I', '-z', '--files-with-matches', '--fixed-strings', ...pattern, content(commit), '--'];
    const found = await git.fields([...search, ...paths.map(literal)]).catch(orNothing);
    return (found ?? []).map((entry) => entry.slice(entry.indexOf(':') + 1));
  };

  return {
    range: memoize(async (bad, goods) => {
      // After a cancellation only parts of the range that was searched are asked for.
      if (!signal?.aborted) await completeRange(repository, bad, goods);
      return new Graph(await replacements.readRange(bad, goods));
    }),
    stepBack: memoize((from, steps) => stepBack(repository, from, steps)),
    lineOf: memoize((tip, onto) => git.lines(['rev-list', '--first-parent', '--reverse', tip, `^${onto}`, '--'])),
    dateOf: memoize(async (commit) => (await git.run(['log', '--max-count=1', '--format=%cI', commit, '--'])).trim()),
    describe: (ids) => describeCommits(git, ids),
    isReplaced: (commit) => content(commit) !== commit,
    realCommitsBehind: (commit) => replacements.realCommitsBehind(commit),
    checkoutName: basename(repository.root),
    ...hintSources(repository, signal),
    filesChangedBy: memoize((commit) => changesOf(git, commit)),
    changesTo: memoize((pathspecs, bad, goods) => changesWithin(git, rangeArguments(bad, goods), pathspecs)),
    changedLines: memoize((commit, paths) => changedLines(git, commit, paths)),
    revertsOf: memoize((commit, tip) =>
      git.lines(['rev-list', '--fixed-strings', `--grep=This reverts commit ${commit}`, `${commit}..${tip}`, '--']),
    ),
    lastToKeepLines: memoize((commit, tip, path) => lastToKeepLines(git, commit, tip, path)),
    hunksOf: memoize((commit) => readHunks(git, content(commit))),
    listFiles: memoize((commit) => git.fields(['ls-tree', '-r', '-z', '--name-only', content(commit)])),
    readFile: memoize((commit, path) =>
      git.bytes(['cat-file', 'blob', `${content(commit)}:${path}`]).then(decodeText, orNothing),
    ),
    filesHolding: memoize((commit, text) => grep(commit, ['-e', text], [])),
    filesMatching: memoize(async (commit, word, paths) =>
      paths.length > 0 ? grep(commit, ['--ignore-case', '-e', word], paths) : [],
    ),
    formerNames: memoize((paths, commit, goods) => formerNames(git, rangeArguments(commit, goods), paths)),
  };
}
