/**
 * A set of commit numbers as sorted, disjoint, half-open spans: [start0, end0, start1, end1, …].
 *
 * Commits are numbered depth first along first parents, so a mainline commit's ancestors are one span and a topic
 * commit's a few. Sums over ancestors then cost a few subtractions instead of a walk through the graph.
 */
export type Spans = readonly number[];

export function union(left: Spans, right: Spans): number[] {
  const merged: number[] = [];
  let l = 0;
  let r = 0;
  while (l < left.length || r < right.length) {
    const takeLeft = r >= right.length || (l < left.length && left[l]! <= right[r]!);
    const start = takeLeft ? left[l++]! : right[r++]!;
    const end = takeLeft ? left[l++]! : right[r++]!;
    const last = merged.length - 1;
    if (last > 0 && start <= merged[last]!) merged[last] = Math.max(merged[last]!, end);
    else merged.push(start, end);
  }
  return merged;
}

export function contains(spans: Spans, commit: number): boolean {
  for (let i = 0; i < spans.length && spans[i]! <= commit; i += 2) {
    if (commit < spans[i + 1]!) return true;
  }
  return false;
}

/** The members of `spans` that are not in `excluded`. */
export function* difference(spans: Spans, excluded: Spans): Generator<number> {
  let e = 0;
  for (let i = 0; i < spans.length; i += 2) {
    for (let commit = spans[i]!; commit < spans[i + 1]!; commit++) {
      while (e < excluded.length && excluded[e + 1]! <= commit) e += 2;
      if (e < excluded.length && excluded[e]! <= commit) commit = excluded[e + 1]! - 1;
      else yield commit;
    }
  }
}

/** Prepares `values` for many sums over spans. */
export function summer(values: ArrayLike<number>): (spans: Spans) => number {
  const prefix = new Float64Array(values.length + 1);
  for (let i = 0; i < values.length; i++) prefix[i + 1] = prefix[i]! + values[i]!;
  return (spans) => {
    let sum = 0;
    for (let i = 0; i < spans.length; i += 2) sum += prefix[spans[i + 1]!]! - prefix[spans[i]!]!;
    return sum;
  };
}

/** For each of `size` commits, the total amount of the sets that hold it. */
export function coverage(size: number, sets: readonly { spans: Spans; amount: number }[]): Int32Array {
  const totals = new Int32Array(size + 1);
  for (const { spans, amount } of sets) {
    for (let i = 0; i < spans.length; i += 2) {
      totals[spans[i]!]! += amount;
      totals[spans[i + 1]!]! -= amount;
    }
  }
  for (let i = 1; i < size; i++) totals[i]! += totals[i - 1]!;
  return totals.subarray(0, size);
}
