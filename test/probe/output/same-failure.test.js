import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { differ, digest, expectToTellFailuresApart } from '../../support/digest.js';
import { PROJECT } from '../../support/folders.js';

const suite =
  (imports, assertion) =>
  ({ sum = 3, sort = 1, above = '' }) => ({
    'math.test.mjs': `${above}\n${imports}\ndescribe('math', () => {\nit('handles an error', () => {});\nit('adds up', () => ${assertion(sum, 3)});\nit('sorts', () => ${assertion(sort, 1)});\n});`,
  });
const nodeSuite = suite(
  "import { describe, it } from 'node:test'; import assert from 'node:assert';",
  (a, b) => `assert.strictEqual(${a}, ${b})`,
);
const TOOLS = {
  'node:test on Node 20': {
    command: () => [process.env.FIRSTBAD_NODE_20, '--test'],
    files: nodeSuite,
    shows: 'adds up',
  },
  'node:test on Node 24': {
    command: () => [process.env.FIRSTBAD_NODE_24, '--test'],
    files: nodeSuite,
    shows: 'adds up',
  },
  Vitest: {
    command: () => [
      process.execPath,
      join(PROJECT, 'node_modules/vitest/vitest.mjs'),
      'run',
      '--globals',
      '--pool=threads',
    ],
    files: suite('', (a, b) => `expect(${a}).toBe(${b})`),
    shows: 'adds up',
  },
};

describe('real output', () => {
  it.each(Object.keys(TOOLS))('of %s tells the hunted failure from others', async (name) => {
    await expectToTellFailuresApart(TOOLS[name]);
  });
});

describe('other output', () => {
  it.each([
    [
      'Error: timed out after 31ms at /tmp/a1b2/x.sock (0x7ffe12)',
      'Error: timed out after 950ms at /tmp/zz/y.sock (0x55aa)',
      false,
    ],
    ['2026-01-02T03:04:05Z FAIL: expected 3, got 4', '2026-02-03T09:00:00Z FAIL: expected 3, got 17', false],
    ['FAIL: got apples', 'FAIL: got pears', false],
    ['', 'Error: the sum is wrong', false],
    ['checking commit abc', 'looking at something else', false],
    ['checking\n', 'checking\nError: the sum is wrong', false],
    ['FAIL', 'FAILED', false],
    [
      "gcc m.c\nm.c:3:5: error: expected ';'\nmake: *** [Makefile:4: t] Error 1",
      'gcc m.c\n./t\nadd: wrong result\nmake: *** [Makefile:2: test] Error 1',
      true,
    ],
    [
      '# SyntaxError: Unexpected token\nnot ok 1 - /a/t.test.js',
      '# AssertionError: 5 == 4\nnot ok 1 - /a/t.test.js',
      true,
    ],
    ['# AssertionError: 6 == 4\nnot ok 1 - /b/t.test.js', '# AssertionError: 5 == 4\nnot ok 1 - /a/t.test.js', false],
    ['Error: cannot reach the database\nnpm error code 1', 'Error: the sum is wrong\nnpm error code 1', true],
    ['sh: 1: ./check.sh: not found', 'the sum is 4, not 3', true],
    ['--- FAIL: TestSum (0.01s)\nFAIL', '--- FAIL: TestSort (0.01s)\nFAIL', true],
    ['FAILED tests/test_a.py::test_sum - assert 4 == 3', 'FAILED tests/test_a.py::test_sort - assert 4 == 3', true],
  ])('%j against %j differs: %s', (one, other, expected) => {
    expect(differ(one, other)).toBe(expected);
  });
});

describe('the excerpt', () => {
  const noise = 'building\n'.repeat(40);
  const times = (count, text) => text.repeat(count);

  it.each([
    [
      'Node',
      `Error: the sum is wrong\n${times(20, '    at Test.run (/app/node_modules/tape/lib/test.js:151:28)\n')}    at total (/app/cart.js:3:9)`,
      ['Error: the sum is wrong', '    at total (/app/cart.js:3:9)'],
    ],
    [
      'Python',
      'Traceback (most recent call last):\n' +
        times(
          9,
          '  File "/v/lib/python3.11/site-packages/run/core.py", line 7, in call\n    return f()\n           ^^^\n',
        ) +
        '  File "/app/check.py", line 2, in total\n    assert total == 3\nAssertionError: 4',
      [
        'Traceback (most recent call last):',
        '  File "/app/check.py", line 2, in total',
        '    assert total == 3',
        'AssertionError: 4',
      ],
    ],
    [
      'a missing package',
      "Error: Cannot find module '/app/node_modules/left/index.js'",
      ["Error: Cannot find module '/app/node_modules/left/index.js'"],
    ],
  ])('of %s keeps the error and only frames of the project', (_, output, lines) => {
    expect(digest(noise + output).excerpt.split('\n')).toEqual(lines);
  });

  it.each([
    [`E       assert 4 == 3\n${noise}FAILED test_cart.py::test_total`, 'E       assert 4 == 3'],
    [`${times(80, 'ERROR the cache is cold\n')}AssertionError: 4 is not 3`, 'AssertionError: 4 is not 3'],
  ])('keeps an assertion that is far from the rest (%#)', (output, assertion) => {
    expect(digest(output).excerpt.split('\n')[0]).toBe(assertion);
  });

  it('leaves in the signature what earlier versions stored there', () => {
    const output =
      'Error: the sum is wrong\n  File "/v/site-packages/run/core.py", line 7, in call\n    return check()';
    expect(digest(output).signature).toEqual({
      names: [],
      errors: ['sum wrong'],
      tail: ['sum wrong', 'file core py line call', 'return check'],
      missing: false,
    });
  });
});
