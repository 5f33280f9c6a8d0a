import type { PhrasingContent } from 'mdast';
import type { Place } from '../../formats/places.ts';
import { code, joined, say, someOf, text } from '../writers/nodes.ts';

/** The legs that have one of the given values for each of the given keys. */
type Block = Map<string, Set<string>>;

const MOST_BLOCKS = 3;
const MOST_NAMES = 4;

export const legName = ({ listedAs, namesakes, leg, jobName }: Place): string =>
  (namesakes ? leg : undefined) ?? listedAs ?? leg ?? jobName;

const isGroup = ({ test, namesakes }: Place) => test === undefined && namesakes !== undefined;

export const countLegs = (places: readonly Place[]): number =>
  places.reduce((sum, place) => sum + (isGroup(place) ? place.namesakes! : 1), 0);

/**
 * Some legs of a matrix in its own words, as in "on `windows`, with every `python`". `all` has every leg, or is empty
 * where some are unknown: then nothing can be said of a value, and the legs are named one by one.
 */
export function inMatrixWords(some: readonly Place[], all: readonly Place[], { saysEvery = false } = {}) {
  if (all.length > 1 && some.length === all.length)
    return countLegs(all) === 2 ? say`on both legs` : say`on all ${countLegs(all)} legs`;
  const keys = commonKeys(all);
  const described = all.filter(({ values }) => keys.length > 0 && keys.every((key) => values?.[key] !== undefined));
  const chosen = new Set(some);
  const legsIn = (block: Block) =>
    described.filter(({ values }) => [...block].every(([key, allowed]) => allowed.has(values![key]!)));
  // Legs that share a name may have any of the values that it does not show.
  const groupsIn = (block: Block) =>
    all
      .filter(isGroup)
      .filter(({ values = {} }) => [...block].every(([key, allowed]) => !(key in values) || allowed.has(values[key]!)));
  const holds = (block: Block) => [...legsIn(block), ...groupsIn(block)].every((leg) => chosen.has(leg));

  const blocks: { block: Block; legs: Place[] }[] = [];
  const left = new Set(some);
  for (const leg of described) {
    const block = left.has(leg) && blocks.length < MOST_BLOCKS && blockAround(leg, keys, described, holds);
    if (!block) continue;
    blocks.push({ block, legs: legsIn(block).filter((covered) => left.delete(covered)) });
  }

  const phrases = blocks.map(({ block, legs }) => {
    const varies = (key: string) => new Set(legsIn(block).map(({ values }) => values![key])).size > 1;
    const every = saysEvery ? keys.filter((key) => !block.has(key) && varies(key)) : [];
    const named = keys.flatMap((key) => {
      const values = [...new Set(legs.map((leg) => leg.values![key]!))];
      return block.has(key) ? [valueWords(key, values)] : [];
    });
    const [first, ...rest] = [...named, ...(every.length > 0 ? [say`every ${someOf(every, code)}`] : [])];
    return say`${named.length > 0 ? say`on` : say`with`} ${first ?? say`any values`}${rest.length > 0 && say`, with ${joined(rest)}`}`;
  });
  const rest =
    blocks.length > 0 && left.size > MOST_NAMES
      ? say`${left.size} more legs`
      : someOf([...left], (leg) => code(legName(leg), 100), MOST_NAMES);
  return [...phrases, ...(left.size > 0 ? [say`on ${rest}`] : [])].flatMap((phrase, index) =>
    index === 0 ? phrase : [text(', and '), ...phrase],
  );
}

/** Those that most legs have. A leg from `include` may have others. */
function commonKeys(all: readonly Place[]): string[] {
  const lists = all.flatMap(({ values }) => (values ? JSON.stringify(Object.keys(values)) : []));
  const count = (list: string) => lists.filter((other) => other === list).length;
  const [most = '[]'] = [...new Set(lists)].sort((a, b) => count(b) - count(a));
  return JSON.parse(most) as string[];
}

/** Begins with one leg, leaves out each key that makes no difference, and then takes in every value that fits. */
function blockAround(leg: Place, keys: readonly string[], all: readonly Place[], holds: (block: Block) => boolean) {
  const block: Block = new Map(keys.map((key) => [key, new Set([leg.values![key]!])]));
  if (!holds(block)) return undefined;
  for (const key of keys.toReversed()) {
    const allowed = block.get(key)!;
    block.delete(key);
    if (!holds(block)) block.set(key, allowed);
  }
  for (const [key, allowed] of block) {
    for (const value of new Set(all.map(({ values }) => values![key]!))) {
      if (!allowed.has(value) && allowed.add(value) && !holds(block)) allowed.delete(value);
    }
  }
  return block;
}

/** "windows" speaks for itself, and "3.12" or "true" needs its key. */
function valueWords(key: string, values: readonly string[]): PhrasingContent[] {
  const needsKey = values.some((value) => /^(v?\d|(true|false|on|off|yes|no|latest|lowest)$)/i.test(value));
  const sorted = needsKey ? values.toSorted((a, b) => a.localeCompare(b, 'en', { numeric: true })) : values;
  return say`${needsKey && say`${key} `}${someOf(sorted, (value) => code(value, 60), 6)}`;
}
