import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, it } from 'vitest';
import { stableName } from '../../src/runners/reading/names.ts';
import { keepOnly, lookUp } from '../../src/runners/results/look-up.ts';
import { createRedactor } from '../../src/secrets.ts';
import { namesOf, readOutput, ROOT, statusOf } from './reading.js';
import { SUITES } from './suites.js';

const sample = (name) => JSON.parse(readFileSync(new URL(`samples/${name}.json`, import.meta.url), 'utf8'));
/** Names that begin with "!" fail. */
const tap = (...names) => {
  const lines = names.map(
    (name, index) => `${name[0] === '!' ? 'not ' : ''}ok ${index + 1} - ${name.replace(/^!/, '')}\n`,
  );
  return readOutput(`${lines.join('')}1..${names.length}\n`, { code: names.some((name) => name[0] === '!') ? 1 : 0 });
};

describe('a script that prints TAP', () => {
  it('needs only its failures, with their text below them', ({ expect }) => {
    const results = readOutput(
      'building\nnot ok 1 - sums\n  expected 3\n  got 4\nnot ok 3 - sorts\n# out of order\ndone\n',
    );
    expect(results).toMatchObject({ runner: 'tap', listsPassed: false, complete: false });
    expect(results.failed.map(({ name, message }) => [name, message])).toEqual([
      ['sums', 'expected 3\ngot 4'],
      ['sorts', 'out of order'],
    ]);
  });

  it.for([
    ['1..3\nnot ok 1 - a\nok 2 - b\n', 'unreached'],
    ['not ok 1 - a\nBail out! no database\n', 'unreached'],
    ['ok 1 - a\nnot ok 2 - b\n', 'unreached'],
    ['1..2\nnot ok 1 - a\nok 2 - b\n', 'absent'],
    ['not ok 1 - a\n1..3\n', 'unlisted'],
    ['not ok 1 - a\nok 2 - c # SKIP later\n', 'skipped'],
    ['not ok 1 - a\nnot ok 2 - c # TODO\n', 'skipped'],
    ['not ok 1 - a\nok 2 - c\n', 'passed'],
  ])('in %j leaves the test c %s', ([output, status], { expect }) => {
    expect(statusOf(readOutput(output), tap('a', 'b', '!c').failed[0])).toBe(status);
  });

  it('has listed every test if many fail without a gap', ({ expect }) => {
    const cases = (count, end = '') =>
      readOutput(Array.from({ length: count }, (_, at) => `not ok ${at + 1} - case ${at}\n`).join('') + end);
    const added = cases(13).failed.at(-1);
    expect([statusOf(cases(12), added), statusOf(cases(12, '1..12\n'), added)]).toEqual(['unreached', 'absent']);
  });

  it('is complete if it exits with 0', ({ expect }) => {
    expect(readOutput('ok 1 - a\n', { code: 0 })).toMatchObject({ complete: true, counts: { ran: 1, skipped: 0 } });
  });
});

it.for([
  'ok\n',
  'sum.c:3:5: error: expected ";"\nmake: *** [all] Error 1\n',
  'src/sum.ts(1,7): error TS2304: Cannot find name "x".\n',
  '  ✔ Image built\n  1) choose a target\n✖ 2 problems (2 errors, 0 warnings)\n',
  '[100%] Built target shop\nFAIL the upload\nPASS deploy.js\n',
  `${'='.repeat(70)}\nERROR: no such host (retrying)\n`,
])('%j is no runner’s output', (output, { expect }) => {
  expect(readOutput(output)).toBeUndefined();
});

describe('one runner after another', () => {
  const names = Object.keys(SUITES).filter((name) => name !== 'node-20');
  const pairs = names.flatMap((first) => names.map((second) => [first, second]));
  // The second has other tests than the first.
  const renamed = (output) =>
    output.map(([stream, text]) => [
      stream,
      text.replace(/(?<=\b|_)(fee|last|cart)/g, 'x$1').replace('TestLast', 'TestXlast'),
    ]);

  it('is read in any pair, and a test that the script never came to is unreached', ({ expect }) => {
    for (const [first, second] of pairs) {
      const [one, other] = [sample(first), sample(second)];
      const both = readOutput([...one['run: all pass'].output, ...renamed(other['run: two fail'].output)]);
      expect
        .soft(namesOf(both), `${first} && ${second}`)
        .toEqual(namesOf(readOutput(renamed(other['run: two fail'].output))));
      const stopped = readOutput(one['run: others fail'].output);
      expect
        .soft(
          both.failed.map((test) => statusOf(stopped, test)),
          `${first} && ${second}`,
        )
        .toEqual(['unreached', 'unreached']);
    }
  });

  it('does not take what a test prints for results', ({ expect }) => {
    const [[, inner]] = sample('pytest')['run: others fail'].output;
    const [[, outer]] = sample('pytest')['run: two fail'].output;
    const captured = `---- Captured stdout call ----\nnot ok 1 - x\n--- FAIL: TestX (0.00s)\n${inner}`;
    expect(namesOf(readOutput(outer.replace(/^(?==+ short test)/m, captured)))).toEqual(namesOf(readOutput(outer)));
  });
});

it('output that is cut off never shows a failing test as passed', ({ expect }) => {
  for (const name of Object.keys(SUITES)) {
    for (const [scenario, { output }] of Object.entries(sample(name)).filter(([key]) =>
      /^(run|quiet|verbose): two/.test(key),
    )) {
      const lines = output.flatMap(([stream, text]) => text.split(/(?<=\n)/).map((line) => [stream, line]));
      const { failed } = readOutput(output);
      for (let end = 0; end < lines.length; end++) {
        const results = readOutput(lines.slice(0, end));
        const wrong = failed.filter((test) => results && !/^(failed|unreached)$/.test(statusOf(results, test)));
        expect(wrong, `${name}, ${scenario}, ${end} lines`).toEqual([]);
      }
    }
  }
});

