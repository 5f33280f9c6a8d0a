import { isNeed, type Need } from '../../need.ts';

/** What the test does with these pieces taken out. */
export type Trial<Piece> = (pieces: readonly Piece[]) => 'passes' | 'fails' | 'untestable' | Need;

// Pieces that do not build apart lie close together, so a few other cuts are worth trying and many are not.
const MOST_CUTS = 5;

/**
 * Delta debugging by halving. Taking out all of `pieces` passes, so there is a shortest run of them from the start
 * that does, and its last piece is needed. That one is kept, and the search goes on among those before it until the
 * kept ones are enough. One needed piece among n costs log n trials and one more. Gives nothing past `most` pieces.
 */
export function smallestSet<Piece>(
  pieces: readonly Piece[],
  trial: Trial<Piece>,
  most: number,
): Piece[] | Need | undefined {
  let kept: Piece[] = [];
  for (let rest = pieces; rest.length > 0;) {
    const found = lastNeeded(rest, (some) => trial([...some, ...kept]));
    if (isNeed(found)) return found;
    kept = [...rest.slice(found.from, found.to), ...kept];
    rest = rest.slice(0, found.from);
    if (kept.length > 2 * most) return undefined;
    const alone = rest.length > 0 ? trial(kept) : 'passes';
    if (isNeed(alone)) return alone;
    if (alone === 'passes') break;
  }

  // Where no cut would build, more was kept than is needed.
  for (const piece of kept.length > 2 ? kept : []) {
    const fewer = kept.filter((other) => other !== piece);
    const behaviour = fewer.length > 0 ? trial(fewer) : 'fails';
    if (isNeed(behaviour)) return behaviour;
    if (behaviour === 'passes') kept = fewer;
  }
  return kept.length <= most ? kept : undefined;
}

/** The shortest span after which taking out all pieces so far passes, and before which it fails. */
function lastNeeded<Piece>(pieces: readonly Piece[], trial: Trial<Piece>): { from: number; to: number } | Need {
  let [from, to] = [0, pieces.length];
  for (let moved = true; moved && to - from > 1;) {
    moved = false;
    for (const cut of cutsBetween(from, to)) {
      const behaviour = trial(pieces.slice(0, cut));
      if (isNeed(behaviour)) return behaviour;
      if (behaviour === 'untestable') continue;
      [from, to] = behaviour === 'passes' ? [from, cut] : [cut, to];
      moved = true;
      break;
    }
  }
  // None of the cuts would build, but one of these pieces may do by itself.
  for (let piece = from; to - from > 1 && to - from <= MOST_CUTS + 1 && piece < to; piece++) {
    const behaviour = trial([...pieces.slice(0, from), pieces[piece]!]);
    if (isNeed(behaviour)) return behaviour;
    if (behaviour === 'passes') return { from: piece, to: piece + 1 };
  }
  return { from, to };
}

function cutsBetween(from: number, to: number): number[] {
  const at = (share: number) => from + Math.round((to - from) * share);
  const cuts = [at(1 / 2), at(1 / 4), at(3 / 4), from + 1, to - 1];
  return [...new Set(cuts)].filter((cut) => cut > from && cut < to).slice(0, MOST_CUTS);
}
