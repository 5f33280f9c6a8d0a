import type { Run } from '../../../probe/run.ts';
import type { FailedTest, Test } from '../../../runners/results/schema.ts';
import type { Conclusion } from '../../conclusion.ts';
import type { Inquiry, Scope } from '../../inquiry.ts';
import { isNeed, type Need } from '../../need.ts';
import { recipeFor } from '../../scope.ts';
import type { Select } from '../../trust/fewer-tests.ts';
import { findNeeded, homeOf, type After } from './halve.ts';
import { Trials } from './trials.ts';

type Pollution = NonNullable<Conclusion['pollution']>;

// A flaky test may happen to fail after some test and to pass without it, but seldom this often.
const TO_BE_SURE = { failures: 2, passes: 5 };
// Where the seed that failed was not printed, each try brings a new order.
const MOST_ORDERS = 3;

/**
 * For a test that fails in the suite and passes alone: the earlier test that it needs to fail, or the few. From here on
 * the answer's scope runs just those. Where several tests each do the harm alone, one of them is named.
 */
export function findPolluter(answer: Conclusion): Conclusion | Need {
  const { inquiry, result, scope } = answer;
  const { options } = inquiry.hunt;
  if (!inquiry.test || !options.pinpoint || options.find === 'fix') return answer;
  if (result.status === 'incomplete' || result.status === 'not-reproduced') return answer;
  const trials = new Trials(inquiry, inquiry.test);
  const found = search(trials, inquiry.test);
  const explained = !found || isNeed(found) ? found : confirm(answer, trials, found);
  if (!isNeed(explained)) return explained ?? answer;
  if (!inquiry.mayRun('pinpoint')) return answer;
  return { ...explained, settled: scope && result.status === 'found' ? { scope, result } : undefined };
}

interface Suspicion extends Omit<Pollution, 'command'> {
  select: Select;
}

function search(trials: Trials, test: FailedTest): Suspicion | Need | undefined {
  const alone = trials.usual.filter(({ select }) => select?.level === 'tests');
  if (alone.length === 0 || alone.some((run) => trials.read(run) !== 'passes')) return undefined;
  const listing = listOrder(trials);
  if (!listing || isNeed(listing)) return listing;
  const { order = [], seed } = listing.results!;
  // A whole run that passed in this same order shows that the order is not what decides.
  if (trials.withSeed(seed).some((run) => !run.select && trials.read(run) === 'passes')) return undefined;
  const place = order.findIndex(({ id }) => id === (test.listedAs ?? test.id));
  if (place < 1) return undefined;

  // Some runners give the file only of a test that fails.
  const file = listing.select!.trial!.all ? undefined : test.file;
  const before = order.slice(0, place).map((other) => ({ ...other, file: other.file ?? file }));
  const victim = order[place]!;
  const after: After = (tests, level) => {
    const isOwnFile = level === 'files' && tests.length === 0;
    const isCleared = (run: Run) => run.select?.level === 'files' && !run.select.trial && trials.read(run) === 'passes';
    if (isOwnFile && trials.withSeed(seed).some(isCleared)) return 'passes';
    return trials.behaviourOf(trials.select(level, tests, { seed }));
  };
  const needed = findNeeded(before, victim, after);
  if (!needed || isNeed(needed)) return needed;

  // unittest imports every file once two are selected. If that alone does the harm, any test seems to be the polluter.
  const homes = [victim, ...needed].map(homeOf);
  const bystander = before.findLast((other) => !homes.includes(homeOf(other)));
  const control = bystander && needed[0] === before[0] && homes[0] !== homes[1] && after([bystander], 'tests');
  if (isNeed(control)) return control;
  if (control === 'fails') return undefined;

  const sibling = needed.length === 1 ? siblingOfFirst(before, needed[0]!) : undefined;
  const afterSibling = sibling && after([sibling], 'tests');
  if (isNeed(afterSibling)) return afterSibling;
  const alsoAfter = afterSibling === 'fails' ? sibling : undefined;
  return { after: needed, alsoAfter, seed, select: trials.select('tests', needed, { seed }) };
}

/** Halving ends at the first test of a file or class also where its import or setup does the harm. The next one tells. */
function siblingOfFirst(tests: readonly Test[], test: Test): Test | undefined {
  const suiteOf = ({ name, title }: Test) => name.slice(0, Math.max(0, name.lastIndexOf(title)));
  const isBeside = (other: Test) => homeOf(other) === homeOf(test);
  const place = tests.indexOf(test);
  const isFirst = !tests.slice(0, place).some((other) => isBeside(other) && suiteOf(other) === suiteOf(test));
  return isFirst ? tests.slice(place + 1).find(isBeside) : undefined;
}

/** A run in which the test fails and the runner names every test. Its file is enough where that has failed by itself. */
function listOrder(trials: Trials): Run | Need | undefined {
  const failing = trials.usual.filter((run) => trials.read(run) === 'fails');
  const shown = failing.find(({ select }) => select) ?? failing[0];
  if (!shown) return undefined;
  const seed = shown.results?.seed;
  const inFile = shown.select && trials.select('files', [], { seed, lists: true });
  for (const select of [...(inFile ? [inFile] : []), trials.select('files', [], { seed, lists: true, all: true })]) {
    const runs = trials.runsOf(select);
    const listing = runs.find((run) => trials.read(run) === 'fails' && run.results?.order);
    if (listing) return listing;
    const isShuffled = !seed && runs[0]?.results?.seed !== undefined;
    if (runs.length < (isShuffled ? MOST_ORDERS : 1)) return trials.ask(select);
  }
  return undefined;
}

function confirm(
  answer: Conclusion,
  trials: Trials,
  { select, ...pollution }: Suspicion,
): Conclusion | Need | undefined {
  const { result, scope } = answer;
  const atBad = trials.runsOf(select);
  if (atBad.some((run) => trials.read(run) !== 'fails')) return undefined;
  if (atBad.length === 0) return trials.ask(select);

  // One of the repeats is made at the commit that the reader is sent to.
  const commit = result.status === 'found' ? result.culprit : result.status === 'good-fails' ? result.good : undefined;
  const there = scope && commit !== undefined ? recipeFor(scope, commit) : undefined;
  const atCommit = there && trials.behaviourOf(select, there);
  if (isNeed(atCommit)) return atCommit;
  const shown = atCommit === 'fails' ? trials.runsOf(select, there) : [];
  if (new Set([...atBad, ...shown]).size < TO_BE_SURE.failures) return trials.ask(select);

  const alone = trials.select('tests', [], { seed: pollution.seed });
  if (trials.runsOf(alone).some((run) => trials.read(run) !== 'passes')) return undefined;
  const passes = trials.withSeed(pollution.seed).filter((run) => trials.read(run) === 'passes');
  if (passes.length < TO_BE_SURE.passes) return trials.ask(alone);
  return {
    ...answer,
    pollution: { ...pollution, command: atBad[0]!.command },
    scope: scope && atCommit === 'fails' ? runningOnly(scope, select) : scope,
  };
}

function runningOnly(scope: Scope, select: Select): Scope {
  const { runs, trials, shape } = scope.inquiry;
  const inquiry: Inquiry = {
    ...scope.inquiry,
    runs: [...runs, ...trials.filter((run) => run.select?.key === select.key)],
    shape: (recipe) => ({ ...shape(recipe), select }),
  };
  return { ...scope, inquiry };
}