it('any mixture of the runners’ lines gives valid results', () => {
  const lines = Object.keys(SUITES).flatMap((name) =>
    Object.values(sample(name)).flatMap(({ output }) =>
      output.flatMap(([stream, text]) => text.split(/(?<=\n)/).map((line) => [stream, line])),
    ),
  );
  const stretch = fc
    .tuple(fc.nat(lines.length), fc.nat(30))
    .map(([start, length]) => lines.slice(start, start + length));
  // readOutput throws at results that do not fit their schema.
  fc.assert(
    fc.property(fc.array(stretch, { maxLength: 12 }), (stretches) => void readOutput(stretches.flat())),
    { seed: 9, numRuns: 300 },
  );
});

describe('a test’s identity', () => {
  it.for([
    ['serves localhost:41234', 'serves localhost:38001'],
    ['listens on port 50123', 'listens on port 40999'],
    ['reads /tmp/case-a1B2/x.txt', 'reads /tmp/case-Zz99/x.txt'],
    ['test_x[C:\\Users\\a\\AppData\\Local\\Temp\\p1]', 'test_x[C:\\Users\\a\\AppData\\Local\\Temp\\p2]'],
    ['stamps 2026-01-02T03:04:05.678Z', 'stamps 2026-01-03T09:00:00.001Z'],
    ['at 1767225600000', 'at 1767225699123'],
    ['sorts (12 ms)', 'sorts'],
    ['sorts, took 12ms', 'sorts, took 130ms'],
    ['<Cart object at 0x7f87eb61d4d0>', '<Cart object at 0x7fa0c1234560>'],
  ])('is the same for %j and %j', ([one, other], { expect }) => {
    expect(statusOf(tap(`!${other}`), tap(`!${one}`).failed[0])).toBe('failed');
    expect(statusOf(tap(other), tap(`!${one}`).failed[0])).toBe('passed');
  });

  it.for([
    ['case 1', 'case 2'],
    ['waits 100ms', 'waits 200ms'],
    ['test_mask[0xff]', 'test_mask[0xf0]'],
    ['status 404', 'status 500'],
    ['GET /api/a', 'GET /api/b'],
    ['leap 2024-02-29', 'leap 2023-02-29'],
  ])('differs for %j and %j', ([one, other], { expect }) => {
    expect(stableName(one)).not.toBe(stableName(other));
  });

  it('does not depend on the checkout’s folder', ({ expect }) => {
    const idIn = (root) => readOutput(`not ok 1 - parses ${root}/a.json\n`, { root }).failed[0];
    expect(idIn('/srv/b')).toEqual(idIn(ROOT));
  });

  it('keeps tests of one name apart', ({ expect }) => {
    const [first, second] = tap('!twin', 'other', '!twin').failed;
    const statuses = (results) => [first, second].map((test) => statusOf(results, test));
    expect(first.id).not.toBe(second.id);
    expect(statuses(tap('twin', '!twin'))).toEqual(['passed', 'failed']);
    expect(statuses(tap('!twin', 'twin'))).toEqual(['failed', 'passed']);
    expect(statuses(tap('twin', 'twin'))).toEqual(['passed', 'passed']);
    // One pass may be either's.
    expect(statuses(tap('twin'))).toEqual(['unlisted', 'unlisted']);
    expect(statuses(keepOnly(tap('x', 'twin', '!twin', '!y'), [first, second]))).toEqual(['passed', 'failed']);
  });

  it('keeps cases apart that differ only in what looks like a time', ({ expect }) => {
    const [early, late] = tap('!opens 08:00:00', '!opens 09:00:00').failed;
    const quiet = readOutput('not ok 2 - opens 09:00:00\n1..2\n');
    expect([statusOf(quiet, early), statusOf(quiet, late)]).toEqual(['unlisted', 'failed']);
  });

  it('is found by its title when a JUnit report is missing, and otherwise not taken for a pass', ({ expect }) => {
    const runs = sample('pytest');
    const test = { id: '0123456789', name: 'tests.test_cart.TestCart.test_fee', title: 'test_fee', runner: 'junit' };
    const statusIn = (name) => statusOf(readOutput(runs[name].output, runs[name]), test);
    expect(['run: two fail', 'run: others fail', 'run: all pass'].map(statusIn)).toEqual([
      'failed',
      'unreached',
      'unlisted',
    ]);
  });
});

it('redacts names and messages before it cuts them', ({ expect }) => {
  const secret = 'hunter2hunter2';
  const results = readOutput(`not ok 1 - logs in as ${secret}\n  ${'x'.repeat(295)}${secret}\n`, {
    redact: createRedactor([secret], {}),
  });
  expect(namesOf(results)).toEqual(['logs in as ***']);
  expect(JSON.stringify(results)).not.toContain('hunt');
});

it('keeps every verdict of 20,000 failures, but few messages', ({ expect }) => {
  const failure = (index) => `not ok ${index + 1} - case ${index}\n  ${'wrong '.repeat(40)}\n`;
  const results = readOutput(Array.from({ length: 20_000 }, (_, index) => failure(index)).join(''));
  expect(results.failed.filter(({ message }) => message)).toHaveLength(300);
  expect(JSON.stringify(results).length).toBeLessThan(1_000_000);
  expect(lookUp(results, tap('!case 19999').failed[0]).status).toBe('failed');
});
