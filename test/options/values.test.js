import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { canReceiveMail } from '../../src/mail/send.ts';
import { parseOptions } from '../../src/options/parse.ts';
import { actionSchema, huntSchema } from '../../src/options/schema.ts';
import { readNumber } from '../../src/probe/output/numbers.ts';
import { createRedactor } from '../../src/secrets.ts';

const parse = (given) => parseOptions(actionSchema, (name) => ({ run: 'npm test', ...given })[name]);

describe('options', () => {
  it('an empty run is refused, but for a hunt by the action', () => {
    expect(() => parseOptions(huntSchema, () => ' \n')).toThrow(/^run: is empty/);
    expect(() => parse({ run: ' \n', mode: 'plan' })).toThrow(/^run: is empty/);
    expect([parse({ run: ' \n' }).mode, parse({}).mode]).toEqual(['auto', 'hunt']);
  });

  it.each([
    ['time-limit', ' 1H30m ', 5_400_000],
    ['timeout', '90s', 90_000],
    ['timeout', '', 3_600_000],
    ['history', '\ufeffFirst-Parent\r\n', 'first-parent'],
    ['good', 'v1, v2\r\n\r\nv3,', ['v1', 'v2', 'v3']],
    ['paths', 'a, b.txt\r\n c ', ['a, b.txt', 'c']],
    ['bad-exit-codes', '134,139', [134, 139]],
    ['bad-exit-codes', '125,253-255,254', [125, 253, 254, 255]],
    ['bad-exit-codes', '1-129', [125, 128, 129]],
    ['bad-exit-codes', '3221225477, 0xC0000005, -1073741819', [3_221_225_477]],
    ['time-limit', '', 18_000_000],
    ['confidence', '99.5%', 0.995],
    ['notify', 'None', []],
    ['run', 'a\r\nb', 'a\nb'],
  ])('%s: %j reads as %j', (name, text, value) => {
    expect(parse({ [name]: text })[name]).toEqual(value);
  });

  it.each([
    ['run', 'x'.repeat(70_000), 'longer than'],
    ['timeout', '90', 'has no unit'],
    ['timeout', '1h30', 'not a duration'],
    ['timeout', '-5m', 'not a duration'],
    ['timeout', '0s', 'must be between'],
    ['time-limit', '30d', 'must be between'],
    ['max-runs', '1.5', 'not a whole number'],
    ['jobs', '0', 'not a whole number'],
    ['confidence', '1', 'not a probability'],
    ['confidence', '99', 'not a probability'],
    ['isolate', 'maybe', 'true, false'],
    ['history', 'linear', 'mainline, first-parent, all'],
    ['bad-exit-codes', '1', '128 to 255'],
    ['bad-exit-codes', '255-128', '128 to 255'],
    ['bad-exit-codes', '128-999', '128 to 255'],
    ['bad-exit-codes', '4294967296', '128 to 255'],
    ['setup-paths', 'package.json', '`setup` is empty'],
    ['metric-pattern', 'took \\d+', 'captures nothing'],
    ['notify', 'none, email', 'cannot stand beside'],
    ['email-cc', 'team', 'not a mail address'],
    ['smtp-url', 'smtp://a:100%@host', 'percent-encoding'],
    ['skip', Array.from({ length: 1001 }, (_, n) => n).join(), 'more than 1000'],
    ['step', 'Test', '`run` gives a command instead'],
    ['setup-steps', 'Build', 'cannot stand beside `run`'],
    ['commit', 'HEAD', 'only for `mode: probe`'],
  ])('%s refuses a wrong value (%#)', (name, text, message) => {
    expect(() => parse({ [name]: text })).toThrow(new RegExp(`^${name}: .*${message}`));
  });

  it.each([
    ['bad', { bad: '' }],
    ['good', { good: 'v2, v3' }],
    ['metric-pattern', { 'metric-pattern': '(\\d+)' }],
    ['replay', { replay: 'bisect.log' }],
    ['revert-pr', { 'revert-pr': 'true' }],
  ])('the search for a fix refuses a senseless %s', (name, given) => {
    expect(parse({ find: 'fix', bad: 'v1' }).find).toBe('fix');
    expect(() => parse({ find: 'fix', bad: 'v1', ...given })).toThrow(new RegExp(`^${name}: .*find: fix`));
  });
});

describe('a captured number', () => {
  it.each([
    ['1,234.5', 1234.5],
    ['1.2e3', 1200],
    ['1.234,5', 1234.5],
    ['1,234,567', 1_234_567],
    ['1.234.567', 1_234_567],
    ['12,34,567.5', 1_234_567.5],
    ['1 234.5', 1234.5],
    ['1.234', 1.234],
    ['0,125', 0.125],
    ['3,5', 3.5],
    ['-.5', -0.5],
    ['12.5.', 12.5],
    ['1,234', undefined],
    ['1.2.3', undefined],
    ['0x10', undefined],
    ['1e999', undefined],
    ['', undefined],
  ])('%j is %s', (text, value) => {
    expect(readNumber(text)).toBe(value);
  });
});

describe('redaction', () => {
  const redact = createRedactor([], {
    DB_PASSWORD: 'correct horse',
    SIGNING_KEY: 'line one\nline two',
    NO_AUTH: 'true',
    KEYBOARD: 'qwertz',
    SSH_AUTH_SOCK: '/run/agent',
  });

  it.each([
    ['says correct horse and correct%20horse', 'says *** and ***'],
    ['only line two', 'only ***'],
    ['::add-mask::made-just-now\nusing made-just-now', '::add-mask::***\nusing ***'],
    [
      'export DB_PASSWORD=written-in; run --api-key="written in" --token=$TOKEN',
      'export DB_PASSWORD=***; run --api-key=*** --token=$TOKEN',
    ],
    [`${['-----BEGIN', 'PRIVATE KEY-----'].join(' ')}\ncut short\n`, '***\n'],
    ['true qwertz /run/agent', 'true qwertz /run/agent'],
    [`key AKIA${'A'.repeat(16)}`, 'key ***'],
    ['postgres://app:hunter22@db/shop', 'postgres://app:***@db/shop'],
    ['Authorization: Bearer abc.def', 'Authorization: Bearer ***'],
    [`a\n${['-----BEGIN', 'RSA PRIVATE KEY-----'].join(' ')}\nabc\n-----END RSA PRIVATE KEY-----\nb`, 'a\n***\nb'],
    ['0123456789abcdef'.repeat(4), '0123456789abcdef'.repeat(4)],
  ])('of %j gives %j', (text, expected) => {
    expect(redact(text)).toBe(expected);
  });

  it('finds a secret anywhere in base64', () => {
    const property = fc.property(fc.string(), fc.string(), (before, after) =>
      redact(Buffer.from(`${before}correct horse${after}`).toString('base64')).includes('***'),
    );
    fc.assert(property, { seed: 1 });
  });
});

it.each([
  ['dev+ci@example.com', true],
  ['1+dev@users.noreply.github.com', false],
  ['no-reply@example.com', false],
  ['a@example.com, b@example.com', false],
  ['dev', false],
])('mail to %s is possible: %s', (address, expected) => {
  expect(canReceiveMail(address)).toBe(expected);
});
