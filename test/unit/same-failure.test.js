import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LineReader } from '../../src/probe/lines.ts';
import { OutputDigest } from '../../src/probe/output.ts';
import { clearlyDiffer } from '../../src/probe/similarity.ts';
import { cleanEnv, newFolder, PROJECT, writeFiles } from '../support/folders.js';
import { start } from '../support/process.js';

function digest(output) {
  const reading = new OutputDigest({ redact: (text) => text }, () => {});
  const reader = new LineReader(reading.read);
  // In small pieces, as a pipe may deliver it.
  for (let at = 0, bytes = Buffer.from(output); at < bytes.length; at += 50) reader.write(bytes.subarray(at, at + 50));
  reader.end();
  return reading.finish({ failed: true });
}
const differ = (one, other) => clearlyDiffer(digest(one).signature, digest(other).signature);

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
  unittest: {
    command: () => ['python3', '-m', 'unittest'],
    files: ({ sum = 3, sort = 1, above = '' }) => ({
      'test_math.py': `${above}\nimport unittest\nclass Math(unittest.TestCase):\n  def test_adds_up(self): self.assertEqual(${sum}, 3)\n  def test_sorts(self): self.assertEqual(${sort}, 1)\n`,
    }),
    shows: 'test_adds_up',
  },
  gcc: {
    command: () => ['gcc', '-fsyntax-only', '-fdiagnostics-color=always', 'math.c'],
    files: ({ sum = 3, sort = 1, above = '' }) => ({
      'math.c': `${above}\nint sum(void) { return ${sum === 3 ? 3 : `total + ${sum}`}; }\nint sort(void) { return ${sort === 1 ? 1 : 'order'}; }\n`,
    }),
    shows: 'undeclared',
  },
};

describe('real output', () => {
  it.each(Object.keys(TOOLS))('of %s tells the hunted failure from others', async (name) => {
    const { command, files, shows } = TOOLS[name];
    const outputOf = async (state) => {
      const cwd = newFolder();
      writeFiles(cwd, files(state));
      const [program, ...args] = command();
      const { code, stdout, stderr } = await start(program, args, {
        cwd,
        env: { ...cleanEnv(), HOME: process.env.HOME, FORCE_COLOR: '1' },
      });
      expect(code).toBe(1);
      return stdout + stderr;
    };
    const states = [{ sum: 4 }, { sum: 5, sort: 2, above: '\n\n' }, { sort: 2 }, { above: ') broken (' }];
    const [hunted, movedAndJoined, other, unloadable] = await Promise.all(states.map(outputOf));
    expect([movedAndJoined, other, unloadable].map((output) => differ(output, hunted))).toEqual([false, true, true]);
    expect(digest(hunted).excerpt.split('\n').slice(0, 12).join('\n')).toContain(shows);
    expect(digest(hunted).excerpt).not.toContain('\u001b');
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
