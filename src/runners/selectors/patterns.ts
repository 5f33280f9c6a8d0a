import { maskVarying, VARIES } from '../names.ts';
import type { Test } from '../schema.ts';
import { unique } from './selector.ts';

/** Parts of a name that are not as the runner knows them: redacted, varying, or printed in several ways. */
const UNKNOWN = new RegExp(String.raw`(?:\*\*\*|${VARIES}|\\[nrt]|[^\S ]|\p{Cc})+`, 'u');
// A longer name may have been cut.
const LONGEST_PART = 200;

/** A regular expression for a name, in the syntax that JavaScript, Go and CMake share. */
export function patternOf(name: string, anything = '.*'): string {
  const characters = [...maskVarying(name)];
  const start = characters.slice(0, LONGEST_PART).join('') + (characters.length > LONGEST_PART ? VARIES : '');
  const [first = '', ...rest] = start.split(UNKNOWN).map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  // Each gap multiplies the time that a mismatch takes.
  return [first, ...(rest.length > 3 ? [...rest.slice(0, 2), ''] : rest)].join(anything);
}

export const scriptPatternOf = (name: string): string => patternOf(name, '[^]*');

export function oneOf(patterns: readonly string[]): string {
  const distinct = unique(patterns);
  return distinct.length === 1 ? distinct[0]! : `(${distinct.join('|')})`;
}

/** For Jest, Vitest and Mocha, which match against a test's suites and title joined by spaces. */
export function fullNamePattern(tests: readonly Test[], isJunit: boolean): string {
  // A report may hold the title alone, or with its suites.
  const paths = tests.map(({ title, address }) => (isJunit ? title.trim().split(/ [>›] /) : (address ?? [title])));
  const names = oneOf(paths.map((path) => path.map(scriptPatternOf).join(' ')));
  // Reporters trim names.
  return `${isJunit ? '(^| )' : '^ ?'}${names} *$`;
}

/** The same pattern without spaces, quotes or anything else that a variable's reader could take for its own. */
export const asOneWord = (pattern: string): string =>
  pattern.replace(/[^!-~]|['"]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
