import type { Graph } from './graph.ts';

export type Verdict = 'good' | 'bad' | 'skip';

export interface Observation {
  commit: string;
  verdict: Verdict;
  /** Taken from somebody's log. It moves the belief, but nobody is named on it alone. */
  secondHand?: boolean;
}

export interface Counts {
  passes: number;
  failures: number;
  skips: number;
}

export interface Tally extends Counts {
  /** Without what is second-hand. */
  own: Counts;
}

const COUNTER = { good: 'passes', bad: 'failures', skip: 'skips' } as const;
const emptyTally = (): Tally => ({ passes: 0, failures: 0, skips: 0, own: { passes: 0, failures: 0, skips: 0 } });
const NOTHING = emptyTally();

export const verdictCount = (counts: Counts): number => counts.passes + counts.failures;
export const onlySkipped = (counts: Counts): boolean => counts.skips > 0 && verdictCount(counts) === 0;

export function countVerdicts(verdicts: Iterable<Verdict>): Counts {
  const counts = { passes: 0, failures: 0, skips: 0 };
  for (const verdict of verdicts) counts[COUNTER[verdict]]++;
  return counts;
}

/** Observations added up by tree, so that commits with the same content share them. */
export class Evidence {
  readonly #graph: Graph;
  readonly #byTree = new Map<string, Tally>();
  readonly hasSkips: boolean;

  constructor(graph: Graph, observations: readonly Observation[]) {
    this.#graph = graph;
    this.hasSkips = observations.some(({ verdict }) => verdict === 'skip');
    for (const { commit, verdict, secondHand } of observations) {
      const tree = graph.treeOf(commit);
      const tally = this.#byTree.get(tree) ?? emptyTally();
      this.#byTree.set(tree, tally);
      tally[COUNTER[verdict]]++;
      if (!secondHand) tally.own[COUNTER[verdict]]++;
    }
  }

  of(commit: string): Tally {
    return this.#byTree.get(this.#graph.treeOf(commit)) ?? NOTHING;
  }

  ofSuspect(number: number): Tally {
    return this.#byTree.get(this.#graph.commits[number]!.tree) ?? NOTHING;
  }
}
