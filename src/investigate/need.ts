import type { Recipe } from '../probe/run.ts';
import type { Inquiry, Scope, Found } from './inquiry.ts';

export type Purpose = 'reproduce' | 'walk' | 'search' | 'confirm' | 'check-machine' | 'pinpoint' | 'releases';

/**
 * What a question gives when the runs so far do not answer it. The hunt makes some of these runs, or others,
 * and asks again from the top.
 */
export interface Need {
  kind: 'need';
  purpose: Purpose;
  /** Best first. A recipe stands here as often as it should be run. */
  recipes: Recipe[];
  /** The runs that will be wanted, these among them, if all goes as expected. Any of them may as well come first. */
  upcoming?: Recipe[];
  inquiry: Inquiry;
  /** The range, once there is one, and its suspects that are still likely, oldest first. */
  progress?: { scope: Scope; candidates: string[] };
  /** Given once the search has ended, and only the checks of its culprit are left. */
  settled?: { scope: Scope; result: Found };
  /** What other questions need that do not depend on this one. The scheduler may serve those first. */
  others?: Need[];
  /** How long to wait first. */
  pauseMs?: number;
  /** For the log, which shows each note once. */
  note?: string;
}

export const need = (inquiry: Inquiry, purpose: Purpose, recipes: readonly Recipe[]): Need => ({
  kind: 'need',
  purpose,
  recipes: recipes.map(inquiry.shape),
  inquiry,
});

export const isNeed = (value: unknown): value is Need =>
  typeof value === 'object' && value !== null && 'kind' in value && value.kind === 'need';

/** Adds those of other questions' answers that are needs. */
export const alongside = (first: Need, ...answers: unknown[]): Need => ({
  ...first,
  others: [...(first.others ?? []), ...answers.filter(isNeed)],
});
