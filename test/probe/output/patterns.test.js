import { describe, expect, it } from 'vitest';
import { parseOptions } from '../../../src/options/parse.ts';
import { readMetricPattern, readPattern } from '../../../src/options/patterns.ts';
import { actionSchema } from '../../../src/options/schema.ts';
import { plainText } from '../../../src/runners/reading/plain-text.ts';
import { readNumber } from '../../../src/probe/output/numbers.ts';
import { OutputDigest } from '../../../src/probe/output/digest.ts';
import { runWithin } from '../../../src/probe/output/time-box.ts';
import { createRedactor } from '../../../src/secrets.ts';
import { UserError } from '../../../src/errors.ts';

function digest(pieces, patterns) {
  const reading = new OutputDigest({ redact: createRedactor([], {}), ...patterns }, () => {});
  for (const piece of pieces) reading.read(piece, false);
  return reading.finish({ failed: true });
}

describe('a pattern between slashes', () => {
  it.each([
    ['/the sum/i', ['The Sum is wrong\n'], true, true],
    ['/^sum$/', ['a\nsum\n'], true, true],
    ['/api/users/', ['GET api/users\n', 'GET /api/users/ failed\n'], true, undefined],
    ['/usr/miss', ['usr\n'], false, undefined],
    ['/the sum/', ['The Sum is wrong\n'], false, undefined],
  ])('%s on %j matches: %s, by its flags: %s', (text, pieces, matchedPattern, matchedWithFlags) => {
    const facts = digest(pieces, { failurePattern: readPattern(text) });
    expect([facts.matchedPattern, facts.matchedWithFlags]).toEqual([matchedPattern, matchedWithFlags]);
  });

  it('captures what it does as written, and otherwise what it does with flags', () => {
    const metricPattern = readMetricPattern('/(\\d+)/i');
    expect(digest(['job/12/items\n', 'took 7\n'], { metricPattern }).value).toBe(12);
    expect(digest(['took 7\n'], { metricPattern }).value).toBe(7);
  });

  it('keeps the source by which stored runs are known', () => {
    expect(readPattern('/api/users/').source).toBe('\\/api\\/users\\/');
  });
});

it('a metric pattern that would never finish is refused by name', () => {
  const metricPattern = readMetricPattern('^(?:\\w+\\s?)+ (\\d+) ms$');
  const reading = () => digest([`${'measuring '.repeat(20)}!\n`], { metricPattern });
  expect(() => runWithin(120_000, reading)).toThrow(/^metric-pattern: .* takes too long/);
});

// A linear pattern needs milliseconds for these and a quadratic one many minutes, so the bound only ends a hang.
describe('our own patterns get through a long line', () => {
  const UNITS = [
    ' ',
    'a',
    '1',
    '1,',
    '/',
    '/a',
    '.',
    '-',
    ':1',
    '"',
    '~',
    '[',
    '(',
    'a@',
    '<',
    '#;',
    '\u001b]',
    '\u001b[',
    '\r',
    'eyJ-',
    '://a:',
    'token=',
    'SG.a',
    'Expected ',
    '-----BEGIN PRIVATE KEY-----',
    '::add-mask:: ',
  ];
  const linesOf = (length) =>
    UNITS.flatMap((unit) => ['', '\u001b', 'error '].map((start) => `${start}${unit.repeat(length / unit.length)}!`));
  const finishes = (work) => expect(runWithin(120_000, work)).toBeDefined();

  it('of output', () => {
    for (const line of linesOf(400_000)) {
      finishes(() => [digest([plainText(`${line}\n`)], {}), readNumber(line)]);
    }
  });

  it('in an input', () => {
    const names = ['good', 'paths', 'labels', 'never-notify', 'email-cc', 'issue', 'timeout', 'bad-exit-codes'];
    const parse = (name, text) => {
      try {
        parseOptions(actionSchema, (key) => ({ run: 'true', [name]: text })[key]);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    };
    finishes(() => linesOf(65_000).forEach((line) => names.forEach((name) => parse(name, line))));
  });
});
