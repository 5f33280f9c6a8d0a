import { groupBy } from '../../../group-by.ts';
import type { Test } from '../../../runners/results/schema.ts';
import { isNeed, type Need } from '../../need.ts';
import { smallestSet } from '../lines/smallest-set.ts';

export type Behaviour = 'fails' | 'passes' | 'untestable' | 'no-command';

/** What the failing test does after these tests or, with `files`, after all that shares a file with them or with it. */
export type After = (tests: readonly Test[], level: 'tests' | 'files') => Behaviour | Need;

// More than this are no longer a cause that one can look at.
const MOST_POLLUTERS = 4;

/** Its file or package, where the runner gives that for passing tests too. */
export const homeOf = ({ scope, runner, file }: Test): string | undefined => (runner === 'junit' ? file : scope);

/** Of the tests that ran `before` the failing one, the one that it fails after, or the few. Files first, then tests. */
export function findNeeded(before: readonly Test[], victim: Test, after: After): Test[] | Need | undefined {
  const isOwn = (test: Test) => homeOf(test) === homeOf(victim);
  const own = before.filter(isOwn);
  const others = groupBy(
    before.filter((test) => !isOwn(test)),
    homeOf,
  );
  const inOwnFile = others.size === 0 || homeOf(victim) === undefined ? 'no-command' : after([], 'files');
  if (isNeed(inOwnFile)) return inOwnFile;
  const afterTests = (tests: readonly Test[]) => after(tests, 'tests');
  if (inOwnFile !== 'passes') return among(inOwnFile === 'fails' ? own : before, afterTests);

  const files = [...others.values()];
  const afterFiles = (some: readonly Test[][]) =>
    after(
      some.map(([first]) => first!),
      'files',
    );
  const file = halve(files, afterFiles);
  if (!file || isNeed(file)) return file;
  const one = single(file, afterTests);
  if (one) return one;
  const several = few(files, afterFiles);
  return !several || isNeed(several) ? several : few([...several.flat(), ...own], afterTests);
}

type Trial<Piece> = (pieces: readonly Piece[]) => Behaviour | Need;

const among = (tests: readonly Test[], trial: Trial<Test>) => single(tests, trial) ?? few(tests, trial);

function single(tests: readonly Test[], trial: Trial<Test>): Test[] | Need | undefined {
  const test = halve(tests, trial);
  if (!test || isNeed(test)) return test;
  const behaviour = trial([test]);
  return isNeed(behaviour) ? behaviour : behaviour === 'fails' ? [test] : undefined;
}

/** Supposes that one piece is enough. Then only one half need be run, and all runs together cost what the whole does. */
function halve<Piece>(pieces: readonly Piece[], trial: Trial<Piece>): Piece | Need | undefined {
  let rest = pieces;
  while (rest.length > 1) {
    let size = Math.floor(rest.length / 2);
    let behaviour = trial(rest.slice(0, size));
    // A command line holds only so many names.
    while (behaviour === 'no-command' && size > 1) behaviour = trial(rest.slice(0, (size = Math.floor(size * 0.6))));
    if (isNeed(behaviour)) return behaviour;
    if (behaviour !== 'fails' && behaviour !== 'passes') return undefined;
    rest = behaviour === 'fails' ? rest.slice(0, size) : rest.slice(size);
  }
  return rest[0];
}

/** The search for the lines wants a set that cures the test, and this one a set that breaks it. */
function few<Piece>(pieces: readonly Piece[], trial: Trial<Piece>): Piece[] | Need | undefined {
  const isEnough = (some: readonly Piece[]) => {
    const behaviour = trial(some);
    if (isNeed(behaviour)) return behaviour;
    return behaviour === 'fails' ? 'passes' : behaviour === 'passes' ? 'fails' : 'untestable';
  };
  return pieces.length > 0 ? smallestSet(pieces, isEnough, MOST_POLLUTERS) : undefined;
}
