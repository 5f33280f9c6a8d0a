import type { Graph } from '../../engine/graph.ts';
import type { CommitChanges } from '../../git/changes.ts';
import { memoizeByIdentity } from '../../memoize.ts';
import type { Test } from '../../runners/results/schema.ts';
import { isTestFile } from '../judge/test-files.ts';
import type { GitHistory } from '../ports.ts';
import { mentionsIn, STRENGTH } from './names.ts';
import type { Place } from './places.ts';
import { indexWords, matchWords } from './words.ts';

/** One reason to suspect some commits more than others. */
export interface Signal {
  /** Beside the other signals. Together they need 1 to get all of the prior that hints may have. */
  strength: number;
  scores: Map<string, number>;
}

const WORTH = { line: 3, file: 1, words: 0.7, module: 0.5 };
// Nearly every failure names the test's own file, whatever broke it.
const TEST_FILE = 0.15;
const UNCERTAIN_FILE = 0.85;
const LINES_AROUND = 10;
const MOST_BLAMED_FILES = 8;

export const touchersIn = memoizeByIdentity((changes: readonly CommitChanges[]) => {
  const touchers = new Map<string, CommitChanges[]>();
  for (const commit of changes)
    for (const { path } of commit.files) (touchers.get(path) ?? touchers.set(path, []).get(path)!).push(commit);
  return touchers;
});

export const clarityOf = ({ path, isCertain }: Place): number =>
  (isTestFile(path) ? TEST_FILE : 1) * (isCertain ? 1 : UNCERTAIN_FILE);

/** A file that few commits touch says more, and shares it among fewer. A sweeping commit matches by chance. */
function touching(changes: readonly CommitChanges[], clarities: ReadonlyMap<string, number>, worth: number): Signal {
  const scores = new Map<string, number>();
  let clearest = 0;
  for (const [path, clarity] of clarities) {
    const commits = touchersIn(changes).get(path) ?? [];
    for (const { id, files } of commits) {
      clearest = Math.max(clearest, clarity);
      scores.set(id, (scores.get(id) ?? 0) + clarity ** 2 / commits.length ** 1.5 / Math.log2(1 + files.length));
    }
  }
  return { strength: worth * clearest, scores };
}

/** The commits that changed a file which the failure names. */
export const byFile = (changes: readonly CommitChanges[], places: readonly Place[]): Signal =>
  touching(changes, new Map(places.map((place) => [place.path, clarityOf(place)])), WORTH.file);

/** Those that changed a file which is called like the test's, or like a word of the failure. */
export function byModule(changes: readonly CommitChanges[], places: readonly Place[], text: string): Signal {
  const strengthOf = mentionsIn(text);
  const placed = new Set(places.map(({ path }) => path));
  const modules = [...touchersIn(changes).keys()].filter(
    (path) => !placed.has(path) && strengthOf(path) >= STRENGTH.module && !isTestFile(path),
  );
  return touching(changes, new Map(modules.map((path) => [path, 1])), WORTH.module);
}

/** Those that last wrote a line which the failure names, or one near it. */
export async function byLine(history: GitHistory, graph: Graph, places: readonly Place[]): Promise<Signal> {
  const touchers = touchersIn(await history.changesIn(graph));
  const blamed = places.filter(({ path, lines }) => lines.length > 0 && touchers.has(path));
  const scores = new Map<string, number>();
  let nearest = 0;
  for (const place of blamed.sort((a, b) => clarityOf(b) - clarityOf(a)).slice(0, MOST_BLAMED_FILES)) {
    const origins = (await history.blameIn(graph, place.path)).filter(
      ({ commit }) => graph.numberOf(commit) !== undefined,
    );
    for (const line of place.lines) {
      const distances = new Map<string, number>();
      for (const { commit, start, end } of origins) {
        const distance = Math.max(0, start - line, line - end);
        if (distance <= (distances.get(commit) ?? LINES_AROUND)) distances.set(commit, distance);
      }
      for (const [commit, distance] of distances) {
        const score = clarityOf(place) / (1 + distance) ** 2;
        nearest = Math.max(nearest, score);
        scores.set(commit, (scores.get(commit) ?? 0) + score);
      }
    }
  }
  return { strength: WORTH.line * nearest, scores };
}

const wordsIn = memoizeByIdentity((history: GitHistory) =>
  memoizeByIdentity(async (graph: Graph) => {
    const changes = (await history.changesIn(graph)).filter(({ files }) => files.length > 0);
    const described = await history.describe(changes.map(({ id }) => id)).catch(() => undefined);
    const diffs = await history.diffsIn(graph);
    return indexWords(
      changes.map(({ id, files }) => ({
        id,
        texts: [described?.get(id)?.subject ?? '', files.map(({ path }) => path).join(' '), diffs.get(id) ?? ''],
      })),
    );
  }),
);

/**
 * Those whose subject, paths or changed lines share rare words with the test's name and its failure. The words of the
 * test's source are not used, since they save no runs in the benchmark.
 */
export async function byWords(history: GitHistory, graph: Graph, text: string, test?: Test): Promise<Signal> {
  const rest = [test?.name, test?.file, text].join(' ').trim();
  const scores =
    rest === '' ? new Map<string, number>() : matchWords(await wordsIn(history)(graph), test?.title ?? '', rest);
  return { strength: scores.size > 0 ? WORTH.words : 0, scores };
}
