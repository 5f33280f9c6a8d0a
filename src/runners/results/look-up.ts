import { groupBy } from '../../group-by.ts';
import { memoizeByIdentity } from '../../memoize.ts';
import { stableName } from '../reading/names.ts';
import { countId, hasId, packIds, testId } from './ids.ts';
import { isSameFile } from './paths.ts';
import type { FailedTest, Test, TestResults } from './schema.ts';

/** What one run shows of one test. */
export type Sighting =
  | { status: 'failed'; test: FailedTest }
  | { status: 'passed' }
  | { status: 'skipped' }
  /** The runner came to its end, and the test was not among those that it ran. */
  | { status: 'absent' }
  /** The runner came to its end and does not list what passed: the test passed, or was not there. */
  | { status: 'unlisted' }
  /** The runner stopped early, or could not load the test's file. */
  | { status: 'unreached' };

const listedId = (test: Test) => test.listedAs ?? test.id;
const callsOf = ({ calls }: Test) => calls ?? { of: 1, failedIn: [0] };
const mayShareGroup = (a: Test, b: Test) => !a.group || !b.group || isSameFile(a.group, b.group);
const mayShareFile = (a: Test, b: Test) => !a.file || !b.file || isSameFile(a.file, b.file);

// Thousands of tests may be looked up in a run with thousands of failures. An index takes room, so each is made late.
const failedById = memoizeByIdentity((failed: readonly FailedTest[]) => groupBy(failed, listedId));
const namesOf = memoizeByIdentity((failed: readonly FailedTest[]) => new Set(failed.map(({ name }) => name)));
const wholeFilesOf = memoizeByIdentity((failed: readonly FailedTest[]) => failed.filter(({ wholeFile }) => wholeFile));

export function lookUp(results: TestResults, test: Test): Sighting {
  const id = listedId(test);
  const namesakes = failedById(results.failed).get(id) ?? [];
  const failed = pickTwin(namesakes, test);
  if (failed) return { status: 'failed', test: { ...failed, id: test.id } };
  if (hasId(results.alsoFailed, id)) return { status: 'failed', test: { ...test, message: '' } };

  const passes = countId(results.passed, id);
  const isSkipped = hasId(results.skipped, id);
  // A pass may be a twin's, unless all of them are accounted for.
  const { of: calls, failedIn } = callsOf(test);
  const twins = test.twins?.of ?? (failedIn.length < calls ? calls : undefined);
  const allSeen = twins === undefined ? !isSkipped : passes + namesakes.length >= twins;
  // With more calls or fewer, there is no telling which one a failure of this name is from.
  const isUnclear = namesakes.some((other) => mayShareGroup(other, test) && callsOf(other).of !== calls);
  if (passes > 0 && allSeen && !isUnclear) return { status: 'passed' };
  if (isSkipped) return { status: 'skipped' };
  if (isUnclear || hasId(results.unreached, id)) return { status: 'unreached' };
  if (test.runner && (test.runner === 'junit') !== (results.runner === 'junit')) return lookUpByTitle(results, test);

  if (isBlocked(results, test) || !wasReached(results, test)) return { status: 'unreached' };
  if (results.counts?.ran === 0) return { status: 'absent' };
  if (test.scope && results.files !== undefined) {
    if (!hasId(results.files, test.scope)) return { status: 'absent' };
    if (test.scope === id) return { status: 'passed' };
  }
  return { status: results.listsPassed && !test.wholeFile && passes === 0 ? 'absent' : 'unlisted' };
}

const hasTwinInCall = (test: Test) => (test.twins?.of ?? 0) > callsOf(test).of;

/** Which of the failures of its name, if any, is this test. */
function pickTwin(namesakes: readonly FailedTest[], test: Test): FailedTest | undefined {
  // Twins that were stored without their calls are told apart as they were then.
  const mayShareCall = (other: Test) =>
    (test.twins && !test.calls) || callsOf(other).failedIn.some((call) => callsOf(test).failedIn.includes(call));
  const inGroup = namesakes.filter((other) => mayShareGroup(other, test) && mayShareCall(other));
  if (inGroup.length === 1 && (test.calls ? !hasTwinInCall(test) : callsOf(inGroup[0]!).failedIn.length > 1))
    return inGroup[0];
  if (!test.twins && !inGroup.some(({ twins }) => twins)) return inGroup[0];
  const { of, place, rank = 0, others } = test.twins ?? {};
  const rivals = inGroup.filter((rival) => mayShareFile(rival, test) && !hasId(others, testId(rival.name)));
  const exact = rivals.filter(({ name }) => name === test.name);
  if (others && exact.length === 1) return exact[0];
  const arePlaced = place !== undefined && rivals.every(({ twins }) => twins?.of === of && twins?.place !== undefined);
  return arePlaced ? rivals.find(({ twins }) => twins?.place === place) : rivals[rank];
}

/** Its file did not load, or the suite or test around it failed. */
function isBlocked(results: TestResults, test: Test): boolean {
  const blocks = (whole: Test) => (whole.scope && test.scope ? whole.scope === test.scope : mayShareFile(whole, test));
  if (wholeFilesOf(results.failed).some(blocks)) return true;
  return [...test.name.matchAll(/ > |\//g)].some(({ index }) => namesOf(results.failed).has(test.name.slice(0, index)));
}

function wasReached({ complete, ended, endedOrBailed }: TestResults, { parts = [], noBail }: Test): boolean {
  if (ended === undefined) return complete;
  return parts.some((part) => hasId(ended, part) || (noBail && hasId(endedOrBailed, part)));
}

/** A JUnit report and a runner's output name one test differently, so only a clear match counts. */
function lookUpByTitle(results: TestResults, test: Test): Sighting {
  const words = (name: string) => stableName(name).replace(/ [>›] /g, ' ');
  const own = [words(test.title), words(test.name)];
  const alike = results.failed.filter(
    (other) => mayShareFile(other, test) && (words(other.title) === own[0] || own.includes(words(other.name))),
  );
  const reversed = results.failed.filter((other) => mayShareFile(other, test) && words(other.title) === own[1]);
  const [match, ...more] = new Set([...alike, ...reversed]);
  if (match && more.length === 0 && !test.twins && !match.twins) {
    return { status: 'failed', test: { ...match, id: test.id } };
  }
  if (!results.complete || results.ended !== undefined || results.failed.length > 0) return { status: 'unreached' };
  return { status: results.counts?.ran === 0 ? 'absent' : 'unlisted' };
}

/** The results without what is about other tests, for where room is short. */
export function keepOnly(results: TestResults, tests: readonly Test[]): TestResults {
  const ids = new Set(tests.flatMap((test) => [listedId(test), test.scope ?? [], test.parts ?? []].flat()));
  const among = (packed: string) => packIds([...ids].flatMap((id) => Array<string>(countId(packed, id)).fill(id)));
  const kept = { ...results, passed: among(results.passed), skipped: among(results.skipped) };
  for (const key of ['alsoFailed', 'unreached', 'files', 'ended', 'endedOrBailed'] as const) {
    if (results[key] !== undefined) kept[key] = among(results[key]);
  }
  const named = { ...kept, failed: results.failed.filter((test) => ids.has(listedId(test)) || test.wholeFile) };
  // Some sightings rest on other tests' failures.
  const agrees = tests.every((test) => lookUp(named, test).status === lookUp(results, test).status);
  return agrees ? named : { ...kept, failed: results.failed.map((test) => ({ ...test, message: '' })) };
}
