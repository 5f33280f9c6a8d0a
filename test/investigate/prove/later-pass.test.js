import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite } from '../../../bench/simulated/suite.ts';
import { sound, storedBy } from '../../support/nights.js';

describe.each([
  ['the same message', 'expected 5, got 6'],
  ['another message', 'TypeError: cannot read rate of undefined'],
])('broken, fixed in the same file, and broken from another with %s', (_, message) => {
  const check = ({ read, has }) =>
    has('b') ? { message } : read('a').startsWith('ok') || { message: 'expected 5, got 6' };
  const run = suite([{ title: 'tax', check }, sound('cart')]);

  it.each([2, 4, 7])('names the second break, with the first at %i', async (first) => {
    const history = { 0: { a: 'ok' }, [first]: { a: 'bad' }, 10: { a: 'ok too' }, 11: { b: '' } };
    expect((await simulate(line(16, history), { run })).culprit).toBe('11');
  });

  it.each([
    ['passed', {}],
    ['conflicted', { 5: { a: 'worse' } }],
  ])('names it on the next night, when the first revert had %s', async (_, more) => {
    const repository = line(8, { 0: { a: 'ok' }, 3: { a: 'bad' }, ...more });
    const first = await simulate(repository, { run, nights: [true] });
    repository.extend(6, { 10: { a: 'ok too' }, 13: { b: '' } });
    const next = await simulate(repository, { run, nights: [true], earlier: storedBy(first) });
    expect([first.culprit, next.culprit]).toEqual(['3', '13']);
  });
});
