// A quiet runner does not list what passed, so its silence may also mean that the test was not run.
import { contentKey, type Run } from '../../probe/run.ts';
import { count, lacksTest } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { filesOfTest, isCarried, isTestFile, isWrittenIn, sourceName } from '../judge/test-files.ts';
import { runsIn } from '../scope.ts';

// A line like this may keep a test from running: a skip, a mark, a build tag or a comment sign.
const MAY_HOLD_BACK =
  /skip|ignore|todo|xfail|disable|pending|\bx(it|test|describe)\b|\.only\b|^[-+]\s*(@|#|\/\/|\/\*|if\b)/im;
const RUNNER_SETTINGS =
  /(^|\/)(conftest\.py|(pytest|tox)\.ini|setup\.cfg|pyproject\.toml|package\.json|Makefile|\.mocharc\.\w+|(jest|vite|vitest)\.config\.\w+)$/;

function runsAt(scope: Scope, commits: readonly string[]): Run[] {
  const trees = commits.map((commit) => scope.graph.treeOf(commit));
  return runsIn(scope).filter((run) => trees.includes(scope.graph.treeOf(run.commit)));
}

const passesAmong = ({ inquiry }: Scope, runs: readonly Run[]) =>
  runs.filter((run) => count(inquiry, [run]).passes > 0);
const anyIsListed = ({ inquiry }: Scope, passes: readonly Run[]) =>
  passes.some((run) => !inquiry.judge.read(run)!.unlisted);
const countsOf = (runs: readonly Run[]) =>
  runs.find(({ select, results }) => !select && results?.counts)?.results?.counts;

/** Whether a side of a merge has no test to pass, so that the bug may be anywhere on it. */
async function lacksOnASide(scope: Scope, merge: string, parents: readonly string[]): Promise<boolean> {
  const { hunt, test } = scope.inquiry;
  if (!test || parents.length < 2 || scope.carry) return false;
  const files = await filesOfTest(scope.inquiry, merge);
  const isWrittenAt = (commit: string) => isWrittenIn(hunt.history, commit, files, test.title);
  for (const parent of parents) {
    const runs = runsAt(scope, [parent]);
    const passes = passesAmong(scope, runs);
    if (passes.length === 0 && runs.some((run) => lacksTest(scope.inquiry, run))) return true;
    if (!anyIsListed(scope, passes) && (await isWrittenAt(merge)) && !(await isWrittenAt(parent))) return true;
  }
  return false;
}

/** Whether the test is known to have run, and passed, at the parents that a culprit is compared with. */
export async function ranBefore(scope: Scope, culprit: string, parents: readonly string[]): Promise<boolean> {
  const { hunt, test } = scope.inquiry;
  if (await lacksOnASide(scope, culprit, parents)) return false;
  const passes = passesAmong(scope, runsAt(scope, parents));
  if (!test || parents.length === 0 || anyIsListed(scope, passes)) return true;
  if (passes.length === 0) return scope.carry !== undefined;
  const failures = runsAt(scope, [culprit]);
  if (await wasLeftOut(scope, culprit, { passes, failures })) return false;
  if (scope.carry) return true;

  const { files, changed } = await changesToTest(scope, culprit, culprit);
  if (changed.length === 0) {
    // A test that is made from data can be new although its own file is as it was. The count of tests then goes up.
    const [then, now] = [countsOf(passes), countsOf(failures)];
    if (!then || !now || now.ran <= then.ran || test.wholeFile) return true;
    return sourceName(test.title) === test.title && isWrittenIn(hunt.history, culprit, files, test.title);
  }
  if (changed.some(({ status }) => status === 'A')) return false;
  if (test.wholeFile) return true;
  const paths = changed.map(({ path }) => path);
  const { added, removed } = await hunt.history.changedLines(culprit, paths);
  const name = sourceName(test.title);
  const wasThere =
    (await isWrittenIn(hunt.history, parents[0]!, paths, name)) && added.includes(name) === removed.includes(name);
  return wasThere && name === test.title && !MAY_HOLD_BACK.test(removed);
}

/** Whether the commit from which a test passes may only have skipped or removed it. */
export async function mayTurnOff(scope: Scope, commit: string): Promise<boolean> {
  const { hunt, test } = scope.inquiry;
  const passes = passesAmong(scope, runsAt(scope, [commit]));
  const [parent] = scope.graph.parentsOf(commit);
  if (!test || parent === undefined || anyIsListed(scope, passes)) return false;
  if (await wasLeftOut(scope, commit, { passes, failures: runsAt(scope, [parent]) })) return true;

  const { changed } = await changesToTest(scope, commit, parent);
  if (changed.length === 0) return false;
  const paths = changed.map(({ path }) => path);
  const { added, removed } = await hunt.history.changedLines(commit, paths);
  const name = sourceName(test.title);
  const isGone = changed.some(({ status }) => status === 'D') || (removed.includes(name) && !added.includes(name));
  return isGone || MAY_HOLD_BACK.test(added);
}

/** The test's files as `holder` has them, and what `commit` did to them. */
async function changesToTest({ inquiry }: Scope, commit: string, holder: string) {
  const { history, options } = inquiry.hunt;
  const files = await filesOfTest(inquiry, holder);
  const changed = (await history.filesChangedBy(commit)).filter(
    ({ path }) => files.includes(path) && !isCarried(options.carry, path),
  );
  return { files, changed };
}

/** Whether the runs on the two sides of a commit show that the passing ones left tests out, whatever their files say. */
async function wasLeftOut({ inquiry }: Scope, commit: string, sides: { passes: Run[]; failures: Run[] }) {
  const { passes, failures } = sides;
  const missed = new Set(inquiry.sequence.filter((run) => run.select && lacksTest(inquiry, run)).map(contentKey));
  const isMissed = (run: Run) => missed.has(contentKey(run));
  // A test that is missed on both sides has moved since.
  if (passes.length > 0 && passes.every(isMissed) && !failures.some(isMissed)) return true;

  const [passing, failing] = [countsOf(passes), countsOf(failures)];
  if (!passing || !failing || passing.ran >= failing.ran) return false;
  const paths = (await inquiry.hunt.history.filesChangedBy(commit)).map(({ path }) => path);
  if (paths.some((path) => isTestFile(path) && !RUNNER_SETTINGS.test(path))) return false;
  return (passing.skipped ?? 0) > (failing.skipped ?? 0) || paths.some((path) => RUNNER_SETTINGS.test(path));
}
