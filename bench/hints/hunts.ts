import { Replacements } from '../../src/git/replacements.ts';
import { openRepository } from '../../src/git/repository.ts';
import { runHunt } from '../../src/hunt/loop/loop.ts';
import { localHistory } from '../../src/hunt/prepare/local-history.ts';
import type { Conclusion } from '../../src/investigate/conclusion.ts';
import type { HuntContext } from '../../src/investigate/inquiry.ts';
import type { GitHistory, Machine } from '../../src/investigate/ports.ts';
import { parseOptions } from '../../src/options/parse.ts';
import { huntSchema } from '../../src/options/schema.ts';
import type { Recipe, Run } from '../../src/probe/run.ts';

export type Outcome = Omit<Run, 'id' | 'commit'>;

const ignore = () => {};
const SILENT = { info: ignore, warn: ignore, startRun: () => ({ write: ignore, end: ignore }) };
const OPTIONS: Record<string, string> = { run: 'test', pinpoint: 'false', narrow: 'false' };

export async function openHistory(path: string): Promise<GitHistory> {
  const repository = await openRepository(path, {});
  return localHistory(repository, await Replacements.gather(repository, ignore));
}

/** The real hunt on a real history, with recorded runs in place of the suite. */
export async function replayHunt(history: GitHistory, bad: string, good: string, play: (recipe: Recipe) => Outcome) {
  let count = 0;
  const machine: Machine = {
    run: (recipe) => Promise.resolve({ ...play(recipe), ...recipe, testMilliseconds: 1000, id: `run${++count}` }),
    commandFor: () => Promise.resolve(undefined),
    pause: () => Promise.resolve(),
  };
  const hunt: HuntContext = {
    options: parseOptions(huntSchema, (name) => OPTIONS[name]),
    history,
    bad,
    start: { goods: [good], origin: 'given' },
    skipped: new Set(),
    secondHand: [],
    earlier: [],
    slots: 1,
    isolated: false,
    holdsBuild: () => Promise.resolve(false),
    reachesIntoCheckout: () => Promise.resolve(false),
  };
  const signal = new AbortController().signal;
  const settings = { hunt, machine, signal, observer: SILENT, elapsed: () => 0, knownRuns: [], onRun: ignore };
  const { standings, started } = await runHunt(settings);
  const conclusion = standings[0]!.answer as Partial<Conclusion>;
  const { result, scope } = conclusion;
  return { runs: started, scope, culprit: result?.status === 'found' ? result.culprit : undefined };
}
