import { contains } from './ancestry.ts';
import type { Search } from './search.ts';

// Not zero, so that a culprit outside `paths` shows as that, and not as a flaky test or an innocent neighbour.
const UNNAMEABLE_WEIGHT = 1e-6;

/**
 * The suspects that may be tested. Each hidden suspect is stood for by its first visible descendant: a merge stands
 * for its branch until the search goes into it.
 */
export class Visibility {
  readonly #search: Search;
  readonly #onOpenLine: Uint8Array;
  readonly #distrusted: Uint8Array;

  constructor(search: Search) {
    const { graph, history } = search;
    this.#search = search;
    this.#onOpenLine = new Uint8Array(graph.size).fill(history === 'all' ? 1 : 0);
    this.#distrusted = new Uint8Array(graph.size);
    if (history !== 'all') for (const suspect of graph.mainline) this.#onOpenLine[suspect] = 1;
  }

  isVisible(suspect: number): boolean {
    return this.#onOpenLine[suspect] === 1 && !this.#distrusted[suspect] && !this.#search.graph.undone[suspect];
  }

  isOpen(id: string): boolean {
    return this.#onOpenLine[this.#search.graph.numberOf(id) ?? -1] === 1;
  }

  isDistrusted(id: string): boolean {
    return this.#distrusted[this.#search.graph.numberOf(id) ?? -1] === 1;
  }

  open(line: readonly string[]): void {
    for (const id of line) this.#onOpenLine[this.#search.graph.numberOf(id)!] = 1;
  }

  /** Hides a foreign suspect that fails for a reason of its own, and its descendants until a base's history joins. */
  distrust(suspect: number): void {
    const { graph } = this.#search;
    for (let later = suspect; later < graph.size; later++) {
      if (graph.foreign[later] && contains(graph.ancestors[later]!, suspect)) this.#distrusted[later] = 1;
    }
  }

  /** Each visible suspect's prior weight with that of all it stands for, and whether any of them may be named. */
  weigh(): { weights: Float64Array; nameable: Uint8Array; standIn: Int32Array } {
    const { graph, weights: given, nameable: allowed } = this.#search;
    const weights = new Float64Array(graph.size);
    const nameable = new Uint8Array(graph.size);
    const standIn = new Int32Array(graph.size).fill(graph.size - 1);
    for (let suspect = graph.size - 1; suspect >= 0; suspect--) {
      if (this.isVisible(suspect)) standIn[suspect] = suspect;
      const owner = standIn[suspect]!;
      for (const parent of graph.parents[suspect]!) standIn[parent] = Math.min(standIn[parent]!, owner);
      if (graph.undone[suspect] || graph.repeatsTree[suspect]) continue;
      const id = graph.idOf(suspect);
      const mayBeNamed = allowed?.has(id) ?? true;
      weights[owner]! += mayBeNamed ? (given?.get(id) ?? 1) : UNNAMEABLE_WEIGHT;
      if (mayBeNamed) nameable[owner] = 1;
    }
    return { weights, nameable, standIn };
  }
}
