import { isPlain } from '../probe/run.ts';
import type { Conclusion } from './conclusion.ts';
import { findLines } from './explain/lines/find-lines.ts';
import { findRelease } from './explain/release/find-release.ts';
import type { Inquiry } from './inquiry.ts';
import { isNeed, need, type Need } from './need.ts';
import { findFix } from './search/find-fix.ts';
import { traceFailure } from './search/trace-failure.ts';
import { withFewerTests, type Select } from './trust/fewer-tests.ts';
import { withHealthyMachine } from './trust/machine.ts';
import { withFreshBuilds } from './trust/stale-build.ts';

/** All steps for one failure, in order. `selects` are the ways to run less than the whole command, narrowest first. */
export async function investigate(given: Inquiry, selects: readonly Select[]): Promise<Conclusion | Need> {
  if (awaitsTestResults(given)) return need(given, 'reproduce', [{ commit: given.hunt.bad }]);
  // The revert needs the bad commit's set-up, which the hunt must also end with.
  const savesSetups = given.hunt.options['setup-paths'].length > 0 && given.mayRun('confirm') && !given.revertLast;
  const beforeRevert =
    savesSetups &&
    !given.runs.some(({ revert }) => revert) &&
    (await investigate({ ...given, revertLast: true }, selects));
  if (isNeed(beforeRevert)) return beforeRevert;

  const trace = given.hunt.options.find === 'fix' ? findFix : traceFailure;
  const search = (inquiry: Inquiry) => withHealthyMachine(inquiry, (healthy) => withFreshBuilds(healthy, trace));
  const answer = await withFewerTests(given, selects, search);
  if (isNeed(answer)) return answer;
  const isWorthALook = answer.result.status === 'good-fails' && answer.unknownCommand === undefined;
  return isWorthALook && trace === traceFailure ? findRelease(answer) : findLines(answer);
}

/** A run that version 1 stored names failing tests and has no results, so it cannot say what there is to hunt. */
function awaitsTestResults({ hunt, test, judge, runs }: Inquiry): boolean {
  const { options, bad } = hunt;
  if (test || options['failure-pattern'] || options['metric-pattern'] || judge.reference?.stage !== 'run') return false;
  const atBad = runs.filter((run) => run.commit === bad && isPlain(run));
  return (
    atBad.every((run) => run.stage === 'run' && run.testMilliseconds === undefined) &&
    !!judge.reference.signature?.names.length
  );
}
