import type { Verdict } from '../../engine/evidence.ts';
import type { SkipReason } from '../../formats/report.ts';
import { clearlyDiffer, commonSignature } from '../../probe/output/similarity.ts';
import { isPlain, type Run } from '../../probe/run.ts';
import type { HuntContext, Judge, Reading } from '../inquiry.ts';

const SKIP_CODE = 125;

export const skip = (reason: SkipReason): Reading => ({ verdict: 'skip', reason });
export const GOOD: Reading = { verdict: 'good' };
export const BAD: Reading = { verdict: 'bad' };

export const exitCodeOf = ({ ending }: Run): number | undefined => (ending.kind === 'exit' ? ending.code : undefined);

export const asksToSkip = ({ options }: HuntContext, run: Run): boolean =>
  exitCodeOf(run) === SKIP_CODE && !options['bad-exit-codes'].includes(SKIP_CODE);

export function asksToAbort({ options }: Pick<HuntContext, 'options'>, run: Run): boolean {
  const code = exitCodeOf(run) ?? 0;
  return code >= 128 && !options['bad-exit-codes'].includes(code);
}

export const hasFailed = (hunt: HuntContext, run: Run): boolean =>
  run.ending.kind !== 'not-run' && exitCodeOf(run) !== 0 && !asksToSkip(hunt, run) && !asksToAbort(hunt, run);

export const isWholeRunAtBad = ({ bad }: HuntContext, run: Run): boolean =>
  run.commit === bad && isPlain(run) && !run.select;

/** Whether it is `setup` that fails at the bad commit. Once it has worked there, its failure was only a hiccup. */
export function setupFails(hunt: HuntContext, runs: readonly Run[]): boolean {
  const atBad = runs.filter((run) => run.commit === hunt.bad && isPlain(run));
  return (
    !hunt.options['metric-pattern'] &&
    atBad.every(({ stage }) => stage === 'setup') &&
    atBad.some((run) => hasFailed(hunt, run) && run.matchedPattern !== false)
  );
}

/** For where the command as a whole is the failure. `verdictOfValue` is given when a number decides. */
export function judgeCommand(
  hunt: HuntContext,
  runs: readonly Run[],
  verdictOfValue?: (value: number) => Verdict,
): Judge {
  const huntsSetup = setupFails(hunt, runs);
  const failures = runs.filter(
    (run) =>
      isWholeRunAtBad(hunt, run) &&
      hasFailed(hunt, run) &&
      run.matchedPattern !== false &&
      (run.stage === 'setup') === huntsSetup,
  );
  // A machine that breaks later must not change what is being hunted.
  const hunted = failures.filter(({ fault }) => !fault || fault.kind === failures[0]!.fault?.kind);
  const reference = hunted.findLast((run) => run.excerpt) ?? hunted[0];
  const signature = commonSignature(hunted.flatMap((run) => run.signature ?? []));
  // A pattern like /text/i that matches as it is written has no flags.
  const isLiteral = hunted.some((run) => run.matchedPattern && !run.matchedWithFlags);
  const matches = (run: Run) => run.matchedPattern && !(isLiteral && run.matchedWithFlags);
  const huntsHang = hunted.some(({ ending }) => ending.kind === 'timeout');

  const readNumber = ({ ending, value, unreadable }: Run, verdictOf: (value: number) => Verdict): Reading => {
    if (ending.kind === 'timeout') return skip('timeout');
    if (value === undefined) return skip(unreadable === undefined ? 'no-number' : 'unreadable-number');
    return { verdict: verdictOf(value) };
  };

  const readFailure = (run: Run): Reading => {
    if (run.ending.kind === 'timeout' && !huntsHang) return skip('timeout');
    if (hunt.options['failure-pattern'])
      return matches(run) ? BAD : skip(run.signature?.missing ? 'test-missing' : 'pattern-missing');
    if (gotPastTonightsEnd(run, reference)) return GOOD;
    if (run.ending.kind === 'timeout' || !run.signature || !signature || !clearlyDiffer(run.signature, signature))
      return BAD;
    return skip(run.signature.missing ? 'test-missing' : 'different-failure');
  };

  const read = (run: Run): Reading | undefined => {
    const { ending, stage, results } = run;
    if (run.select) return undefined;
    if (ending.kind === 'not-run') return skip(ending.cause);
    const passed = exitCodeOf(run) === 0;
    if (huntsSetup && (stage === 'run' || passed)) return GOOD;
    if (stage === 'setup' && passed) return undefined;
    if (asksToSkip(hunt, run)) return skip('exit-125');
    if (asksToAbort(hunt, run)) return skip('different-failure');
    if (stage === 'setup' && !huntsSetup) return skip('setup-failed');
    if (verdictOfValue) return readNumber(run, verdictOfValue);
    if (!passed) return readFailure(run);
    return results?.counts?.ran === 0 && reference?.results?.counts?.ran ? skip('test-missing') : GOOD;
  };
  return { reference, textOf: ({ excerpt }) => excerpt ?? '', read };
}

/** Tonight the runner never came to its end. Where it does, other tests' failures are not the one that is hunted. */
function gotPastTonightsEnd({ results }: Run, tonight: Run | undefined): boolean {
  const wasCutShort = tonight?.testMilliseconds !== undefined && !!tonight.excerpt && !tonight.results?.complete;
  if (!wasCutShort || !results?.complete || results.failed.length === 0) return false;
  // Tonight's output may only be in a form that is not read.
  return !results.failed.some(({ title, wholeFile }) => wholeFile || tonight.excerpt!.includes(title));
}

/** For a hang or a crash that comes beside failing tests, which have judges of their own. */
export function judgeEnding(hunt: HuntContext, reference: Run): Judge {
  const command = judgeCommand(hunt, [reference]);
  const read = (run: Run): Reading | undefined => {
    if (run.select || run.stage === 'setup' || !hasFailed(hunt, run)) return command.read(run);
    if (run.ending.kind === reference.ending.kind && exitCodeOf(run) === exitCodeOf(reference)) return BAD;
    return run.results?.complete ? GOOD : skip(run.ending.kind === 'timeout' ? 'timeout' : 'different-failure');
  };
  return { ...command, read };
}
