// What it takes to learn the order in which a runner ran its tests, and to have it keep that order.
import type { Argument } from '../commands/arguments.ts';
import type { Seed } from '../results/schema.ts';

/** Flags to add to a runner's call, and the user's own that they take the place of. */
interface Flags {
  add: readonly string[];
  /** Each is followed by its value, with or without an equals sign. */
  replaces?: RegExp;
  drops?: RegExp;
}

/** By runner. The others name each test unasked. */
const LISTING: Record<string, Flags> = {
  pytest: { add: ['--verbosity=1'] },
  unittest: { add: ['-v'] },
  jest: { add: ['--verbose'] },
  vitest: { add: ['--reporter=verbose'] },
  mocha: { add: ['--reporter=spec'], replaces: /^(?:-R|--reporter)$/ },
  go: { add: ['-v', '-count=1'], replaces: /^--?count$/ },
  cargo: { add: [], drops: /^(?:-q|--quiet)$/ },
  ctest: { add: [], drops: /^(?:-Q|--quiet|--progress)$/ },
};

const SHUFFLERS: Record<Seed['by'], { runner: string; prints: RegExp; flag: string }> = {
  'pytest-randomly': { runner: 'pytest', prints: /^Using --randomly-seed=(\d{1,20})$/m, flag: '--randomly-seed' },
  'pytest-random-order': {
    runner: 'pytest',
    prints: /^Using --random-order-seed=(\d{1,20})$/m,
    flag: '--random-order-seed',
  },
  jest: { runner: 'jest', prints: /^Seed: +(-?\d{1,20})$/m, flag: '--seed' },
  vitest: { runner: 'vitest', prints: /^ *Running tests with seed "(\d{1,20})"$/m, flag: '--sequence.seed' },
  go: { runner: 'go', prints: /^-test\.shuffle (\d{1,20})$/m, flag: '-shuffle' },
};

/** A seed that some lines of output announce. */
export function seedIn(lines: string): Seed | undefined {
  if (!/[sS]eed|shuffle /.test(lines)) return undefined;
  for (const [by, { prints }] of Object.entries(SHUFFLERS)) {
    const value = prints.exec(lines)?.[1];
    if (value) return { by: by as Seed['by'], value };
  }
  return undefined;
}

export const seedFlag = ({ by, value }: Seed): string => `${SHUFFLERS[by].flag}=${value}`;

export interface Ordering {
  /** Every test is run, and the runner is only made to name them. */
  all?: boolean;
  seed?: Seed;
}

function flagsFor(runner: string, { all, seed }: Ordering, isJunit: boolean): Flags[] {
  // A report names every test, and another reporter might keep it from being written.
  const listing = all && !isJunit ? LISTING[runner] : undefined;
  const isSeeded = seed && SHUFFLERS[seed.by].runner === runner;
  const seeding = isSeeded && { add: [seedFlag(seed)], replaces: new RegExp(`^-?${SHUFFLERS[seed.by].flag}$`) };
  return [listing, seeding].filter((flags) => !!flags);
}

/** For a runner that is reached through a variable. */
export const orderingFlags = (runner: string, ordering: Ordering, isJunit: boolean): string[] =>
  flagsFor(runner, ordering, isJunit).flatMap(({ add }) => add);

export function withOrdering(args: readonly Argument[], runner: string, ordering: Ordering, isJunit: boolean) {
  const textOf = (word: Argument | undefined) => (typeof word === 'string' ? word : (word?.text ?? ''));
  return flagsFor(runner, ordering, isJunit).reduce<readonly Argument[]>((words, { add, replaces, drops }) => {
    const kept = words.filter(
      (word, at) =>
        !drops?.test(textOf(word)) &&
        !replaces?.test(textOf(word).split('=')[0]!) &&
        !replaces?.test(textOf(words[at - 1])),
    );
    // What follows these is not for the runner.
    const end = kept.findIndex((word) => /^(?:--|--?args)$/.test(textOf(word)));
    return kept.toSpliced(end < 0 ? kept.length : end, 0, ...add);
  }, args);
}
