import type { Inquiry } from '../inquiry.ts';
import type { GitHistory } from '../ports.ts';

const MOST_HOMES = 5;
const TEST_FILE = /(^|[/._-])(tests?|specs?|checks?)([/._-]|$)|[a-z](Test|Spec)s?\.|__tests__|__snapshots__|conftest/;

export const isTestFile = (path: string): boolean => TEST_FILE.test(path);

/** A parametrised test's title ends with its values, which its source does not hold. */
export const sourceName = (title: string): string => title.replace(/\[.*\]$/, '') || title;

/** The files of a commit in which the failing test is written. Empty if they cannot be made out. */
export async function filesOfTest(
  { hunt: { history, options }, test }: Pick<Inquiry, 'hunt' | 'test'>,
  commit: string,
): Promise<string[]> {
  if (!test) return [];
  const { file, title, wholeFile } = test;
  const listed = file ? (await history.listFiles(commit)).filter((path) => `/${path}`.endsWith(`/${file}`)) : [];
  // A runner that goes by the stack gives the file that threw.
  if (
    listed.length === 1 &&
    (wholeFile || isTestFile(listed[0]!) || (await isWrittenIn(history, commit, listed, title)))
  )
    return listed;
  // Go writes a subtest's spaces as underscores, so its parent's name is the one to look for.
  const names = wholeFile ? [] : [sourceName(title), ...(/^Test\w+(?=\/)/.exec(test.name) ?? [])];
  for (const name of names.filter((candidate) => candidate.length > 1 && !candidate.includes('\n'))) {
    const holding = await history.filesHolding(commit, name);
    const likely = [holding.filter((path) => listed.includes(path)), holding.filter(isTestFile), holding];
    const homes = likely.find((paths) => paths.length > 0) ?? [];
    if (homes.length > 0 && homes.length <= MOST_HOMES) return homes.filter((path) => !isCarried(options.carry, path));
  }
  return listed.length === 1 ? listed : [];
}

export const isCarried = (carry: readonly string[], path: string): boolean =>
  carry.some((carried) => path.startsWith(carried));

/** Whether one of a commit's files holds the title of a test. */
export async function isWrittenIn(history: GitHistory, commit: string, paths: readonly string[], title: string) {
  const sources = await Promise.all(paths.map((path) => history.readFile(commit, path)));
  return sources.some((source) => source?.includes(sourceName(title)));
}
