// For runners whose output can be read line by line with a table of patterns.
import type { Context, Parser } from './runner.ts';
import type { Session } from './session.ts';

/** What to do with a line, given the pattern's groups. One that took no part is empty. */
export type Rule = [pattern: RegExp, take: (first: string, second: string, third: string) => unknown];

export interface Call {
  /** Opened when it is first asked for. */
  readonly session: Session;
  /** Until the call is closed, no other parser gets a line. */
  claim(): void;
  /** The next line is another call's. */
  close(): void;
  /** This line is another call's, and is read again. */
  restart(): void;
}

export interface Reading {
  /** The first that matches a line takes it. */
  rules: Rule[];
  /** Ends the session, if the runner printed its count. */
  end(session: Session): void;
}

/** `begin` is called anew for each call of the runner, and keeps that call's state in its closure. */
export const byRules =
  (begin: (call: Call) => Reading) =>
  (context: Context): Parser => {
    let session: Session | undefined;
    let isInside = false;
    let current = '';
    const read = (line: string): void => {
      current = line;
      for (const [pattern, take] of reading.rules) {
        const match = pattern.exec(line);
        if (match) return void take(match[1] ?? '', match[2] ?? '', match[3] ?? '');
      }
    };
    const call: Call = {
      restart() {
        call.close();
        read(current);
      },
      get session() {
        return (session ??= context.open());
      },
      claim: () => void (isInside = true),
      close() {
        if (session) reading.end(session);
        if (!session?.confirmed) session?.discard();
        [session, isInside, reading] = [undefined, false, begin(call)];
      },
    };
    let reading = begin(call);
    return {
      get isInside() {
        return isInside;
      },
      read,
      finish: () => call.close(),
    };
  };

/** The number after a word in a summary such as "Failed: 2, Passed: 5". */
export const countAfter = (summary: string, ...words: string[]): number =>
  words.reduce((total, word) => total + Number(new RegExp(`\\b${word}: +(\\d{1,9})`).exec(summary)?.[1] ?? 0), 0);
