import { isUnfinished } from '../../formats/saved-hunt.ts';
import type { HuntContext } from '../../investigate/inquiry.ts';
import { exitCodeOf, hasFailed, isWholeRunAtBad, setupFails } from '../../investigate/judge/command.ts';
import { LIMITS } from '../../limits.ts';
import { hasErrorsOf } from '../../probe/output/similarity.ts';
import { isPlain, type Run } from '../../probe/run.ts';
import { CHECKER } from '../../runners/checkers/complaints.ts';
import { lookUp } from '../../runners/results/look-up.ts';
import type { FailedTest, TestResults } from '../../runners/results/schema.ts';

export type Failure =
  | { kind: 'command' }
  | { kind: 'test'; test: FailedTest; reference: Run }
  /** A hang or a crash that cut the suite short after some tests had failed. */
  | { kind: 'ending'; reference: Run };

const COMMAND: Failure[] = [{ kind: 'command' }];

/** What fails at the bad commit, as far as the runs show. Until they do, that is the command as a whole. */
export function findFailures(hunt: HuntContext, runs: readonly Run[]): Failure[] {
  const { options, tonight } = hunt;
  if (options['failure-pattern'] || options['metric-pattern'] || setupFails(hunt, runs)) return COMMAND;
  const atBad = runs.filter((run) => isWholeRunAtBad(hunt, run) && run.stage === 'run');
  const own = atBad.filter((run) => hasFailed(hunt, run));
  const failing = own.length > 0 ? own : resumedRunsAtBad(hunt);
  // Runs that version 1 stored have no results.
  const first = failing.find((run) => run.testMilliseconds !== undefined) ?? tonight;
  if (!first?.results?.failed.length || failsWithoutItsComplaints(hunt, first, runs)) return COMMAND;

  const failures = new Map<string, Failure>();
  for (const reference of [...failing, ...(tonight ? [tonight] : [])]) {
    // Each further run brings other flaky tests, which would never end. Only one that no run has reached yet is added.
    const before = reference === first || reference === tonight ? [] : atBad.slice(0, atBad.indexOf(reference));
    const hasPassed = (test: FailedTest) =>
      before.some(({ results }) => results && ['passed', 'unlisted'].includes(lookUp(results, test).status));
    for (const test of reference.results?.failed ?? [])
      if (!failures.has(test.id) && !hasPassed(test)) failures.set(test.id, { kind: 'test', test, reference });
  }
  const tests = onlyFollowed(hunt, [...failures.values()]).slice(0, LIMITS.failures);
  const isCutShort = !first.results.complete && (first.ending.kind === 'timeout' || exitCodeOf(first)! >= 128);
  return isCutShort && exitCodeOf(first) !== first.results.failed.length
    ? [...tests, { kind: 'ending', reference: first }]
    : tests;
}

/** Only a checker was heard tonight, yet a commit of which it has no complaint fails in tonight's other words. */
function failsWithoutItsComplaints(hunt: HuntContext, tonight: Run, runs: readonly Run[]): boolean {
  return (
    tonight.results!.runner === CHECKER &&
    runs.some(
      (run) =>
        run.stage === 'run' &&
        isPlain(run) &&
        !run.select &&
        !run.results &&
        hasFailed(hunt, run) &&
        hasErrorsOf(run, tonight),
    )
  );
}

/** An unfinished hunt of this same commit knows what fails, if it could store all of that. */
function resumedRunsAtBad(hunt: HuntContext): Run[] {
  const same = hunt.earlier.map(({ saved }) => saved).filter(({ bad }) => bad === hunt.bad);
  const canResume =
    same.some(({ status }) => isUnfinished(status)) &&
    same.every(({ tests, witnesses }) => tests.length === witnesses.length);
  return canResume
    ? same.flatMap(({ runs }) => runs.find((run) => isWholeRunAtBad(hunt, run) && hasFailed(hunt, run)) ?? [])
    : [];
}

/** A hunt that was asked for on an issue is about that tests, as long as any of them fails. */
function onlyFollowed({ earlier, options }: HuntContext, failures: Failure[]): Failure[] {
  const asked = earlier.filter(({ occasion }) => occasion === 'again' || options.find === 'fix');
  const ids = new Set(asked.flatMap(({ saved }) => saved.tests));
  const followed = failures.filter((failure) => failure.kind === 'test' && ids.has(failure.test.id));
  return followed.length > 0 ? followed : failures;
}

/** Whether a test was seen to pass at the bad commit, and never to fail there. */
export function passesAtBad(hunt: HuntContext, runs: readonly Run[], id: string): boolean {
  const stored = hunt.earlier.flatMap(({ saved }) => saved.runs).flatMap(({ results }) => results ?? []);
  const failing = stored.filter(({ failed }) => failed.some((test) => test.id === id));
  const test = failing[0]?.failed.find((candidate) => candidate.id === id) ?? { id, name: '', title: '' };
  const tonight = [...runs.filter((run) => isWholeRunAtBad(hunt, run)), hunt.tonight].flatMap(
    (run) => run?.results ?? [],
  );
  const sightings = tonight.map((results) => lookUp(results, test).status);
  // A quiet runner's silence will do, though the test may only have been removed. More skips than before will not.
  const skipsMore = mostSkipped(tonight) > mostSkipped(failing);
  return (
    !sightings.includes('failed') && (sightings.includes('passed') || (sightings.includes('unlisted') && !skipsMore))
  );
}

const mostSkipped = (all: readonly TestResults[]) => Math.max(0, ...all.map(({ counts }) => counts?.skipped ?? 0));
