import { maskVarying, VARIES } from '../reading/names.ts';
import { unique, type Selected } from './selector.ts';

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

/** For runners that take a part of a name as it is. */
export const longestKnownPart = (name: string): string =>
  maskVarying(name)
    .slice(0, LONGEST_PART)
    .split(UNKNOWN)
    .reduce((longest, part) => (part.length > longest.length ? part : longest));

export const scriptPatternOf = (name: string): string => patternOf(name, '[^]*');

export function oneOf(patterns: readonly string[]): string {
  const distinct = unique(patterns);
  return distinct.length === 1 ? distinct[0]! : `(${distinct.join('|')})`;
}

/** For runners that match against a test's suites and title. `between` is a pattern for what joins those. */
export function fullNamePattern(tests: readonly Selected[], isJunit: boolean, between = ' '): string {
  // A report may hold the title alone, or with its suites.
  const paths = tests.map(({ title, address }) => (isJunit ? title.trim().split(/ [>›] /) : (address ?? [title])));
  const names = oneOf(paths.map((path) => path.map(scriptPatternOf).join(between)));
  const isLiteral = (part: string, source = '') => ["'", '"'].some((mark) => source.includes(mark + part + mark));
  const areExact = paths.every((path, index) => path.every((part) => isLiteral(part, tests[index]!.found?.source)));
  // Names are read without the spaces around them, and up to their first line break.
  return `${isJunit ? '(^| )' : areExact ? '^' : '^ *'}${names}${areExact ? '$' : ' *(?!.)'}`;
}

/** Nearly the same pattern without spaces, quotes and backslashes, which each reader of a variable treats its own way. */
export const asOneWord = (pattern: string): string => pattern.replace(/\\.|['"]/g, '.').replace(/[^!-~]/g, '[^!-~]');
