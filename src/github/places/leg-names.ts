import type { Matrix } from '../runner.ts';

/** The matrix values that a name shows, or nothing if it is not built like the name that the reader was made from. */
export type NameReader = (name: string) => Record<string, string> | undefined;

// Each one multiplies the ways in which a name can be split.
const MOST_VALUES = 8;

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Finds each value where it is not a part of a longer word or number. */
function patternOf({ values }: Matrix): RegExp {
  const edge = (character = '') => (/\d/.test(character) ? '[\\d.]' : '\\p{L}');
  const each = Object.values(values)
    .sort((a, b) => b.length - a.length)
    .map((value) => `(?<!${edge(value[0])})${escaped(value)}(?!${edge(value.at(-1))})`);
  return new RegExp(`(${each.join('|')})`, 'u');
}

/** The same for every leg: "test (linux, 20)" gives "test", and "tests on linux" gives "tests on *". */
export function withoutValues(name: string, matrix: Matrix): string {
  const suffix = ` (${matrix.label})`;
  if (name.endsWith(suffix)) return name.slice(0, -suffix.length);
  return name.replace(new RegExp(patternOf(matrix), 'gu'), '*');
}

/** What comes before the values in a name that GitHub has made up, as in "test (". */
export function openingOf(name: string, { values }: Matrix): string | undefined {
  const at = name.lastIndexOf(` (${Object.values(values)[0]}`);
  return at >= 0 && /(\)|\.\.\.)$/.test(name) ? name.slice(0, at + 2) : undefined;
}

/** The API has no matrix values, so they are read from other legs' names by where this leg's stand in its own. */
export function readerOf(ownName: string, matrix: Matrix): NameReader {
  const opening = openingOf(ownName, matrix) ?? '';
  const parts = ownName.slice(opening.length).split(patternOf(matrix), 2 * MOST_VALUES + 1);
  const keys: string[] = [];
  const own = parts.filter((_, index) => index % 2 === 1);
  for (const value of own) {
    const having = Object.keys(matrix.values).filter((key) => matrix.values[key] === value);
    keys.push(having.find((key) => !keys.includes(key)) ?? having[0]!);
  }
  // "ubuntu-latest-3.9" splits rightly only if a version is expected to begin with a digit.
  const patterns = [true, false].map((isStrict) => {
    const slot = (value: string) => `(${isStrict && /^\d/.test(value) ? '(?=\\d)' : ''}(?:(?!, ).)+?)`;
    const rest = parts.map((part, index) => (index % 2 === 1 ? slot(part) : escaped(part)));
    return new RegExp(`^${escaped(opening)}${rest.join('')}$`);
  });
  return (name) => {
    const match = patterns[0]!.exec(name) ?? patterns[1]!.exec(name);
    return match ? Object.fromEntries(keys.map((key, index) => [key, match[index + 1]!])) : undefined;
  };
}
