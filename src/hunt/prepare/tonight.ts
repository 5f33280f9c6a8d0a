// What is known of the bad commit's failures before the hunt, so that it need not begin with the whole suite.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { EarlierHunt } from '../../formats/saved-hunt.ts';
import { groupBy } from '../../group-by.ts';
import { readTonightsReports } from '../../probe/junit/tonight.ts';
import { findLeftovers } from '../../probe/leftovers.ts';
import type { Run } from '../../probe/run.ts';
import { CHECKER, COVERAGE_ID } from '../../runners/checkers/complaints.ts';
import { LAST_FAILED } from '../../runners/playwright/leftover.ts';
import type { Place } from '../../runners/reading/output.ts';
import { isSameFile } from '../../runners/results/paths.ts';
import type { Test, TestResults } from '../../runners/results/schema.ts';
import type { Selection } from '../../runners/selecting/selection.ts';
import type { HuntRequest } from '../request.ts';
import type { Equipment } from './equipment.ts';

export interface Tonight {
  /** The nightly's own run, as far as it has left traces in a checkout of the bad commit. */
  run?: Run;
  /** How many runs it took to learn that. */
  runsMade: number;
}

export async function learnOfTonight(
  request: HuntRequest,
  equipment: Equipment,
  earlier: readonly EarlierHunt[],
): Promise<Tonight> {
  const { repository, inputs, settings } = equipment;
  if (request.options.mode !== 'hunt' || (await repository.git.ask(['rev-parse', 'HEAD'])) !== inputs.bad)
    return { runsMade: 0 };
  const place = { root: repository.root, directory: join(repository.root, repository.subdirectory) };
  if (settings.junit.length > 0) {
    const results = await readTonightsReports(place, settings, request.signal, request.stepSpan);
    if (!results?.failed.length) return { runsMade: 0 };
    const facts = { id: 'tonight', stage: 'run', ending: { kind: 'exit', code: 1 }, milliseconds: 0 } as const;
    return { run: { ...facts, commit: inputs.bad, results, testMilliseconds: results.milliseconds }, runsMade: 0 };
  }

  const selection = await selectLeftovers(request, equipment, place);
  if (!selection) return { runsMade: 0 };
  const run = await rerun(selection, request, equipment);
  const failing = new Set(run?.results?.failed.map(({ id }) => id));
  // Only a whole run can show that an open issue's test passes again.
  const isEnough = earlier.every(({ saved }) => saved.tests.every((id) => failing.has(id)));
  return { run: isEnough ? run : undefined, runsMade: 1 };
}

async function selectLeftovers(
  { options, signal, workflowFile, stepSpan }: HuntRequest,
  { machine, repository, settings }: Equipment,
  place: Place,
): Promise<Selection | undefined> {
  const isAboutTests = options.narrow && !options['failure-pattern'] && !options['metric-pattern'];
  // In a job, any other step may have left them.
  if (!isAboutTests || options['max-runs'] < 2 || (workflowFile !== undefined && !stepSpan)) return undefined;
  const tests = await findLeftovers(place, stepSpan, settings, signal);
  const selection = { level: 'tests', tests, runner: 'junit', isGuess: true } as const;
  if ((await machine.commandFor(selection)) === undefined) return undefined;
  if (stepSpan) return selection;
  // Edits at the desk may have cured a failure that the commit has.
  const edited = await repository.git.fields(['diff', '-z', '--name-only', '--ignore-submodules', 'HEAD', '--']);
  return edited.length === 0 ? selection : undefined;
}

/**
 * Leftovers name tests in their own ways and hold no messages, so they only choose what to run. The failures are
 * those of that run, and are known by the same names as in any other.
 */
async function rerun(
  selection: Selection,
  { options, observer, signal, stepSpan }: HuntRequest,
  { machine, inputs: { bad } }: Equipment,
): Promise<Run | undefined> {
  observer.info('The last run left its failures on disk. Running only those.');
  const log = observer.startRun({
    ...{ number: 1, round: 1, concurrent: false, purpose: 'reproduce', recipe: { commit: bad, narrowed: 'tests' } },
    ...{ commitsLeft: undefined, confirmationsLeft: undefined, millisecondsLeft: undefined },
  });
  // If it hangs, the hunt must still have time.
  const tooLong = AbortSignal.timeout(Math.ceil(Math.min(options['time-limit'] / 2, 2 ** 31 - 1)));
  const attempt = { slot: 0, signal: AbortSignal.any([signal, tooLong]), log: log.write, setupOnly: false, selection };
  const run = await machine.run({ commit: bad }, attempt).catch((error: unknown) => {
    log.end();
    if (signal.aborted || !tooLong.aborted) throw error;
  });
  if (!run) return undefined;
  const { results, ending, fault } = run;
  const isRepeated =
    results && !fault && ending.kind === 'exit' && ending.code !== 0 && standsForAll(selection.tests, results);
  log.end({ run, judgement: { verdict: ending.kind === 'exit' && ending.code === 0 ? 'good' : 'bad' } });
  if (!isRepeated) {
    observer.info('That run does not account for the night, so the whole command runs first.');
    return undefined;
  }
  // Fewer tests cover less.
  const failed = results.failed.filter(({ id }) => id !== COVERAGE_ID);
  return {
    ...run,
    id: 'tonight',
    command: undefined,
    // It stands for the whole command, of whose other tests it says nothing.
    results: { ...results, failed, ended: '', endedOrBailed: undefined, counts: undefined, milliseconds: undefined },
    testMilliseconds: stepSpan && Math.round(stepSpan.ended - stepSpan.began),
  };
}

/** Whether a rerun has the failures that were noted, and no others. */
function standsForAll(noted: readonly Test[], { failed, repeated = [] }: TestResults): boolean {
  return [...groupBy(noted, ({ runner = '' }) => runner)].every(([runner, own]) => {
    const isReport = runner === 'junit';
    // A second call overwrites the notes of the first, or leaves its own in another folder.
    if (isReport ? repeated.length > 0 : repeated.includes(runner)) return false;
    const again = failed.filter((test) => (isReport ? test.runner !== CHECKER : test.runner === runner));
    const isIn = (test: Test, { file }: Test) => isSameFile(test.file ?? '', file ?? '');
    const [files, tests] = [own.filter(({ wholeFile }) => wholeFile), own.filter(({ wholeFile }) => !wholeFile)];
    const others = again.filter((test) => !files.some((file) => isIn(test, file)));
    // Without its neighbours a test may pass, and one that the selection took along may fail.
    return files.every((file) => again.some((test) => isIn(test, file))) && haveSameTitles(tests, others);
  });
}

function haveSameTitles(noted: readonly Test[], failed: readonly Test[]): boolean {
  // Playwright notes ids in place of titles, and runs exactly those.
  if (noted.some(({ address }) => address?.[0] === LAST_FAILED)) return noted.length === failed.length;
  const titlesOf = (tests: readonly Test[]) => tests.map(({ title }) => title).sort();
  return isDeepStrictEqual(titlesOf(noted), titlesOf(failed));
}
