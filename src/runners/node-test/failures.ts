import type { Entry, Failure, Session } from '../reading/session.ts';
import { projectPath } from '../results/paths.ts';

/** What node:test's spec and TAP reporters have in common. */
export const CANCELLED = 'test did not finish before its parent and was cancelled';

/** node:test reports a file as a test of its own when it crashes or holds no tests. */
export function fileEntry(path: readonly string[], root: string): Entry | undefined {
  if (path.length !== 1 || !/^(?:\S+|(?:\/|[A-Z]:\\).+)\.[cm]?[jt]sx?$/.test(path[0]!)) return undefined;
  const file = projectPath(path[0]!, root) ?? path[0]!;
  return { path: [file], file, address: [], wholeFile: true };
}

/** Gives a failure the file that Node says it is in. */
export function locate(failure: Failure, location: string, root: string): void {
  const file = projectPath(location.replace(/:\d+:\d+$/, ''), root);
  // A test that is merely named like a file.
  if (failure.wholeFile && !location.endsWith(':1:1')) Object.assign(failure, { wholeFile: false, address: undefined });
  if (file) Object.assign(failure, { file, located: !failure.wholeFile });
}

/** A cancelled test is a failure only where nothing around it failed, as when nobody waited for it. */
export function settleCancelled(session: Session, cancelled: readonly Failure[]): void {
  const innocent = new Set(cancelled);
  const causes = session.failures.filter((failure) => !failure.unreached && !innocent.has(failure));
  const paths = new Set(causes.map(({ path }) => path.join('\0')));
  const files = new Set(causes.flatMap(({ wholeFile, file }) => (wholeFile ? [file] : [])));
  for (const failure of cancelled) {
    failure.unreached =
      files.has(failure.file) || failure.path.some((_, end) => paths.has(failure.path.slice(0, end).join('\0')));
  }
}

/** Reads "tests 5" and the other lines of the summary. Gives true at the last one. */
export function readCount(counts: Map<string, number>, text: string): boolean {
  const [, word, count] =
    /^(tests|suites|pass|fail|cancelled|skipped|skip|todo|duration_ms) +([\d.]+)$/.exec(text) ?? [];
  if (word) counts.set(word, Number(count));
  return word === 'duration_ms' && counts.has('tests');
}

/** `emptyFiles` passed only in that nothing in them ran. */
export function endNodeSession(session: Session, counts: ReadonlyMap<string, number>, emptyFiles: number): void {
  const count = (word: string) => counts.get(word) ?? 0;
  const named = session.failures.filter(({ unreached }) => !unreached).length;
  session.end('ended', {
    passed: Math.max(0, count('pass') - emptyFiles),
    uncounted: count('suites') + emptyFiles,
    // A test that fails through its subtests is counted, while a suite that fails by itself is not.
    failed: Math.max(count('fail') - (session.failures.length - named), named + session.alsoFailed.length),
    skipped: count('skipped') + count('todo'),
    milliseconds: counts.get('duration_ms'),
  });
}
