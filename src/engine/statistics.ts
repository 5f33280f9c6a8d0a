export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

/** Equals the standard deviation for normal noise, and ignores outliers. */
export function spread(values: readonly number[]): number {
  const centre = median(values);
  return 1.4826 * median(values.map((value) => Math.abs(value - centre)));
}

/** Mann and Whitney's test: by how many standard deviations `after` ranks above `before`. */
export function rankDistance(before: readonly number[], after: readonly number[]): number {
  let wins = 0;
  for (const low of before) for (const high of after) wins += Math.sign(high - low) / 2;
  return wins / Math.sqrt((before.length * after.length * (before.length + after.length + 1)) / 12);
}
