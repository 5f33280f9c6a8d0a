import { verdictCount } from '../../engine/evidence.ts';
import { contentKey, isOfRange, isPlain, type Recipe, type Run } from '../../probe/run.ts';
import type { Conclusion } from '../conclusion.ts';
import { count, countAt, runsOf, verdictOn } from '../evidence.ts';
import type { Inquiry } from '../inquiry.ts';
import { need, type Need } from '../need.ts';

// A flaky test passes by chance too, and giving up the narrow command costs much.
const PASSES_TO_DISAGREE = { steady: 2, flaky: 5 };

const sameContent = ({ commit, repair, carry, clean }: Run): Recipe => ({ commit, repair, carry, clean });

/**
 * A test may fail alone and pass among its neighbours, and then the narrow command tells another story. So the oldest
 * failure that an answer rests on is run once more widely: with its file or, if it never passed alone or the revert
 * did not help, with everything.
 */
export function crossCheck(
  finding: Pick<Conclusion, 'result' | 'scope' | 'checks'>,
  wider: Inquiry,
  whole: Inquiry,
): Need | undefined {
  const { result, scope, checks } = finding;
  if (!scope || result.status === 'incomplete' || scope.known) return undefined;
  const { inquiry } = scope;
  const { hunt } = inquiry;
  const hasPassed = inquiry.runs.some((run) => run.select && verdictOn(inquiry, run) === 'good');
  if (hasPassed && (result.status !== 'found' || hunt.options.find === 'fix')) return undefined;
  const isInDoubt = !hasPassed || checks?.revert === 'still-fails' || checks?.revert === 'gone';
  if (!isInDoubt && !wider.manner.narrowed) return undefined;

  const candidates =
    result.status === 'found' ? [result.culprit] : result.status === 'ambiguous' ? result.candidates : [];
  const oldest =
    result.status === 'good-fails'
      ? result.good
      : result.status === 'bad-merge-base'
        ? result.mergeBase
        : candidates.at(-1);
  const witness = inquiry.runs.findLast(
    (run) => run.commit === oldest && isOfRange(run) && verdictOn(inquiry, run) === 'bad',
  );
  if (!witness || (witness.commit === hunt.bad && isPlain(witness))) return undefined;
  const checker = isInDoubt ? whole : wider;
  if (runsOf(checker, witness).length > 0) return undefined;
  return { ...need(checker, 'confirm', [sameContent(witness)]), progress: { scope, candidates } };
}

/** Whether some commit always fails the narrow command, and always passes a wider one. */
export function findDisagreement(narrow: Inquiry, wider: Inquiry): boolean | Need {
  const widerRuns = new Set(wider.runs);
  const alone = (recipe: Recipe) =>
    count(
      narrow,
      runsOf(narrow, recipe).filter((run) => !widerRuns.has(run)),
    );
  const passing = wider.runs.filter((run) => isOfRange(run) && verdictOn(wider, run) === 'good');
  for (const run of new Map(passing.map((other) => [contentKey(other), other])).values()) {
    const [narrowly, widely] = [alone(run), countAt(wider, run)];
    if (narrowly.failures < 2 || narrowly.passes > 0 || widely.failures > 0) continue;
    const isFlaky = narrow.runs.map(alone).some(({ passes, failures }) => passes > 0 && failures > 0);
    if (verdictCount(widely) + widely.skips >= PASSES_TO_DISAGREE[isFlaky ? 'flaky' : 'steady']) return true;
    return need(wider, 'confirm', [sameContent(run)]);
  }
  return false;
}
