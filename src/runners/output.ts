import type { Redact } from '../secrets.ts';
import type { TestResults } from './results.ts';

/** Where a script ran, so that the paths in its output can be made relative. */
export interface Place {
  root: string;
  directory: string;
}

/** Makes out the test runner in a script's output, as it streams by, and what became of each test. */
export class ResultsReader {
  readonly place: Place;
  readonly redact: Redact;

  constructor(place: Place, redact: Redact) {
    this.place = place;
    this.redact = redact;
  }

  /** Whole lines, without colours or carriage returns, and not yet redacted. */
  read(lines: string, stream: 'stdout' | 'stderr'): void {
    void [lines, stream];
  }

  /** Gives nothing for an unknown runner. */
  finish(ending: { failed: boolean }): TestResults | undefined {
    void ending;
    return undefined;
  }
}
