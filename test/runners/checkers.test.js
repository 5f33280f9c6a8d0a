import { describe, it } from 'vitest';
import { watchComplaint } from '../../src/investigate/judge/checker.ts';
import { namesOf, readOutput } from './reading.js';
import { readRecorded } from './recorded.js';

const runOf = (output, code = 1) => ({
  ending: { kind: 'exit', code },
  results: readOutput(output, { code, complaints: true }),
});
const tsc = (file, line, text = "TS2304: Cannot find name 'fee'.") => `${file}(${line},1): error ${text}\n`;
const RED_TEST = 'not ok 1 - old\nok 2 - fine\n1..2\n';
const LOW = 'Coverage failure: total of 70 is less than fail-under=90\n';

it.for([
  [
    'tsc',
    ["post.ts: TS2322: Type 'null' is not assignable to type 'number'.", "tax.ts: TS2304: Cannot find name 'x'."],
  ],
  [
    'tsc --pretty',
    ["post.ts: TS2322: Type 'null' is not assignable to type 'number'.", "tax.ts: TS2304: Cannot find name 'x'."],
  ],
  [
    'eslint',
    ['post.js: Unexpected var, use let or const instead no-var', "tax.js: Expected '===' and instead saw '==' eqeqeq"],
  ],
  ['mypy', ['tax.py: Name "fee" is not defined [name-defined]']],
  ['ruff', ['tax.py: F401 [*] `os` imported but unused', 'tax.py: F821 Undefined name `fee`']],
  ['ruff, concise', ['tax.py: F401 [*] `os` imported but unused', 'tax.py: F821 Undefined name `fee`']],
])('reads the complaints of %s', ([tool, names], { expect }) => {
  expect(namesOf(readRecorded('checkers', tool)).sort()).toEqual(names);
});

it.for([
  ['a compiler', "sum.c:3:5: error: expected ';'\nmake: *** [all] Error 1\n"],
  ['a warning', 'a.py:3: DeprecationWarning: no\n'],
  ['what a failure of another kind follows', 'a.py:3:1: E501 line too long\nThe upload failed\n'],
  ['a file of a dependency', 'node_modules/a/b.js:3: bad\n'],
])('takes %s for no complaint', ([, output], { expect }) => {
  expect(runOf(output).results).toBeUndefined();
});

it('keeps only a known checker’s complaints beside failing tests', ({ expect }) => {
  expect(namesOf(runOf(`${tsc('a.ts', 1)}${RED_TEST}a.py:3: wrong\n`).results)).toEqual([
    'old',
    "a.ts: TS2304: Cannot find name 'fee'.",
  ]);
});

it('keeps the complaints of two packages apart', ({ expect }) => {
  const idIn = (name) => runOf(`${name}:lint: cache miss, x\n${name}:lint: ${tsc('a.ts', 1)}`).results.failed[0].id;
  expect(idIn('tax')).not.toBe(idIn('post'));
});

describe('the last complaint of the bad commit', () => {
  const [OURS, OLD] = [tsc('a.ts', 5), tsc('b.ts', 1, 'TS7006: old')];
  it.for([
    ['is there on another line', OURS, [tsc('a.ts', 90)], 'failed'],
    [
      'is there with another line in its text',
      'a.py:9: F811 redefined from line 3\n',
      ['a.py:7: F811 redefined from line 1\n'],
      'failed',
    ],
    ['is gone where the script passes', OURS, ['', 0], 'passed'],
    ['is gone where only its companion is left', OLD + OURS, [OLD], 'passed'],
    ['is gone where one fewer of its kind is left', tsc('a.ts', 1) + OURS, [OURS], 'passed'],
    ['is gone where the script went on to its tests', OURS, [RED_TEST], 'passed'],
    ['may be hidden by a complaint that was never seen beside it', OURS, [OLD], 'unreached'],
    ['may be hidden by a syntax error in its file', OLD + OURS, [OLD + tsc('a.ts', 1, 'TS1005: x')], 'unreached'],
    ['may be hidden by a failure of another kind', OURS, ['no space left\n'], 'unreached'],
    ['is there before a rename', OLD + OURS, [OLD + tsc('a.ts', 5, "TS2304: Cannot find name 'cost'.")], 'failed'],
    ['is there before its file moved', OLD + OURS, [OLD + tsc('old/a.ts', 5)], 'failed'],
    ['may be one with another text and folder', OLD + OURS, [OLD + tsc('old/a.ts', 5, 'TS2304: other')], 'unreached'],
    ['may be one with another text and line', OLD + OURS, [OLD + tsc('a.ts', 40, 'TS2304: other')], 'unreached'],
    ['may be one of its rule that is gone tonight', OLD + OURS, [OLD + tsc('c.ts', 4, 'TS2304: other')], 'unreached'],
    ['about coverage is gone where the same test fails without it', RED_TEST + LOW, [RED_TEST], 'passed'],
    ['about coverage is there where no test fails', RED_TEST + LOW, [`ok 1 - old\n1..1\n${LOW}`], 'failed'],
  ])('%s', ([, atBad, older, status], { expect }) => {
    const reference = runOf(atBad);
    expect(watchComplaint(reference.results.failed.at(-1), reference, [])(runOf(...older)).status).toBe(status);
  });

  it('is not the cause where the script passes with complaints', ({ expect }) => {
    const reference = runOf(OLD + OURS);
    const sight = watchComplaint(reference.results.failed.at(-1), reference, [runOf(OLD, 0)]);
    expect(sight(runOf(OLD)).status).toBe('unreached');
  });
});
