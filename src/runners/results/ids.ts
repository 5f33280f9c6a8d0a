import { hash } from 'node:crypto';

export const ID_LENGTH = 10;

export const testId = (...parts: (string | number)[]): string =>
  hash('sha1', parts.join('\0'), 'base64url').slice(0, ID_LENGTH);

export const packIds = (ids: readonly string[]): string => ids.toSorted().join('');

export const unpackIds = (packed = ''): string[] => packed.match(new RegExp(`.{${ID_LENGTH}}`, 'g')) ?? [];

/** How often an id is among packed ones. Tests of the same name share theirs. */
export function countId(packed: string | undefined = '', id: string): number {
  const at = (index: number) => packed.slice(index * ID_LENGTH, (index + 1) * ID_LENGTH);
  const firstNot = (isBefore: (found: string) => boolean) => {
    let low = 0;
    for (let high = packed.length / ID_LENGTH; low < high;) {
      const middle = (low + high) >> 1;
      if (isBefore(at(middle))) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return firstNot((found) => found <= id) - firstNot((found) => found < id);
}

export const hasId = (packed: string | undefined, id: string): boolean => countId(packed, id) > 0;
