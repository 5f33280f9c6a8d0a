import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite } from '../../../bench/simulated/suite.ts';
import { placesIn } from '../../../src/investigate/hints/places.ts';
import { wordsOf } from '../../../src/investigate/hints/words.ts';
import { hintsFor } from '../../../src/investigate/hints/hints.ts';
import { simulatedHistory } from '../../../bench/simulated/history.ts';

describe('the files that an output names', () => {
  const files = [
    'src/money.js',
    'src/index.js',
    'index.js',
    'json/decoder.py',
    'pkg/cart/cart.go',
    'a/util.go',
    'b/util.go',
    'fixtures/data.json',
    'src/two words.js',
    'Makefile',
  ];
  const show = ({ path, lines, isCertain }) => [path, ...lines].join(':') + (isCertain ? '' : '?');

  it.each([
    ['at add (src/money.js:12:3)\nat src/money.js:40:1', ['src/money.js:12:40']],
    ['at file:///home/ci/shop/shop/src/money.js:12:3', ['src/money.js:12']],
    ['at C:\\work\\shop\\src\\money.js:12:3', ['src/money.js:12']],
    ['File "json/decoder.py", line 7, in scan', ['json/decoder.py:7']],
    ['./src/money.js(5,2): error', ['src/money.js:5']],
    ['see src/money.js.', ['src/money.js']],
    ['    cart.go:31: wrong', ['pkg/cart/cart.go:31']],
    ['at src/two words.js:2:1', ['src/two words.js:2']],
    ['make: *** [Makefile:9: test] Error 1', ['Makefile:9']],
    ['util.go:3: wrong', ['a/util.go:3?', 'b/util.go:3?']],
    ['at index.js:3:1', ['index.js:3?']],
    ['cannot open data.json', ['fixtures/data.json?']],
    ['at /app/src/money.js:12:3', ['src/money.js:12?']],
    ['at /home/ci/shop/build/src/money.js:12:3', ['src/money.js:12?']],
    ['File "/usr/lib/python3.11/json/decoder.py", line 7', ['json/decoder.py:7?']],
    ['at lib/money.js:12:3', []],
    ['at node_modules/shop/src/money.js:12:3', []],
    ['at node_modules/my lib/src/two words.js:2:1', ['src/two words.js:2?']],
    ['the money is wrong, says the Makefile', []],
  ])('%j', (output, expected) => expect(placesIn(output, { files, name: 'shop' }).map(show)).toEqual(expected));
});

it('takes the same words from any way to write a name', () => {
  for (const name of ['skipNulls', 'skip_null', 'SKIP_NULLS', 'SkipNulls()'])
    expect([...wordsOf(name)]).toEqual(['skip', 'null', 'skipnull']);
});

const failing = (message, test = {}) => ({
  run: suite([
    { title: 'adds up', ...test, check: ({ has }) => !has('bug') || { message } },
    { title: 'other', check: () => true },
  ]),
});
const PLAIN = failing('Error: wrong');

describe('a hunt takes fewer runs', () => {
  /** Every 8th commit rewrites a line of its own in one file. */
  const money = (upTo) =>
    Array.from({ length: 31 * 20 }, (_, at) => `${at % 20 === 0 && at / 20 < upTo ? 'new' : 'old'} ${at};\n`).join('');
  const edits = Array.from({ length: 32 }, (_, n) => [
    8 * n,
    { 'src/money.js': money(n), ...(n === 11 && { bug: '' }) },
  ]);
  const busy = line(256, Object.fromEntries(edits));
  const runsIn = async (repository, scenario, culprit) => {
    const hunt = await simulate(repository, scenario);
    expect(hunt.culprit).toBe(culprit);
    return hunt.calls.length;
  };

  it('by who wrote the line that a frame names, or one near it', async () => {
    const [byFile, byLine, nearby] = await Promise.all(
      ['', ':201:1', ':203:1'].map((place) => runsIn(busy, failing(`Error at src/money.js${place}`), '88')),
    );
    expect(byLine).toBeLessThanOrEqual(byFile - 3);
    expect(nearby).toBeLessThan(byFile);
  });

  it('and a false line costs two at most', async () => {
    const plain = await runsIn(busy, PLAIN, '88');
    for (const place of [1, 181, 221, 601])
      expect(await runsIn(busy, failing(`Error at src/money.js:${place}:1`), '88')).toBeLessThanOrEqual(plain + 2);
  });

  it.each([
    ['its diff', { files: { bug: '', 'src/a.js': 'roundHalfEven(sum)\n' } }],
    ['its subject', { files: { bug: '' }, message: 'Round half to even' }],
  ])('by the words that the test shares with %s', async (_, commit) => {
    const repository = line(256, { 90: commit });
    const hinted = await runsIn(repository, failing('Error: wrong', { title: 'rounds half to even' }), '90');
    expect(hinted).toBeLessThanOrEqual((await runsIn(repository, PLAIN, '90')) - 3);
  });
});

