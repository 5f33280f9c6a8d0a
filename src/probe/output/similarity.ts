import type { Run, Signature } from '../run.ts';

// Low, since "clearly different" is the claim to be made. Two lines that share a third of their words leave doubt.
const LEAST_SHARED_WORDS = 0.3;

/** Whether two failures cannot be the same one. In doubt they can, and the exit code decides. */
export function clearlyDiffer(one: Signature, other: Signature): boolean {
  if (one.names.length > 0 && other.names.length > 0) return !one.names.some((name) => other.names.includes(name));
  if (one.missing && !other.missing) return true;
  if (one.errors.length > 0 && other.errors.length > 0) return !anyAlike(one.errors, other.errors);
  if (one.errors.length === 0 && other.errors.length === 0) return false;
  // Beside a named failure, the lines that both print on the way, such as make's commands, are no likeness.
  const [mine, theirs] = [one, other].map(({ names, errors, tail }) =>
    names.length > 0 ? errors : [...errors, ...tail],
  ) as [string[], string[]];
  return mine.length > 0 && theirs.length > 0 && !anyAlike(mine, theirs);
}

/** Whether a run has errors, and the other run has them all. */
export const hasErrorsOf = ({ signature }: Run, other: Run): boolean =>
  !!signature?.errors.length && signature.errors.every((error) => other.signature?.errors.includes(error));

function anyAlike(lines: readonly string[], others: readonly string[]): boolean {
  const wordSets = others.map((line) => new Set(line.split(' ')));
  return lines.some((line) => {
    const words = line.split(' ');
    return wordSets.some((set) => {
      const shared = words.filter((word) => set.has(word)).length;
      return shared / (words.length + set.size - shared) >= LEAST_SHARED_WORDS;
    });
  });
}

/** What several failures of one commit have in common, so that a flaky test among them does not count as the bug. */
export function commonSignature([first, ...rest]: readonly Signature[]): Signature | undefined {
  if (!first) return undefined;
  const all = [first, ...rest];
  const either = (part: 'names' | 'errors' | 'tail') => [...new Set(all.flatMap((signature) => signature[part]))];
  const steadyNames = first.names.filter((name) => rest.every(({ names }) => names.includes(name)));
  const names = steadyNames.length > 0 ? steadyNames : either('names');
  return { names, errors: either('errors'), tail: either('tail'), missing: all.some(({ missing }) => missing) };
}
