import { groupBy } from '../../group-by.ts';
import { memoizeByIdentity } from '../../memoize.ts';
import { clearlyDiffer } from '../../probe/output/similarity.ts';
import { isPlain, type Run } from '../../probe/run.ts';
import { CHECKER } from '../../runners/checkers/complaints.ts';
import { hasId } from '../../runners/results/ids.ts';
import { lookUp, type Sighting } from '../../runners/results/look-up.ts';
import type { FailedTest, TestResults } from '../../runners/results/schema.ts';
import type { HuntContext, Judge, Reading } from '../inquiry.ts';
import { watchComplaint } from './checker.ts';
import { asksToAbort, asksToSkip, BAD, exitCodeOf, GOOD, skip } from './command.ts';
import { failAlike, failsOnlyOtherAssertions, isUnexpectedPass } from './complaints.ts';

const UNLISTED: Reading = { verdict: 'good', unlisted: true };

const isSeen = ({ status }: Sighting) => status === 'failed' || status === 'passed' || status === 'skipped';
const failedByTitle = memoizeByIdentity(({ failed }: TestResults) => groupBy(failed, ({ title }) => title));

/** Runners list an expected failure among the skips, or not at all. */
const failsAsMarked = (sighting: Sighting) =>
  sighting.status === 'failed' ? !isUnexpectedPass(sighting.test) : ['skipped', 'unlisted'].includes(sighting.status);

/** The test as older commits have it, in another file or suite: it fails alike there, and is gone at the bad commit. */
export function formerSelves(test: FailedTest, atBad: TestResults, runs: readonly Run[]): FailedTest[] {
  if (test.runner === CHECKER) return [];
  const selves = new Map<string, FailedTest>();
  for (const { results, carry } of runs) {
    if (!results || carry || isSeen(lookUp(results, test))) continue;
    const namesakes = failedByTitle(results).get(test.title) ?? [];
    if (namesakes.length !== 1 || namesakes[0]!.id === test.id) continue;
    const [other] = namesakes as [FailedTest];
    if (!isSeen(lookUp(atBad, other)) && other.message !== '' && failAlike(other.message, test.message))
      selves.set(other.id, other);
  }
  return [...selves.values()];
}

