// What is known of the bad commit's failures before the hunt, so that it need not begin with the whole suite.
import { join } from 'node:path';
import type { EarlierHunt } from '../../formats/saved-hunt.ts';
import { readTonightsReports } from '../../probe/junit/tonight.ts';
import { findLeftovers } from '../../probe/leftovers.ts';
import type { Run } from '../../probe/run.ts';
import type { Place } from '../../runners/reading/output.ts';
import { isSameFile } from '../../runners/results/paths.ts';
import type { FailedTest, Test } from '../../runners/results/results.ts';
import type { HuntRequest } from '../request.ts';
import type { Equipment } from './equipment.ts';

/** The nightly's own run, as far as it has left traces in a checkout of the bad commit. */
export async function tonightsRun(
  request: HuntRequest,
  equipment: Equipment,
  earlier: readonly EarlierHunt[],
): Promise<Run | undefined> {
  const { repository, inputs, settings } = equipment;
  if (request.options.mode !== 'hunt' || (await repository.git.ask(['rev-parse', 'HEAD'])) !== inputs.bad)
    return undefined;
  const place = { root: repository.root, directory: join(repository.root, repository.subdirectory) };
  if (settings.junit.length === 0) {
    const run = await rerunLeftovers(request, equipment, place);
    const failing = new Set(run?.results?.failed.map(({ id }) => id));
    // Only a whole run can show that an open issue's test passes again.
    return earlier.every(({ saved }) => saved.tests.every((id) => failing.has(id))) ? run : undefined;
  }
  const results = await readTonightsReports(place, settings, request.signal);
  if (!results?.failed.length) return undefined;
  const facts = { stage: 'run', ending: { kind: 'exit', code: 1 }, milliseconds: 0 } as const;
  return { ...facts, id: 'tonight', commit: inputs.bad, results, testMilliseconds: results.milliseconds };
}

/**
 * Leftovers name tests in their own ways and hold no messages, so they only choose what to run. The failures are
 * those of that run, and are known by the same names as in any other.
 */
async function rerunLeftovers(
  { options, observer, signal, workflowFile, failedStep }: HuntRequest,
  { machine, inputs, settings }: Equipment,
  place: Place,
): Promise<Run | undefined> {
  const isAboutTests = options.narrow && !options['failure-pattern'] && !options['metric-pattern'];
  // In a job, any other step may have left them.
  if (!isAboutTests || (workflowFile !== undefined && !failedStep)) return undefined;
  const tests = await findLeftovers(place, failedStep, settings, signal);
  const selection = { level: 'tests', tests, runner: 'junit', isGuess: true } as const;
  if ((await machine.commandFor(selection)) === undefined) return undefined;

  observer.info('The last run left its failures on disk. Running only those.');
  // If it hangs, the hunt must still have time.
  const tooLong = AbortSignal.timeout(Math.ceil(Math.min(options['time-limit'] / 2, 2 ** 31 - 1)));
  const attempt = { slot: 0, signal: AbortSignal.any([signal, tooLong]), log: () => {}, setupOnly: false, selection };
  const run = await machine.run({ commit: inputs.bad }, attempt).catch((error: unknown) => {
    if (signal.aborted || !tooLong.aborted) throw error;
  });
  const { results, ending } = run ?? {};
  if (
    !run ||
    !results ||
    run.fault ||
    ending?.kind !== 'exit' ||
    ending.code === 0 ||
    !failAgain(tests, results.failed)
  ) {
    observer.info('They do not all fail that way, so the whole command runs first.');
    return undefined;
  }
  return {
    ...run,
    id: 'tonight',
    command: undefined,
    // It stands for the whole command, of whose other tests it says nothing.
    results: { ...results, ended: '', endedOrBailed: undefined, counts: undefined, milliseconds: undefined },
    testMilliseconds: failedStep && failedStep.ended - failedStep.began,
  };
}

/** A test that needs its neighbours in order to fail would otherwise be lost. */
function failAgain(tests: readonly Test[], failed: readonly FailedTest[]): boolean {
  const files = [...new Set(failed.flatMap(({ file }) => file ?? []))];
  return (
    failed.length >= tests.length &&
    tests.every(({ wholeFile, file }) => !wholeFile || !file || files.some((other) => isSameFile(other, file)))
  );
}
