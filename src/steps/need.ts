import type { Recipe } from '../probe/run.ts';

export type Purpose = 'reproduce' | 'walk' | 'search' | 'confirm' | 'check-machine' | 'pinpoint' | 'releases';

/**
 * What a step returns when the runs so far do not answer its question. The hunt makes some of these runs, or others,
 * and asks the step again from the top.
 */
export interface Need {
  kind: 'need';
  purpose: Purpose;
  /** Best first. A recipe stands here as often as it should be run. */
  recipes: Recipe[];
  /** The runs that will be wanted after these if all goes as expected, and that may as well come first. */
  upcoming?: Recipe[];
  /** The suspects that are still likely, oldest first. */
  candidates?: string[];
  /** How long to wait first. */
  pauseMs?: number;
}

export const need = (purpose: Purpose, ...recipes: Recipe[]): Need => ({ kind: 'need', purpose, recipes });

export const isNeed = (value: unknown): value is Need =>
  typeof value === 'object' && value !== null && 'kind' in value && value.kind === 'need';