/** For one test. `reference` is a run of the bad commit in which it failed. */
export function judgeTest(hunt: HuntContext, test: FailedTest, reference: Run, runs: readonly Run[]): Judge {
  const atBad = reference.results!;
  const isFromReport = atBad.runner === 'junit';
  // A script may print only what fails. One that has printed a pass somewhere prints them all.
  const printsPasses = runs.some(
    ({ results, select }) => !select && results?.runner === 'tap' && results.passed !== '',
  );
  const silenceMeans = ({ results }: Run) =>
    printsPasses && results?.runner === 'tap' && results.passed === '' ? skip('test-missing') : UNLISTED;
  const selves = formerSelves(test, atBad, runs);
  const isPass = (run: Run) =>
    run.stage === 'run' &&
    isPlain(run) &&
    (exitCodeOf(run) === 0 || (run.results && lookUp(run.results, test).status === 'passed'));
  // The first pass is of the oldest commit. If that wrote a report, a run without one has not come to the test.
  const alwaysReports = isFromReport && runs.find(isPass)?.results?.runner === 'junit';

  const sightTest = ({ results }: Run): Sighting | undefined => {
    if (!results || results.runner === CHECKER) return undefined;
    const sighting = lookUp(results, test);
    if (isSeen(sighting)) return sighting;
    // A missing JUnit report leaves the output, which may not know the test by that name.
    if (isFromReport !== (results.runner === 'junit') && results.failed.length === 0) return undefined;
    // A runner whose tests all failed has listed them all.
    if (sighting.status === 'unlisted' && !test.wholeFile && results.counts?.ran === results.failed.length)
      return { status: 'absent' };
    return selves.map((self) => lookUp(results, self)).find(isSeen) ?? sighting;
  };

  const sight = test.runner === CHECKER ? watchComplaint(test, reference, runs) : sightTest;

  /** A script with no closing line shows that it goes on after a failure by having done so at the bad commit. */
  const wentOnPast = ({ results, ending }: Run) => {
    if (
      atBad.complete ||
      test.runner === CHECKER ||
      ending.kind !== 'exit' ||
      !results?.failed.length ||
      results.listsPassed !== atBad.listsPassed
    )
      return false;
    const earlier = atBad.failed.slice(0, atBad.failed.indexOf(test));
    return results.passed === '' && results.failed.every(({ id }) => earlier.some((other) => other.id === id));
  };

  /** Some failures are named after their error. With the tests held fixed and as many run, no new failure is a pass. */
  const passesUnderAnotherName = ({ carry, select, results }: Run) =>
    carry !== undefined &&
    !select &&
    (results!.counts?.ran ?? 0) >= (atBad.counts?.ran ?? Infinity) &&
    results!.failed.every((other) => lookUp(atBad, other).status === 'failed');

  const readFailure = (run: Run, failure: FailedTest): Reading => {
    const { message } = failure;
    if (run.results?.complete && failsOnlyOtherAssertions(failure, test)) return GOOD;
    // A file fails to load, and a test out of its time or with half a commit fails, for any number of reasons.
    const mustBeAlike =
      test.wholeFile || run.carry || run.undo || (run.fault && run.fault.kind !== reference.fault?.kind);
    return !mustBeAlike || failAlike(message, test.message) ? BAD : skip('different-failure');
  };

  const readWithoutResults = (run: Run): Reading => {
    if (exitCodeOf(run) === 0) return alwaysReports ? skip('not-reached') : UNLISTED;
    if (run.ending.kind === 'timeout') return skip('timeout');
    const isNamed = (name: string) => name === test.name || name === test.title || name.startsWith(`${test.title} `);
    if (run.signature?.names.some(isNamed)) return BAD;
    // Where nothing else fails at the bad commit, the exit code can only mean this test.
    const isAlike = run.signature && reference.signature && !clearlyDiffer(run.signature, reference.signature);
    const isAsTonight = isAlike && !run.select && !run.carry && !run.undo;
    if (isFromReport && !alwaysReports && atBad.failed.length === 1 && isAsTonight) return BAD;
    return skip(run.signature?.missing ? 'test-missing' : 'different-failure');
  };

  const read = (run: Run): Reading | undefined => {
    const { ending, stage } = run;
    if (ending.kind === 'not-run') return skip(ending.cause);
    if (asksToSkip(hunt, run)) return skip('exit-125');
    if (asksToAbort(hunt, run)) return skip('different-failure');
    if (stage === 'setup') return exitCodeOf(run) === 0 ? undefined : skip('setup-failed');
    const sighting = sight(run);
    if (sighting && isUnexpectedPass(test) && failsAsMarked(sighting)) return GOOD;
    switch (sighting?.status) {
      case undefined:
        return readWithoutResults(run);
      case 'failed':
        return readFailure(run, sighting.test);
      case 'passed':
        return GOOD;
      case 'unlisted':
        return silenceMeans(run);
      case 'skipped':
        return skip('test-skipped');
      case 'absent':
        if (run.carry && test.within && hasId(run.results!.passed, test.within)) return GOOD;
        return passesUnderAnotherName(run) ? UNLISTED : skip('test-missing');
      case 'unreached':
        return ending.kind === 'timeout' ? skip('timeout') : wentOnPast(run) ? silenceMeans(run) : skip('not-reached');
    }
  };

  const textOf = (run: Run) => {
    const sighting = sight(run);
    if (sighting?.status !== 'failed') return run.excerpt ?? '';
    // The run's own excerpt may be about other tests.
    return sighting.test.message || (run.results!.failed.length === 1 ? (run.excerpt ?? '') : '');
  };
  return { reference, textOf, read };
}
