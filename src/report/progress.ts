import type { Report } from '../formats/report.ts';
import type { RunLog, RunStart } from '../hunt/observer.ts';
import { counted, duration, endingText, number, recipeText, SKIP_REASONS, verdictText } from './phrases.ts';

function phaseOf({ purpose, recipe, commitsLeft, confirmationsLeft, millisecondsLeft }: RunStart): string {
  const searching = commitsLeft === undefined ? undefined : `searching, ${counted(commitsLeft, 'commit')} left`;
  const time = millisecondsLeft === undefined ? '' : `, about ${duration(millisecondsLeft)}`;
  switch (purpose) {
    case 'reproduce':
      return searching ?? 'reproducing the failure';
    case 'walk':
      return 'looking for a good commit';
    case 'search':
      return searching ?? 'looking for a good commit';
    case 'confirm':
      if (confirmationsLeft !== undefined) return `confirming, ${counted(confirmationsLeft, 'run')} left${time}`;
      return recipe.revert ? 'checking the revert' : 'confirming';
    case 'check-machine':
      return 'checking the machine';
    case 'pinpoint':
      if (recipe.upstream) return `looking for the upstream ${recipe.upstream.hunksOut ? 'lines' : 'commit'}`;
      return recipe.undone ? 'looking for the lines' : 'looking for the polluter';
    case 'releases':
      return 'looking for the release';
  }
}

export const startLine = (start: RunStart): string =>
  `Run ${start.number}: ${recipeText(start.recipe)} (${phaseOf(start)})`;

export function resultText(result: Parameters<RunLog['end']>[0], find: Report['find'] = 'break'): string {
  if (!result) return 'ended early';
  const { run, judgement } = result;
  if (judgement?.reason) return `skip, ${SKIP_REASONS[judgement.reason]}`;
  const verdict =
    run.value === undefined ? (judgement ? verdictText(judgement.verdict, find) : 'abort') : number(run.value);
  const othersFail = judgement?.verdict === 'good' && run.results?.failed.length ? ', but other tests fail' : '';
  return `${verdict}${othersFail} (${endingText(run.ending)}, ${duration(run.milliseconds)})`;
}
