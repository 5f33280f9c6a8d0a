import type { FileChange } from '../git/changes.ts';
import type { Run } from '../probe/run.ts';
import { count } from './evidence.ts';
import { mentionsIn } from './hints-names.ts';
import type { Inquiry, Scope } from './inquiry.ts';
import { runsIn } from './scope.ts';

const MOST_FILES = 300;
const MOST_HOMES = 5;
const TEST_FILE = /(^|[/._-])(tests?|specs?|checks?)([/._-]|$)|[a-z](Test|Spec)s?\.|__tests__|__snapshots__|conftest/;
// Taking away a line like this may be what made a test run: a skip, a mark, a build tag or a comment sign.
const MAY_HOLD_BACK =
  /skip|ignore|todo|xfail|disable|pending|\bx(it|test|describe)\b|\.only\b|^-\s*(@|#|\/\/|\/\*|if\b)/im;

export const isTestFile = (path: string): boolean => TEST_FILE.test(path);

/** A parametrised test's title ends with its values, which its source does not hold. */
const sourceName = (title: string) => title.replace(/\[.*\]$/, '') || title;

/** The files of a commit in which the failing test is written. Empty if they cannot be made out. */
export async function filesOfTest(
  { hunt: { history, options }, test }: Pick<Inquiry, 'hunt' | 'test'>,
  commit: string,
): Promise<string[]> {
  if (!test) return [];
  const { file, title, wholeFile } = test;
  const listed = file ? (await history.listFiles(commit)).filter((path) => `/${path}`.endsWith(`/${file}`)) : [];
  if (listed.length === 1) return listed;
  // Go writes a subtest's spaces as underscores, so its parent's name is the one to look for.
  const names = wholeFile ? [] : [sourceName(title), ...(/^Test\w+(?=\/)/.exec(test.name) ?? [])];
  for (const name of names.filter((candidate) => candidate.length > 1 && !candidate.includes('\n'))) {
    const holding = await history.filesHolding(commit, name);
    const likely = [holding.filter((path) => listed.includes(path)), holding.filter(isTestFile), holding];
    const homes = likely.find((paths) => paths.length > 0) ?? [];
    if (homes.length > 0 && homes.length <= MOST_HOMES) return homes.filter((path) => !isCarried(options.carry, path));
  }
  return [];
}

const isCarried = (carry: readonly string[], path: string) => carry.some((carried) => path.startsWith(carried));

/** Whether the test is known to have run, and passed, at one of a culprit's parents. */
export async function ranBefore(scope: Scope, culprit: string, parents: readonly string[]): Promise<boolean> {
  const { inquiry, graph } = scope;
  const { hunt, test, judge } = inquiry;
  const trees = parents.map((parent) => graph.treeOf(parent));
  const before = runsIn(scope).filter((run) => trees.includes(graph.treeOf(run.commit)));
  const passes = before.filter((run) => count(inquiry, [run]).passes > 0);
  if (!test || parents.length === 0 || passes.some((run) => !judge.read(run)!.unlisted)) return true;
  if (passes.length === 0) return false;

  // The runner was quiet, so what the culprit did to the test's files has to tell.
  const files = await filesOfTest(inquiry, culprit);
  const changed = (await hunt.history.filesChangedBy(culprit)).filter(
    ({ path }) => files.includes(path) && !isCarried(hunt.options.carry, path),
  );
  if (changed.length === 0) return !(await mayBeGenerated(scope, culprit, files, passes));
  if (changed.some(({ status }) => status === 'A')) return false;
  if (test.wholeFile) return true;
  const { added, removed } = await hunt.history.changedLines(
    culprit,
    changed.map(({ path }) => path),
  );
  const name = sourceName(test.title);
  const isParametrised = name !== test.title;
  const sources = await Promise.all(changed.map(async ({ path }) => hunt.history.readFile(parents[0]!, path)));
  const wasThere = sources.some((source) => source?.includes(name)) && added.includes(name) === removed.includes(name);
  return wasThere && !isParametrised && !MAY_HOLD_BACK.test(removed);
}

/** A test that is made from data can be new although its own file is as it was. The count of tests then goes up. */
async function mayBeGenerated(scope: Scope, culprit: string, files: readonly string[], before: readonly Run[]) {
  const { hunt, test } = scope.inquiry;
  const testsIn = (runs: readonly Run[]) =>
    runs.find(({ select, results }) => !select && results?.counts)?.results?.counts?.ran;
  const [then, now] = [testsIn(before), testsIn(runsIn(scope).filter(({ commit }) => commit === culprit))];
  if (then === undefined || now === undefined || now <= then || test!.wholeFile) return false;
  const sources = await Promise.all(files.map((path) => hunt.history.readFile(culprit, path)));
  return !sources.some((source) => source?.includes(test!.title));
}

/** For the command as a whole: whether the commit adds a test file that it or its failure names, or a failing test. */
export async function addsFailingTest(
  { hunt, judge }: Inquiry,
  commit: string,
  files: readonly FileChange[],
): Promise<boolean> {
  const { options, history } = hunt;
  const tests = files.filter(({ path }) => isTestFile(path) && !isCarried(options.carry, path)).slice(0, MOST_FILES);
  const strengthOf = mentionsIn(`${judge.reference?.excerpt ?? ''}\n${options.run}`);
  if (tests.some(({ path, status }) => status === 'A' && strengthOf(path) > 0.5)) return true;
  const names = judge.reference?.signature?.names ?? [];
  if (tests.length === 0 || names.length === 0) return false;

  const { added, removed } = await history.changedLines(
    commit,
    tests.map(({ path }) => path),
  );
  // Runners put the file, suite or class beside the name that stands in the source.
  const spellings = names.map((name) => /^test\w+(?= [\w.]+$)/.exec(name)?.[0] ?? name.split(/ [>›] |::/).at(-1)!);
  const declares = (lines: string, name: string) =>
    [`'${name}'`, `"${name}"`, ` ${name}(`].some((form) => lines.includes(form));
  return spellings.some((name) => declares(added, name) && !declares(removed, name));
}
