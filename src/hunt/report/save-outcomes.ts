import { isUnfinished, type SavedHunt } from '../../formats/saved-hunt.ts';
import { isVoid } from '../../investigate/evidence.ts';
import { isTrial, type Run } from '../../probe/run.ts';
import { keepOnly } from '../../runners/results/look-up.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import type { HuntEnd } from '../loop/loop.ts';
import type { SharedOutcome } from './outcomes.ts';

// An issue has little room. Its other tests follow these, for as long as they behave alike.
const MOST_WITNESSES = 12;
const MOST_TESTS = 1000;
const MESSAGE_LENGTH = 600;

/** What an issue about these outcomes stores for the next night. */
export function saveOutcomes(outcomes: readonly SharedOutcome[], end: HuntEnd, script: string): SavedHunt {
  const conclusions = outcomes.flatMap((outcome) => outcome.conclusions);
  const open = conclusions.find(({ result }) => isUnfinished(result.status));
  const { result, scope, checks, dependency, upstream } = open ?? conclusions[0]!;
  const tests = outcomes.flatMap((outcome) => outcome.tests);
  const witnesses = [...new Set([...outcomes.flatMap(({ leaders }) => leaders), ...tests])].slice(0, MOST_WITNESSES);

  const counted = new Set(conclusions.flatMap(({ inquiry }) => inquiry.runs));
  const tonight = new Set(end.runs);
  // An unfinished search may yet want the runs that it has set aside, unless a broken machine made them.
  const isWanted = (run: Run) => counted.has(run) || (open !== undefined && !isVoid(open.inquiry, run));
  const runs = [...[...counted].filter((run) => !tonight.has(run)), ...end.runs.filter(isWanted)];
  return {
    version: 2,
    script,
    bad: end.hunt.bad,
    goods: [...(scope?.start ?? end.hunt.start).goods],
    restarts: [...(scope?.restarts ?? [])],
    status: result.status,
    culprit: result.status === 'found' ? result.culprit : undefined,
    revert: checks?.revert,
    carried: scope?.carry && true,
    dependency: dependency && { name: dependency.name, from: dependency.from, to: dependency.to },
    upstream: upstream?.madeBy && { path: upstream.path, commit: upstream.commit, lastGood: upstream.lastGood },
    tests: tests.slice(0, MOST_TESTS).map(({ id }) => id),
    witnesses: witnesses.map(({ id }) => id),
    excused: [],
    runs: [
      ...new Map(
        runs.filter((run) => !run.install && !isTrial(run)).map((run) => [run.id, about(run, witnesses)]),
      ).values(),
    ],
  };
}

function about(run: Run, tests: readonly FailedTest[]): Run {
  if (!run.results) return run;
  // Under its former name a test has the same title.
  const namesakes = run.results.failed.filter(({ title }) => tests.some((test) => test.title === title));
  const results = keepOnly(run.results, [...tests, ...namesakes.slice(0, MOST_WITNESSES)]);
  const failed = results.failed.map((test) => ({ ...test, message: test.message.slice(0, MESSAGE_LENGTH) }));
  const signature = tests.length > 0 ? undefined : run.signature;
  return { ...run, signature, command: undefined, results: { ...results, failed } };
}
