import { literal } from '../../git/git.ts';
import { count, verdictOn } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { filesOfTest, isWrittenIn } from '../judge/test-files.ts';
import { isTestSide, pathsNamedBy } from '../judge/test-side.ts';
import { need, type Need } from '../need.ts';
import { recipeFor, runsAt, runsIn } from '../scope.ts';
import type { Exposure } from '../suspect.ts';

// Each commit costs a look at two versions of a file.
const MOST_COMMITS_READ = 100;

/**
 * Once the test is seen to be missing somewhere, git says which commit wrote it. If it fails there, halving would only
 * lead to that commit, so those runs are saved.
 */
export async function findArrival(scope: Scope): Promise<Exposure | Need | undefined> {
  const { inquiry } = scope;
  const isMissing = runsIn(scope).some((run) => inquiry.judge.read(run)?.reason === 'test-missing');
  const commit = isMissing && !scope.carry ? await commitThatWroteTest(scope) : undefined;
  if (commit === undefined || inquiry.hunt.skipped.has(commit)) return undefined;

  const { passes, failures, skips } = count(inquiry, runsAt(scope, commit));
  if (passes + failures + skips === 0) return need(inquiry, 'search', [recipeFor(scope, commit)]);
  const hasRunBefore = runsIn(scope).some(
    (run) =>
      !scope.graph.includes(run.commit, commit) &&
      !inquiry.judge.read(run)?.unlisted &&
      verdictOn(inquiry, run) !== 'skip',
  );
  return failures > 0 && passes === 0 && !hasRunBefore
    ? { kind: 'exposure', how: 'appears', commit, scope }
    : undefined;
}

async function commitThatWroteTest({ inquiry, graph }: Scope): Promise<string | undefined> {
  const { hunt, test } = inquiry;
  const { history } = hunt;
  const { bad, goods } = graph.range;
  const named = new Set(pathsNamedBy(hunt));
  const files = test
    ? await filesOfTest(inquiry, bad)
    : (await history.listFiles(bad)).filter((path) => named.has(path) && isTestSide(path, hunt));
  if (files.length === 0) return undefined;
  const hasTest = async (commit: string) => {
    if (test && !test.wholeFile) return isWrittenIn(history, commit, files, test.title);
    return !(await Promise.all(files.map((path) => history.readFile(commit, path)))).includes(undefined);
  };
  for (const { id } of (await history.changesTo(files.map(literal), bad, goods)).slice(0, MOST_COMMITS_READ)) {
    const parents = await Promise.all(graph.parentsOf(id).map(hasTest));
    if (parents.length > 0 && !parents.includes(true) && (await hasTest(id))) return id;
  }
  return undefined;
}