describe('the report says that the output names a file', () => {
  const repository = line(32, {
    0: { 'lib/money.js': 'x\n', 'other/cart.js': 'x\n' },
    9: { bug: '', 'src/money.js': 'total\n', 'src/cart.js': 'y\n', 'tests/money.test.js': 'z\n' },
  });
  const hintedBy = async (scenario) => {
    const { culprit, report } = await simulate(repository, scenario);
    expect(culprit).toBe('9');
    return report.findings[0].culprit.hintedBy;
  };

  it.each([
    ['Error at src/money.js:1:1', 'src/money.js'],
    ['Error at tests/money.test.js:1:1\nat src/money.js:1:1', 'src/money.js'],
    ['Error at /home/ci/shop/src/cart.js:1:1', 'src/cart.js'],
  ])('for %j', async (message, file) => expect(await hintedBy(failing(message))).toBe(file));

  it.each([
    ["the test's file", 'Error: wrong', { file: 'tests/money.test.js' }],
    ["the test's name", 'Error: wrong', { title: 'src/money.js adds up' }],
    ['a word like a module', 'Error: the money in the cart is wrong'],
    ['a word of the diff', 'Error: the total is wrong'],
    ['a tracked namesake', 'Error at lib/money.js:1:1'],
    ['a name that two files have', 'cart.js:1: wrong'],
    ['a namesake that was built', 'Error at /home/ci/shop/build/src/money.js:1:1'],
    ['a namesake in a package', 'Error at node_modules/shop/src/money.js:1:1'],
  ])('not for %s', async (_, message, test) => expect(await hintedBy(failing(message, test))).toBeUndefined());
});

describe('the prior', () => {
  const repository = line(64, { 9: { 'src/money.js': 'const roundHalfEven = 1;\n' } });
  const hintsOf = async (text, broken = {}) => {
    const history = { ...simulatedHistory(repository), ...broken };
    const graph = await history.range(repository.tip, [repository.ids[0]]);
    return hintsFor({ graph, inquiry: { hunt: { history }, judge: { reference: {}, textOf: () => text } } });
  };

  it('leaves each commit 35% of its weight, however many signals agree', async () => {
    const { weights } = await hintsOf('roundHalfEven of money is wrong at src/money.js:1:1');
    expect(Math.min(...weights.values())).toBeCloseTo(0.35);
    expect(weights.get(repository.ids[9])).toBeCloseTo(0.35 + 0.65 * 64, 0);
  });

  it('moves for a shared word, which does not shorten the revert check', async () => {
    const { weights, suspected } = await hintsOf('roundHalfEven is wrong');
    expect(weights.get(repository.ids[9])).toBeGreaterThan(10);
    expect(suspected.size).toBe(0);
  });

  it('makes do when git cannot list files or describe commits', async () => {
    const fail = () => Promise.reject(new Error('git failed'));
    const { weights } = await hintsOf('roundHalfEven is wrong at src/money.js:1', { listFiles: fail, describe: fail });
    expect(weights.get(repository.ids[9])).toBeGreaterThan(10);
  });
});
