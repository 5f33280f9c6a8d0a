// A script may print complaints that do not fail it: a checker whose exit code is ignored, or lines of a log.
import { exitCodeOf } from '../../investigate/judge/command.ts';
import { isNeed } from '../../investigate/need.ts';
import { CHECKER, COVERAGE_ID } from '../../runners/checkers/complaints.ts';
import { isExtra } from './schedule.ts';
import type { Standing } from './standing.ts';

/** Leaves out the complaints whose search has ended without showing that they fail the script. */
export function withoutHarmlessComplaints(standings: readonly Standing[]): Standing[] {
  const harmful = standings.filter((standing) => !isHarmless(standing));
  return harmful.length > 0 ? harmful : [...standings];
}

function isHarmless({ answer }: Standing): boolean {
  const { hunt, test, judge, sequence } = answer.inquiry;
  if (test?.runner !== CHECKER || test.id === COVERAGE_ID || (isNeed(answer) && !isExtra(answer.purpose))) return false;
  const result = isNeed(answer) ? answer.settled?.result : answer.result;
  const culprit =
    result?.status === 'found' ? result.culprit : isNeed(answer) ? answer.recipes[0]!.undo?.of : undefined;
  const reverts = sequence.filter(({ commit, revert, select }) => commit === hunt.bad && revert && !select);
  const cures = reverts.filter((run) => exitCodeOf(run) === 0);
  if (cures.length > 0 && cures.every(({ revert }) => revert !== culprit)) return true;

  const failsAlone = [judge.reference!, ...sequence].some(
    ({ results }) =>
      results?.failed.some(({ id }) => id === test.id) && results.failed.every(({ runner }) => runner === CHECKER),
  );
  return !failsAlone;
}
