import { contains, difference, union, type Spans } from './ancestry.ts';

export interface Commit {
  id: string;
  parents: readonly string[];
  tree: string;
}

export interface Range {
  bad: string;
  goods: readonly string[];
  /** Where the goods meet bad's history: each good that is an ancestor of bad, and the merge bases of the others. */
  bases: readonly string[];
  /** The ancestors of bad, itself included, that are no ancestor of a good commit. In any order. */
  suspects: readonly Commit[];
  /** The trees of the ends and of the suspects' other parents. */
  outerTrees: ReadonlyMap<string, string>;
}

/** A range with its suspects numbered so that parents come before children, and bad last. */
export class Graph {
  readonly range: Range;
  readonly commits: readonly Commit[];
  readonly size: number;
  /** Each suspect's parents among the suspects. */
  readonly parents: readonly (readonly number[])[];
  /** Each suspect's ancestors among the suspects, itself included. */
  readonly ancestors: readonly Spans[];
  /** Suspects that descend from no base. Nothing vouches for their start, so they may fail for old reasons. */
  readonly foreign: Uint8Array;
  /** Suspects that bring back the tree of an ancestor, and so change nothing on balance. */
  readonly repeatsTree: Uint8Array;
  /** Suspects between such a pair. What they did is gone, so it is not what breaks the test now. */
  readonly undone: Uint8Array;
  /** The suspects on bad's first-parent line. */
  readonly mainline: readonly number[];
  readonly #numbers = new Map<string, number>();

  constructor(range: Range) {
    this.range = range;
    this.commits = orderDepthFirst(range);
    this.size = this.commits.length;
    this.commits.forEach((commit, number) => this.#numbers.set(commit.id, number));
    this.parents = this.commits.map((commit) => commit.parents.flatMap((id) => this.#numbers.get(id) ?? []));

    const ancestors: Spans[] = [];
    this.foreign = new Uint8Array(this.size);
    this.parents.forEach((parents, number) => {
      ancestors.push(parents.reduce<Spans>((spans, parent) => union(spans, ancestors[parent]!), [number, number + 1]));
      const vouchedFor =
        parents.some((parent) => !this.foreign[parent]) ||
        this.commits[number]!.parents.some((id) => range.bases.includes(id));
      this.foreign[number] = vouchedFor ? 0 : 1;
    });
    this.ancestors = ancestors;
    this.mainline = this.firstParentLine(range.bad).map((id) => this.#numbers.get(id)!);

    this.repeatsTree = new Uint8Array(this.size);
    this.undone = new Uint8Array(this.size);
    this.#markRepeatedTrees();
  }

  numberOf(id: string): number | undefined {
    return this.#numbers.get(id);
  }

  idOf(number: number): string {
    return this.commits[number]!.id;
  }

  treeOf(id: string): string {
    const number = this.#numbers.get(id);
    return number === undefined ? (this.range.outerTrees.get(id) ?? id) : this.commits[number]!.tree;
  }

  parentsOf(id: string): readonly string[] {
    return this.commits[this.#numbers.get(id) ?? -1]?.parents ?? [];
  }

  /** Whether `commit` is the suspect `ancestor` or descends from it. */
  includes(commit: string, ancestor: string): boolean {
    const spans = this.ancestors[this.#numbers.get(commit) ?? -1];
    return spans !== undefined && contains(spans, this.#numbers.get(ancestor) ?? -1);
  }

  /** The suspects from `tip` down along first parents, ending before the first that `stop` accepts. Oldest first. */
  firstParentLine(tip: string, stop: (id: string) => boolean = () => false): string[] {
    const line: string[] = [];
    let id: string | undefined = tip;
    for (; id !== undefined && this.#numbers.has(id) && !stop(id); id = this.parentsOf(id)[0]) line.push(id);
    return line.reverse();
  }

  #markRepeatedTrees(): void {
    const baseTrees = new Set(this.range.bases.map((id) => this.treeOf(id)));
    const lastWithTree = new Map<string, number>();
    this.commits.forEach(({ tree }, number) => {
      const twin = lastWithTree.get(tree);
      const twinStands = twin !== undefined && !this.undone[twin] && contains(this.ancestors[number]!, twin);
      if (twinStands || baseTrees.has(tree)) {
        for (const between of difference(this.ancestors[number]!, twinStands ? this.ancestors[twin]! : [])) {
          if (between !== number) this.undone[between] = 1;
        }
        this.repeatsTree[number] = 1;
      }
      lastWithTree.set(tree, number);
    });
  }
}

function orderDepthFirst({ suspects, bad }: Range): Commit[] {
  const unvisited = new Map(suspects.map((commit) => [commit.id, commit]));
  const ordered: Commit[] = [];
  const stack: { commit: Commit; nextParent: number }[] = [];
  const visit = (id: string) => {
    const commit = unvisited.get(id);
    if (unvisited.delete(id)) stack.push({ commit: commit!, nextParent: 0 });
  };
  visit(bad);
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const parent = top.commit.parents[top.nextParent++];
    if (parent === undefined) ordered.push(stack.pop()!.commit);
    else visit(parent);
  }
  return ordered;
}
