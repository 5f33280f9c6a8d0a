import type { Argument } from '../commands/arguments.ts';
import type { Word } from '../commands/shell-words.ts';
import type { Test } from '../results/schema.ts';

export interface Selected extends Test {
  /** Its file from where the runner is called, and that file's text, if the commit has it. */
  found?: { path: string; source: string };
}

/** What one call of a runner is to run. */
export interface Target {
  level: 'tests' | 'files';
  tests: readonly Selected[];
  /** The tests are known from a report, which lists what passed and must go on being written. */
  isJunit: boolean;
  /** The tests may not be among those that the call collects, so it must only be filtered. */
  isGuess?: boolean;
  /** A file by its path from where the runner is called. */
  read: (path: string) => Promise<string | undefined>;
}

type Narrowed = Argument[] | undefined;

/** How to make one runner run only some tests. */
export interface Selector {
  /** The `runner` or `writer` of the tests that it may have reported. */
  runners: readonly string[];
  /** Later commands may need what its call builds, so that stays even if it holds no selected test. */
  alsoBuilds?: boolean;
  /** Where the runner's own arguments begin, if the command calls it. */
  match(words: readonly string[], tests: readonly Test[]): number | undefined;
  /** The paths that the call is limited to, so that it can be left out if it holds no selected test. */
  paths?(args: readonly Word[]): string[];
  /** Where a test's file may be, if the test does not say. */
  guessFiles?(test: Test): string[];
  /** The new arguments, or nothing if there is no safe way. */
  narrow(args: readonly Word[], target: Target): Narrowed | Promise<Narrowed>;
  /** Its exit code when no test matches, which must not end a script that calls it again. */
  emptyCode?: number;
  /** For a call that is hidden in a script or a makefile. */
  variable?: {
    name: string;
    /** Whether a test from a JUnit report looks like this runner's. */
    recognises?(test: Test): boolean;
    /** What to add to the user's own value. */
    value(target: Target, own: string, script: string): string | undefined;
  };
}

export const unique = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];

/** The files to run. Those that the commit lacks are left out. Gives nothing if the tests could be anywhere. */
export function filesOf(tests: readonly Selected[]): string[] | undefined {
  if (tests.some(({ file, found }) => !file && !found)) return undefined;
  const paths = unique(tests.flatMap(({ found }) => found?.path ?? []));
  return paths.length > 0 ? paths.map((path) => (/^[-@+]/.test(path) ? `./${path}` : path)) : undefined;
}

/** Whether a folder, file or glob may hold a file. */
export function covers(operand: string, path: string): boolean {
  const pattern = operand.replace(/::.*/, '').replace(/^\.(?:\/|$)|\/$/g, '');
  if (/^[/~]/.test(pattern)) return true;
  const glob = pattern.search(/[*?[{(]/);
  if (glob < 0) return pattern === '' || path === pattern || path.startsWith(`${pattern}/`);
  return path.startsWith(pattern.slice(0, glob)) && path.endsWith(/[^*?\]})]*$/.exec(pattern)![0]);
}
