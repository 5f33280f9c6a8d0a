import { memoizeByIdentity } from '../../memoize.ts';
import type { Run } from '../../probe/run.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { count, countAt, isLeftOut } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { skip } from '../judge/command.ts';
import { complaintsOf } from '../judge/complaints.ts';
import { isNeed, need, type Need } from '../need.ts';
import { findAndConfirm } from '../prove/confirm.ts';
import { openScope, recipeFor, runsAt } from '../scope.ts';
import { walkBack } from '../search/find-good.ts';
import { spreadOut } from '../search/spread-out.ts';
import { runsWith, type Exposure } from '../suspect.ts';
import { complaintsAt, failsJustAsAt, weighOlderCause } from './older-cause.ts';
import { mayHaveLeftOut } from './silent-pass.ts';
import { waysFor } from './swap.ts';

/** The tests pass on no older code that was tried. */
export interface Nowhere {
  kind: 'nowhere';
  /** Missing if there was nothing to carry. */
  held?: Scope;
  /** The oldest commit that can run them, if that lies within the range. They fail there. */
  failsFrom?: string;
  /** They do pass, but only before a change that was meant. */
  isAnswerable?: boolean;
}

// One failure may be a flaky test's, and would send the search beyond the range.
const FAILURES_AT_START = 2;
// Commits that cannot run the tests may only be broken for a while, with others before them that can.
const SAMPLES_OF_TOO_OLD = 3;

/** Holds a commit's tests fixed, and searches the older code for what makes them fail. */
export async function searchOlderCode(exposure: Exposure): Promise<Conclusion | Exposure | Nowhere | Need> {
  const held = await holdTests(exposure);
  if (!held || isNeed(held)) return held ?? { kind: 'nowhere' };
  const nowhere: Nowhere = { kind: 'nowhere', held };
  const mayPass = await rangeThatMayPass(held);
  if (isNeed(mayPass)) return mayPass;
  const outcome = mayPass ? await searchWithin(exposure, held, mayPass) : nowhere;
  const exact = outcome.kind === 'nowhere' && !outcome.failsFrom && !outcome.isAnswerable && withExactComplaint(held);
  return exact ? searchWithin(exposure, held, exact) : outcome;
}

/**
 * Old code that fails the tests with another complaint, at an earlier assertion say, has not shown that they can never
 * pass. Where that is so at the start of the range and not at its end, this is the range in which only the same one counts.
 */
function withExactComplaint(held: Scope): Scope | undefined {
  const { inquiry, graph } = held;
  const { from } = held.carry!;
  const atItself = complaintsAt(held, from);
  const [base = from] = graph.range.bases;
  if (!failsJustAsAt(held, graph.parentsOf(from)[0], from) || failsJustAsAt(held, base, from)) return undefined;
  if (complaintsAt(held, base).length === 0) return undefined;
  const read = (run: Run) => {
    const reading = inquiry.judge.read(run);
    const isOther =
      run.carry && reading?.verdict === 'bad' && !atItself.includes(complaintsOf(inquiry, run).join('\n'));
    return isOther ? skip('different-failure') : reading;
  };
  return { ...held, inquiry: { ...inquiry, judge: { ...inquiry.judge, read: memoizeByIdentity(read) } } };
}

async function searchWithin(
  exposure: Exposure,
  held: Scope,
  range: Scope,
): Promise<Conclusion | Exposure | Nowhere | Need> {
  const { commit, scope: plain, how } = exposure;
  const answer = await findAndConfirm(range);
  if (isNeed(answer)) return answer;
  if (answer.kind === 'exposure') {
    if (answer.commit !== commit && range.graph.includes(answer.commit, commit)) return answer;
    const isInRange = answer.commit !== commit && range.start === plain.start;
    return (
      sampleTooOld(range, answer.commit) ?? { kind: 'nowhere', held, failsFrom: isInRange ? answer.commit : undefined }
    );
  }
  const { result } = answer;
  // The commit that the test came with failed only with a repair, which this range does not have.
  if (result.status === 'not-reproduced' && plain.repair) {
    const candidates = plain.graph.commits.map(({ id }) => id).filter((id) => plain.graph.includes(commit, id));
    return conclude(plain, { status: 'ambiguous', cause: 'untestable', candidates, confidence: 0.5 });
  }
  if (result.status === 'good-fails' || (result.status === 'flaky' && how === 'printed'))
    return { kind: 'nowhere', held };
  if (result.status !== 'found') return answer;
  if (range.graph.includes(result.culprit, commit)) return answer;
  return (await weighOlderCause(exposure, answer, result)) ?? { kind: 'nowhere', held, isAnswerable: true };
}

/** Carries what is surely tests and, if the test does not show up with that, what may be code too. */
async function holdTests(exposure: Exposure): Promise<Scope | Need | undefined> {
  const { commit, scope } = exposure;
  const { inquiry, graph } = scope;
  const [parent] = graph.parentsOf(commit);
  let held: Scope | undefined;
  for (const widely of parent === undefined ? [] : [false, true]) {
    const ways = await waysFor(exposure, { widely });
    if (ways.length === 0) continue;
    held = await openScope(scope, { carry: { from: commit, ways } });
    const runs = runsAt(held, parent!);
    if (runs.length === 0) return needFor(held, [parent!]);
    const [passes, failures] = [runsWith(held, parent!, 'good'), runsWith(held, commit, 'bad')];
    if (!runs.every((run) => isLeftOut(inquiry, run)) && !(await mayHaveLeftOut(inquiry, commit, passes, failures)))
      break;
  }
  return held;
}

/** The range itself, unless the tests fail at its start. A green night says nothing of tests that it did not run. */
async function rangeThatMayPass(held: Scope): Promise<Scope | Need | undefined> {
  const { inquiry, graph } = held;
  const { from, ways } = held.carry!;
  const [base] = graph.range.bases;
  if (base === undefined) return held;
  const { passes, failures, skips } = count(inquiry, runsAt(held, base));
  if (passes === 0 && skips === 0 && failures < FAILURES_AT_START) return needFor(held, [base]);
  if (passes > 0 || failures === 0) return held;

  // The cause may lie in a helper or a fixture, which the whole test side brings along.
  const own = ways.length > 1 && !ways[1]!.patch ? { ...held, carry: { from, ways: ways.slice(1, 2) } } : undefined;
  if (own && runsAt(own, base).length === 0) return needFor(own, [base]);
  if (own && runsWith(own, base, 'good').length > 0) return own;

  const carried = (commit: string) => ({ ...recipeFor(held, commit), restart: undefined });
  const good = await walkBack(inquiry, from, { carried });
  if (isNeed(good)) return { ...good, progress: { scope: held, candidates: [from] } };
  const there = countAt(inquiry, carried(good));
  if (there.passes === 0 && there.failures > 0) return undefined;
  return openScope({ ...held, start: { goods: [good], origin: 'walk' }, restarts: [] }, { carry: held.carry });
}

function sampleTooOld(scope: Scope, firstToRun: string): Need | undefined {
  if (firstToRun === scope.carry!.from) return undefined;
  const line = scope.graph.firstParentLine(firstToRun).slice(0, -1);
  const untried = spreadOut(line, SAMPLES_OF_TOO_OLD).filter((id) => runsAt(scope, id).length === 0);
  return untried.length > 0 ? needFor(scope, untried) : undefined;
}

const needFor = (scope: Scope, commits: readonly string[]): Need => ({
  ...need(
    scope.inquiry,
    'search',
    commits.map((commit) => recipeFor(scope, commit)),
  ),
  progress: { scope, candidates: [scope.carry!.from] },
});
