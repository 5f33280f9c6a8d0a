import type { Assessment } from './assessment.ts';
import { onlySkipped, verdictCount } from './evidence.ts';

/** The closest commit with a result in one direction. */
interface Neighbour {
  distance: number;
  skipped: boolean;
}

// The chance that a commit between two untestable ones can be tested after all.
const GAP_IN_STRETCH = 0.04;

/**
 * The chance that each suspect can be tested. What breaks a build stays until somebody fixes it, so a skip casts doubt
 * on its ancestors and descendants, fading towards the nearest commit that did work. Other branches are not affected.
 */
export function chanceOfVerdict({ search: { graph }, evidence }: Assessment): {
  chance: Float64Array;
  enclosed: Uint8Array;
} {
  const chance = new Float64Array(graph.size).fill(1);
  const enclosed = new Uint8Array(graph.size);
  if (!evidence.hasSkips) return { chance, enclosed };

  const resultAt = (id: string): Neighbour | undefined => {
    const tally = evidence.of(id);
    return verdictCount(tally) + tally.skips > 0 ? { distance: 0, skipped: onlySkipped(tally) } : undefined;
  };
  const below: Neighbour[] = [];
  for (const { id, parents } of graph.commits) {
    const viaParents = parents.map((parent) => below[graph.numberOf(parent) ?? -1] ?? resultAt(parent) ?? EDGE);
    below.push(resultAt(id) ?? oneFurther(viaParents.reduce(closer, viaParents[0] ?? EDGE)));
  }

  const above = new Array<Neighbour | undefined>(graph.size);
  for (let suspect = graph.size - 1; suspect >= 0; suspect--) {
    const own = resultAt(graph.idOf(suspect));
    const up = own ?? oneFurther(above[suspect] ?? EDGE);
    for (const parent of graph.parents[suspect]!) above[parent] = closer(above[parent] ?? up, up);
    const down = below[suspect]!;
    if (up.skipped && down.skipped) {
      chance[suspect] = GAP_IN_STRETCH;
      enclosed[suspect] = 1;
    } else if (up.skipped || down.skipped) {
      chance[suspect] = (up.skipped ? up : down).distance / (up.distance + down.distance);
    }
  }
  return { chance, enclosed };
}

const EDGE: Neighbour = { distance: 0, skipped: false };
const oneFurther = ({ distance, skipped }: Neighbour): Neighbour => ({ distance: distance + 1, skipped });
const closer = (a: Neighbour, b: Neighbour): Neighbour => (b.distance < a.distance ? b : a);
