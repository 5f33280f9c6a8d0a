import { repeatsWaived } from '../../engine/behaviour.ts';
import { contentKey } from '../../probe/run.ts';
import { verdictOn } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { need, type Need } from '../need.ts';
import { recipeFor } from '../scope.ts';

const PERIODS = [2, 3, 4, 5, 6];

/**
 * A test that fails every second or fourth time, as a counter or a leftover file makes it, looks steady to runs that
 * take turns in the same rhythm. While a rhythm explains every verdict, the next run goes where the two stories differ.
 */
export function checkRhythm(scope: Scope, culprit: string, parent: string | undefined): Need | undefined {
  const { inquiry } = scope;
  const isWaived = repeatsWaived(inquiry.hunt.options.confidence) > 0 || scope.known;
  if (parent === undefined || isWaived) return undefined;
  const verdicts = inquiry.sequence.filter(({ stage }) => stage === 'run').map((run) => verdictOn(inquiry, run));
  const onBeat = (beat: number, period: number) =>
    new Set(verdicts.filter((verdict, index) => index % period === beat % period && verdict && verdict !== 'skip'));
  const period = PERIODS.find(
    (length) => verdicts.length >= 2 * length && verdicts.every((_, beat) => onBeat(beat, length).size <= 1),
  );
  if (period === undefined) return undefined;
  return need(inquiry, 'confirm', [recipeFor(scope, onBeat(verdicts.length, period).has('bad') ? parent : culprit)]);
}

/** Puts a repeat of the last run first, if that will be wanted anyway. It needs no checkout, and breaks any rhythm. */
export function repeatingLast(wanted: Need): Need {
  const { inquiry, upcoming, recipes } = wanted;
  const last = inquiry.sequence.at(-1);
  const again = last && inquiry.hunt.slots === 1 && upcoming?.find((recipe) => contentKey(recipe) === contentKey(last));
  return again ? { ...wanted, recipes: [again, ...recipes] } : wanted;
}
