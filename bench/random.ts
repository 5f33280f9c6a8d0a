import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';

export interface Random {
  (): number;
  below: (bound: number) => number;
  between: (low: number, high: number) => number;
  normal: () => number;
}

export function seeded(seed: number): Random {
  const generator = mersenne(seed);
  const random = () => uniformFloat64(generator);
  return Object.assign(random, {
    below: (bound: number) => Math.floor(random() * bound),
    between: (low: number, high: number) => low + (high - low) * random(),
    normal: () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
  });
}

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export const shareOf = <T>(items: readonly T[], counts: (item: T) => boolean): number =>
  items.filter(counts).length / items.length;

/** One after another, so that they draw from a seeded source in the same order each time. */
export async function repeat<T>(times: number, trial: (index: number) => Promise<T> | T): Promise<T[]> {
  const results: T[] = [];
  for (let index = 0; index < times; index++) results.push(await trial(index));
  return results;
}
