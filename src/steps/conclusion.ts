import type { Checks, Finding, Result } from '../formats/report.ts';
import type { Inquiry, Scope } from './inquiry.ts';

/** The answer for one failure, and what it rests on. */
export interface Conclusion extends Pick<
  Finding,
  'testAddedBy' | 'unknownCommand' | 'lines' | 'pinpoint' | 'dependency' | 'releaseSearch'
> {
  kind: 'conclusion';
  result: Result;
  inquiry: Inquiry;
  /** Missing if the answer came before there was a range. */
  scope?: Scope;
  checks?: Checks;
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
