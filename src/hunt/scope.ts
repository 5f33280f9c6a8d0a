import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Observation } from '../engine/evidence.ts';
import { Graph } from '../engine/graph.ts';
import type { Search } from '../engine/search.ts';
import { changesOf, commitsTouching, readChanges, type CommitChanges, type FileChange } from '../git/changes.ts';
import { completeRange, rangeArguments } from '../git/history.ts';
import { LIMITS } from '../limits.ts';
import { isPlain, type Recipe, type Run } from '../probe/run.ts';
import type { Case } from './case.ts';
import { weighHints, type Hints } from '../steps/hints.ts';

/** An untestable stretch, tested with the commit that ends it applied on top. */
export interface Mend {
  commit: string;
  stretch: ReadonlySet<string>;
}

/** One range under search, and which runs are evidence in it. */
export class Scope {
  readonly graph: Graph;
  readonly nameable: ReadonlySet<string> | undefined;
  /** Commits that passed after a first culprit, and so became the start of this range. */
  readonly floors: readonly string[];
  repair: Mend | undefined;
  readonly #case: Case;
  readonly #changes: Promise<CommitChanges[]>;
  #hints: { output: string; hints: Hints } | undefined;

  private constructor(theCase: Case, graph: Graph, floors: readonly string[], nameable: Set<string> | undefined) {
    this.#case = theCase;
    this.graph = graph;
    this.floors = floors;
    this.nameable = nameable;
    // Read while the first tests run. Hints only save runs, so the hunt goes on without them.
    this.#changes = this.#readChanges().catch(() => []);
  }

  static async open(theCase: Case, goods: readonly string[], floors: readonly string[] = []): Promise<Scope> {
    const { repository, replacements, options, bad } = theCase.facts;
    const ends = [...floors.slice(-1), ...goods];
    await completeRange(repository, bad, ends);
    const graph = new Graph(await replacements.readRange(bad, ends));
    const nameable =
      options.paths.length > 0
        ? await commitsTouching(repository.git, rangeArguments(bad, ends), options.paths)
        : undefined;
    if (floors.length === 0) theCase.graph = graph;
    return new Scope(theCase, graph, floors, nameable);
  }

  recipeFor(commit: string): Recipe {
    return {
      commit,
      restart: this.floors.at(-1),
      repair: this.repair?.stretch.has(commit) ? this.repair.commit : undefined,
    };
  }

  runs(): Run[] {
    return this.#case.lab.runs.filter((run) => {
      if (run.revert || run.merge || (run.restart && !this.floors.includes(run.restart))) return false;
      return this.repair?.stretch.has(run.commit) ? run.repair === this.repair.commit : isPlain(run);
    });
  }

  /** Ours, and those from the log that none of ours contradict. */
  observations(): Observation[] {
    const own = this.#case.observe(this.runs());
    const stands = ({ commit, verdict }: Observation) => {
      const ours = own.filter((observation) => this.graph.treeOf(observation.commit) === this.graph.treeOf(commit));
      if (verdict === 'skip') return ours.length === 0 && !this.repair?.stretch.has(commit);
      return ours.length === 0 || ours.some((observation) => observation.verdict === verdict);
    };
    return [...this.#case.facts.secondHand.filter(stands), ...own];
  }

  async hints(): Promise<Hints> {
    const output = this.#case.judge().reference?.excerpt ?? '';
    if (this.#hints?.output !== output) {
      this.#hints = { output, hints: weighHints(output, await this.#changes, this.graph.size) };
    }
    return this.#hints.hints;
  }

  async filesChangedBy(commit: string): Promise<FileChange[]> {
    const known = (await this.#changes).find(({ id }) => id === commit)?.files;
    return known?.length ? known : changesOf(this.#case.facts.repository.git, commit);
  }

  async search(): Promise<Search> {
    const { options, skipped } = this.#case.facts;
    const { formerCulprit } = this.#case;
    // The bad commit goes first whatever the hints say, so its run need not wait for them.
    const isFirstRun = this.#case.lab.runs.length === 0 && this.#case.lab.slots === 1;
    const hinted = isFirstRun ? undefined : (await this.hints()).weights;
    const weights = formerCulprit ? new Map(hinted).set(formerCulprit, 2 * this.graph.size) : hinted;
    return {
      graph: this.graph,
      history: options.history,
      confidence: options.confidence,
      untestable: skipped,
      nameable: this.nameable,
      weights,
    };
  }

  async #readChanges(): Promise<CommitChanges[]> {
    const { git, commonDir } = this.#case.facts.repository;
    const { bad, goods } = this.graph.range;
    if (this.graph.size < 2 || this.graph.size > LIMITS.hintedSuspects) return [];
    // A clone without trees would fetch them one request at a time.
    if (/partialclonefilter = .*tree:/i.test(readFileSync(join(commonDir, 'config'), 'utf8'))) return [];
    return readChanges(git, ['--diff-merges=off', ...rangeArguments(bad, goods), '--']);
  }
}
