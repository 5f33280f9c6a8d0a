import type { Checks, Finding, Result, UpstreamCommit } from '../formats/report.ts';
import type { Hunk } from '../git/hunks.ts';
import type { Seed, Test } from '../runners/results/schema.ts';
import type { Inquiry, Scope } from './inquiry.ts';

/** The answer for one failure, and what it rests on. */
export interface Conclusion extends Pick<
  Finding,
  'testAddedBy' | 'exposedBy' | 'unknownCommand' | 'dependency' | 'releaseSearch' | 'upstreamSearch'
> {
  kind: 'conclusion';
  result: Result;
  inquiry: Inquiry;
  /** Missing if the answer came before there was a range. */
  scope?: Scope;
  checks?: Checks;
  /** The earlier tests that this one needs in order to fail, and the command that runs just those and it. */
  pollution?: { after: readonly Test[]; alsoAfter?: Test; seed?: Seed; command?: string };
  /** The places, among all the culprit's hunks, of those that break the test; and a tested patch that takes them out. */
  guilty?: { all: readonly Hunk[]; places: readonly number[]; patch?: string };
  upstream?: UpstreamCommit & Pick<Conclusion, 'guilty'>;
}

export const conclude = (scope: Scope, result: Result, more: Partial<Conclusion> = {}): Conclusion => ({
  kind: 'conclusion',
  result,
  inquiry: scope.inquiry,
  scope,
  ...more,
});

export const concludeEarly = (inquiry: Inquiry, result: Result): Conclusion => ({
  kind: 'conclusion',
  result,
  inquiry,
});
