import type { RunLog, RunStart } from '../hunt/observer.ts';
import { counted, duration, endingText, number, recipeText, SKIP_REASONS } from './phrases.ts';

export function startLine({ number: run, recipe, commitsLeft, millisecondsLeft }: RunStart): string {
  const left = commitsLeft === undefined ? ['looking for a good commit'] : [`${counted(commitsLeft, 'commit')} left`];
  if (millisecondsLeft !== undefined) left.push(`about ${duration(millisecondsLeft)} remaining`);
  return `Run ${run}: ${recipeText(recipe)} (${left.join(', ')})`;
}

export function resultText(result: Parameters<RunLog['end']>[0]): string {
  if (!result) return 'ended early';
  const { run, judgement } = result;
  if (judgement?.reason) return `skip, ${SKIP_REASONS[judgement.reason]}`;
  const verdict = run.value === undefined ? (judgement?.verdict ?? 'abort') : number(run.value);
  return `${verdict} (${endingText(run.ending)}, ${duration(run.milliseconds)})`;
}
