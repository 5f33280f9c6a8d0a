import type { Verdict } from '../engine/evidence.ts';
import type { Judgement, SkipReason } from '../formats/report.ts';
import { isPlain, type Run, type Signature } from '../probe/run.ts';
import { clearlyDiffer, commonSignature } from '../probe/similarity.ts';

export interface Rules {
  bad: string;
  hasFailurePattern: boolean;
  /** Failing tests that an earlier hunt has already explained. */
  excused: readonly string[];
  /** Set when a number decides instead of the exit code. */
  verdictOfValue?: (value: number) => Verdict;
}

const SKIP_CODE = 125;
const skip = (reason: SkipReason): Judgement => ({ verdict: 'skip', reason });

const failed = ({ ending }: Run): boolean =>
  ending.kind === 'timeout' || (ending.kind === 'exit' && ending.code !== 0 && ending.code !== SKIP_CODE);

/** Reads runs in the light of how the bad commit fails. */
export class Judge {
  /** A failing run of the bad commit: what is being hunted. */
  readonly reference: Run | undefined;
  readonly signature: Signature | undefined;
  readonly #rules: Rules;
  readonly #huntsHang: boolean;

  constructor(runs: readonly Run[], rules: Rules) {
    this.#rules = rules;
    const atBad = runs.filter((run) => run.commit === rules.bad && isPlain(run));
    // Once `setup` has worked there, its failure was a hiccup and not the regression.
    const stage = atBad.some((run) => run.stage === 'run') ? 'run' : 'setup';
    const failures = atBad.filter((run) => run.stage === stage && failed(run) && run.matchedPattern !== false);
    const signatures = failures.flatMap(({ signature }) => (signature && !this.#isExcused(signature) ? signature : []));
    this.reference = failures.findLast((run) => run.excerpt) ?? failures[0];
    this.signature = commonSignature(signatures.map((signature) => this.#withoutExcused(signature)));
    this.#huntsHang = failures.some(({ ending }) => ending.kind === 'timeout');
  }

  get huntsSetup(): boolean {
    return this.reference?.stage === 'setup' && !this.#rules.verdictOfValue;
  }

  /** Gives nothing for a run that stopped after `setup`, once it is clear that the test is what fails. */
  judge(run: Run): Judgement | undefined {
    const { ending, stage } = run;
    if (ending.kind === 'not-run') return skip(ending.cause);
    const passed = ending.kind === 'exit' && ending.code === 0;
    if (this.huntsSetup && (stage === 'run' || passed)) return { verdict: 'good' };
    if (stage === 'setup' && passed) return undefined;
    if (ending.kind === 'exit' && ending.code === SKIP_CODE) return skip('exit-125');
    if (stage === 'setup' && !this.huntsSetup) return skip('setup-failed');
    if (this.#rules.verdictOfValue) return this.#judgeNumber(run, this.#rules.verdictOfValue);
    return passed ? { verdict: 'good' } : this.#judgeFailure(run);
  }

  #judgeNumber({ ending, value, unreadable }: Run, verdictOf: (value: number) => Verdict): Judgement {
    if (ending.kind === 'timeout') return skip('timeout');
    if (value === undefined) return skip(unreadable === undefined ? 'no-number' : 'unreadable-number');
    return { verdict: verdictOf(value) };
  }

  #judgeFailure({ ending, signature, matchedPattern }: Run): Judgement {
    if (ending.kind === 'timeout' && !this.#huntsHang) return skip('timeout');
    if (this.#rules.hasFailurePattern) {
      return matchedPattern ? { verdict: 'bad' } : skip(signature?.missing ? 'test-missing' : 'pattern-missing');
    }
    if (ending.kind === 'timeout' || !signature) return { verdict: 'bad' };
    if (this.#isExcused(signature)) return { verdict: 'good' };
    if (!this.signature || !clearlyDiffer(signature, this.signature)) return { verdict: 'bad' };
    return skip(signature.missing ? 'test-missing' : 'different-failure');
  }

  #isExcused({ names }: Signature): boolean {
    return names.length > 0 && names.every((name) => this.#rules.excused.includes(name));
  }

  #withoutExcused(signature: Signature): Signature {
    return { ...signature, names: signature.names.filter((name) => !this.#rules.excused.includes(name)) };
  }
}
