import type { Complaints } from '../checkers/complaints.ts';
import type { Session } from './session.ts';

export type Stream = 'stdout' | 'stderr';

export interface Parser {
  read(line: string, stream: Stream): void;
  /** While this is true no other parser gets a line, since a test may print anything, even another runner's output. */
  readonly isInside?: boolean;
  finish?(): void;
}

export interface Context {
  readonly root: string;
  /** Changes whenever another runner has been at work. */
  readonly turn: number;
  /** The package whose output this is. */
  readonly group: string | undefined;
  readonly complaints: Complaints;
  open(): Session;
}

export interface Runner {
  name: string;
  /** Matches the start of an early line of its output. Its parser sleeps until then, and gets the lines just before too. */
  sign: RegExp;
  parser(context: Context): Parser;
}

/** The number in front of a word in a summary such as "2 failed, 5 passed". */
export function countOf(summary: string, ...words: string[]): number {
  const counts = [...summary.matchAll(/(?<!\d)(\d{1,9}) ([a-z]+)/g)];
  return counts.reduce((total, [, count, word]) => total + (words.includes(word!) ? Number(count) : 0), 0);
}

export const indentOf = (line: string): number => line.length - line.trimStart().length;
