import { posix } from 'node:path';
import type { Test } from '../results/schema.ts';
import type { Ordering } from '../selecting/order.ts';
import type { Selected, Selector, Target } from '../selecting/selector.ts';
import type { ReadFile } from './packages.ts';

/** What is to be selected, and where. */
export interface Job extends Ordering {
  level: 'tests' | 'files';
  tests: readonly Test[];
  readFile: ReadFile;
  /** Where the script runs, from the root. Undefined once that cannot be told. */
  folder: string | undefined;
  depth: number;
  /** Another call of a runner may follow, so one that finds no test must not fail. */
  isOneOfMany: boolean;
  /** No call may be left out, and none may run a test that it would not have run. */
  isGuess: boolean;
}

/** Keeps each file's text, as many tests share one, and reads nothing outside the repository. */
export function withinRepository(readFile: ReadFile): ReadFile {
  const texts = new Map<string, Promise<string | undefined>>();
  return (given) => {
    const path = posix.normalize(given);
    if (/^(?:\/|\.\.(?:\/|$))|\p{Cc}/u.test(path)) return Promise.resolve(undefined);
    if (!texts.has(path)) texts.set(path, readFile(path));
    return texts.get(path)!;
  };
}

/** Finds a test's file from `folder`. The test may know it from there, or from the root. */
async function locate(
  test: Test,
  selector: Selector,
  folder: string | undefined,
  readFile: ReadFile,
): Promise<Selected> {
  if (folder === undefined) return test;
  const names = test.file ? [test.file] : test.runner === 'junit' ? (selector.guessFiles?.(test) ?? []) : [];
  for (const path of names.filter((name) => /\.\w+$/.test(name)).flatMap((name) => [posix.join(folder, name), name])) {
    const source = await readFile(path);
    if (source !== undefined) return { ...test, found: { path: posix.relative(`/${folder}`, `/${path}`), source } };
  }
  return test;
}

export async function targetOf(
  own: readonly Test[],
  selector: Selector,
  { level, folder, readFile, isGuess }: Job,
): Promise<Target> {
  const tests = [];
  // One after another, as each file may take a process to read.
  for (const test of own) tests.push(await locate(test, selector, folder, readFile));
  const read = async (path: string) => (folder === undefined ? undefined : readFile(posix.join(folder, path)));
  return { level, tests, isJunit: own[0]?.runner === 'junit', isGuess, read };
}
