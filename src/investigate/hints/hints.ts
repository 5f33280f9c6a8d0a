import type { Graph } from '../../engine/graph.ts';
import type { CommitChanges } from '../../git/changes.ts';
import { memoizeByIdentity } from '../../memoize.ts';
import type { Test } from '../../runners/results/schema.ts';
import type { Scope } from '../inquiry.ts';
import type { GitHistory } from '../ports.ts';
import { isDocumentation } from './names.ts';
import { placesIn, type Place } from './places.ts';
import { byFile, byLine, byModule, byWords, clarityOf, touchersIn, type Signal } from './signals.ts';

export interface Hints {
  /** Each commit's prior weight, where it is not the usual 1. */
  weights: Map<string, number>;
  /** The commits that stand out from the rest by the files and lines that the failure names. */
  suspected: Set<string>;
  /** For some of those, a file that they changed and that the failure's output names. */
  files: Map<string, string>;
}

// With two thirds of the prior on the hint, a true one is tried first and a false one costs two runs.
const MOST_HINTED_SHARE = 0.65;
const DOCS_WEIGHT = 0.25;
// A file that nearly every commit touches points at none of them.
const STANDS_OUT = 1.5;

const hintsByFailure = memoizeByIdentity<Graph, Map<string, Promise<Hints>>>(() => new Map());

export function hintsFor({ inquiry: { hunt, judge, test }, graph }: Scope): Promise<Hints> {
  const text = judge.reference ? judge.textOf(judge.reference) : '';
  const key = `${test?.id} ${text}`;
  const known = hintsByFailure(graph);
  if (!known.has(key)) known.set(key, gatherHints(hunt.history, graph, text, test));
  return known.get(key)!;
}

async function gatherHints(history: GitHistory, graph: Graph, text: string, test: Test | undefined): Promise<Hints> {
  const changes = await history.changesIn(graph);
  const hints: Hints = { weights: new Map(), suspected: new Set(), files: new Map() };
  if (changes.length === 0) return hints;

  const files = text === '' ? [] : await history.listFiles(graph.range.bad).catch(() => []);
  const places = placesIn(text, { files, name: history.checkoutName });
  const named = [byFile(changes, places), await byLine(history, graph, places)];
  const guessed = [
    byModule(changes, places, `${test?.file ?? ''}\n${text}`),
    await byWords(history, graph, text, test),
  ];
  hints.weights = weigh(graph, changes, [...named, ...guessed]);

  // Some commit or other always shares a word with the failure, so that is no evidence when the result is checked.
  const byNameAlone = weigh(graph, changes, named);
  for (const id of new Set(named.flatMap(({ scores }) => [...scores.keys()])))
    if (Math.min(byNameAlone.get(id)!, hints.weights.get(id)!) > STANDS_OUT) hints.suspected.add(id);
  hints.files = namedFiles(changes, places, hints.suspected);
  return hints;
}

/** Each signal spreads its part of the hinted share over the commits that it points to. The mean weight is 1. */
function weigh({ commits }: Graph, changes: readonly CommitChanges[], signals: readonly Signal[]): Map<string, number> {
  const isDocs = ({ files }: CommitChanges) => files.length > 0 && files.every(({ path }) => isDocumentation(path));
  const docs = new Set(changes.filter(isDocs).map(({ id }) => id));
  const strength = sum(signals.map((signal) => signal.strength));
  const share = MOST_HINTED_SHARE * Math.min(1, strength);
  const usual = ((1 - share) * commits.length) / (commits.length - docs.size * (1 - DOCS_WEIGHT));
  const weights = new Map(commits.map(({ id }) => [id, usual * (docs.has(id) ? DOCS_WEIGHT : 1)]));
  for (const signal of signals) {
    // With refs/replace, git may give commits that the range does not have.
    const scores = [...signal.scores]
      .filter(([id]) => weights.has(id))
      .map(([id, score]) => ({ id, score: score * (docs.has(id) ? DOCS_WEIGHT : 1) }));
    const perScore = (commits.length * share * signal.strength) / strength / sum(scores.map(({ score }) => score));
    for (const { id, score } of scores) weights.set(id, weights.get(id)! + score * perScore);
  }
  return weights;
}

function namedFiles(changes: readonly CommitChanges[], places: readonly Place[], suspected: ReadonlySet<string>) {
  const files = new Map<string, string>();
  const certain = places.filter(({ isCertain }) => isCertain).sort((a, b) => clarityOf(b) - clarityOf(a));
  for (const { path } of certain)
    for (const { id } of touchersIn(changes).get(path) ?? [])
      if (suspected.has(id) && !files.has(id)) files.set(id, path);
  return files;
}

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
