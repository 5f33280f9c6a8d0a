import type { EarlierHunt } from '../formats/saved-hunt.ts';
import { GitFailure } from '../git/git.ts';
import { isPlain } from '../probe/run.ts';
import type { Conclusion } from './conclusion.ts';
import { findLines } from './explain/lines/find-lines.ts';
import { findPolluter } from './explain/polluter/find-polluter.ts';
import { findRelease } from './explain/release/find-release.ts';
import { lookInSecondCheckouts } from './explain/upstream/in-second-checkout.ts';
import { lookInSubmodule } from './explain/upstream/in-submodule.ts';
import type { Inquiry } from './inquiry.ts';
import { isUnexpectedPass } from './judge/complaints.ts';
import { alongside, isNeed, need, type Need } from './need.ts';
import { deservesExtraCare } from './search/extra-care.ts';
import { findFix } from './search/find-fix.ts';
import { narrowDown } from './search/narrow-down.ts';
import { traceFailure } from './search/trace-failure.ts';
import { withFewerTests, type Select } from './trust/fewer-tests.ts';
import { withHealthyMachine } from './trust/machine.ts';
import { withFreshBuilds } from './trust/stale-build.ts';

/**
 * All questions about one failure, in order. `selects` are the ways to run less than the whole command, narrowest
 * first, and `former` is what an issue has stored about the failure.
 */
export async function investigate(
  given: Inquiry,
  selects: readonly Select[],
  former: EarlierHunt | undefined,
): Promise<Conclusion | Need> {
  if (awaitsTestResults(given)) return need(given, 'reproduce', [{ commit: given.hunt.bad }]);
  const trace = given.hunt.options.find === 'fix' ? findFix : traceFailure;
  const search = (careful: boolean) =>
    withFewerTests(given, selects, (narrow) =>
      withHealthyMachine(narrow, (healthy) => withFreshBuilds(healthy, (fresh) => trace(fresh, { former, careful }))),
    );
  const usual = await search(false);
  if (isNeed(usual)) return withLaterQuestions(usual);

  const { result, scope } = usual;
  const careful =
    result.status === 'found' && scope && deservesExtraCare(scope, result.culprit) ? await search(true) : usual;
  if (isNeed(careful)) return given.mayRun('confirm') ? careful : explain(usual, former);
  return explain(careful, former);
}

/** A commit whose diff git cannot give is named all the same. */
const withoutLines = (error: unknown) => (error instanceof GitFailure ? undefined : Promise.reject(error as Error));

/** While a culprit is being checked, what comes after that can be asked already. */
async function withLaterQuestions(wanted: Need): Promise<Need> {
  if (!wanted.settled) return wanted;
  const { scope, result } = wanted.settled;
  const repeats = deservesExtraCare(scope, result.culprit) && (await narrowDown({ ...scope, careful: true }));
  return alongside(wanted, repeats, await findLines(scope, result).catch(withoutLines));
}

/** Goes one step further than the commit: to the release or upstream commit that fails them all, the polluter and the lines. */
async function explain(answer: Conclusion, former: EarlierHunt | undefined): Promise<Conclusion | Need> {
  const { result, unknownCommand, inquiry } = answer;
  const isFromOutside =
    result.status === 'good-fails' && unknownCommand === undefined && inquiry.hunt.options.find === 'break';
  const released = isFromOutside ? await findRelease(answer, former) : answer;
  const traced = isFromOutside && !isNeed(released) ? await lookInSecondCheckouts(released, former) : released;
  const polluted = isNeed(traced) ? traced : findPolluter(traced);
  return isNeed(polluted) ? polluted : withLines(polluted);
}

async function withLines(answer: Conclusion): Promise<Conclusion | Need> {
  const { result, scope, inquiry, checks } = answer;
  if (result.status !== 'found' || !scope || answer.testAddedBy) return answer;
  if (inquiry.test && isUnexpectedPass(inquiry.test)) return answer;
  const guilty = await findLines(scope, result, checks?.revert).catch(withoutLines);
  return isNeed(guilty) ? guilty : lookInSubmodule({ ...answer, guilty });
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
