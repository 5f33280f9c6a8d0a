import type { NeverPassedReason } from '../../formats/report.ts';
import { isPlain } from '../../probe/run.ts';
import { conclude } from '../conclusion.ts';
import { untestedBumpsOf } from '../explain/bumps.ts';
import type { Scope } from '../inquiry.ts';
import { isTestFile, isWrittenIn, sourceName } from '../judge/test-files.ts';
import { failAlike } from '../judge/test.ts';
import { runsIn } from '../scope.ts';

// With no green run to go by, a test older than this has probably been seen to pass.
const RECENT_MS = 3 * 24 * 60 * 60 * 1000;
const DOCS = /(^|\/)(docs?\/|CHANGE[^/]*$)|\.(md|rst|adoc|txt)$/i;

/** What else could explain a test that has never passed. Nothing, if the commit that added it is to be named. */
export async function reasonNotToBlame(
  scope: Scope,
  commit: string,
  testFiles: readonly string[],
): Promise<NeverPassedReason | undefined> {
  const { hunt } = scope.inquiry;
  const changed = await hunt.history.filesChangedBy(commit);
  const isCode = (path: string) => !testFiles.includes(path) && !isTestFile(path) && !DOCS.test(path);
  if (!changed.some(({ path }) => isCode(path))) return 'only-tests';
  if (await wasWrittenBefore(scope, commit, testFiles)) return 'written-before';
  if (await mayHavePassedThen(scope, commit)) return 'world-changed';
  if (failsLikeOlderTests(scope, commit)) return 'like-older-tests';
  if (hunt.isolated && (await hunt.reachesIntoCheckout())) return 'isolated';
  const untestedBumps = await untestedBumpsOf(conclude(scope, { status: 'good-fails', good: commit }));
  if (untestedBumps?.commits.some((bump) => scope.graph.includes(bump, commit))) return 'dependencies-changed';
  // A test that lives beside the code takes the bug along when it is carried, and one that stays behind shows nothing.
  const tookBugAlong = testFiles.some(
    (path) => !isTestFile(path) && changed.some((file) => file.path === path && file.status !== 'A'),
  );
  const wasAdded = changed.some(({ path }) => testFiles.includes(path));
  return tookBugAlong || !wasAdded ? 'inseparable' : undefined;
}

/** A service, a certificate or the date can make a test fail at every commit, though it passed when it was written. */
async function mayHavePassedThen({ inquiry: { hunt, judge }, start }: Scope, commit: string): Promise<boolean> {
  if (judge.reference?.fault) return true;
  if (start.origin !== 'walk') return false;
  const [then, now] = await Promise.all([hunt.history.dateOf(commit), hunt.history.dateOf(hunt.bad)]);
  return Date.parse(now) - Date.parse(then) > RECENT_MS;
}

/** A package that is missing here fails old and new tests alike, and the new one may have passed for its author. */
function failsLikeOlderTests({ inquiry: { sequence, test }, graph }: Scope, commit: string): boolean {
  if (!test) return false;
  const before = sequence.filter((run) => isPlain(run) && !graph.includes(run.commit, commit));
  const others = before.flatMap(({ results }) => results?.failed ?? []).filter(({ id }) => id !== test.id);
  const messages = new Set(others.map(({ message }) => message));
  return [...messages].some((message) => failAlike(message, test.message));
}

/** Whether the commit only turned the test on, or gave it another name. */
async function wasWrittenBefore(scope: Scope, commit: string, testFiles: readonly string[]): Promise<boolean> {
  const { hunt, test, judge } = scope.inquiry;
  const [parent] = scope.graph.parentsOf(commit);
  if (!test || parent === undefined) return false;
  const before = runsIn(scope).filter((run) => !scope.graph.includes(run.commit, commit));
  if (before.some((run) => judge.read(run)?.reason === 'test-skipped')) return true;
  if (test.wholeFile) return false;
  const { added, removed } = await hunt.history.changedLines(commit, testFiles);
  return isRenamed(test.title, added, removed) || isWrittenIn(hunt.history, parent, testFiles, test.title);
}

/** The line that holds the title took the place of one that differs in nothing but a name. */
function isRenamed(title: string, added: string, removed: string): boolean {
  const name = sourceName(title);
  const line = added.split('\n').find((text) => text.includes(name));
  if (line === undefined) return false;
  const [start, end] = [line.slice(1, line.indexOf(name)), line.slice(line.indexOf(name) + name.length)];
  return removed.split('\n').some((text) => text.length > 1 && text.startsWith(start, 1) && text.endsWith(end));
}
