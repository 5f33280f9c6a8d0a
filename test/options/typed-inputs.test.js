import { describe, expect, it } from 'vitest';
import { readArguments } from '../../src/cli/arguments.ts';
import { readDate } from '../../src/options/dates.ts';
import { parseOptions } from '../../src/options/parse.ts';
import { readIssue } from '../../src/options/references.ts';
import { actionSchema } from '../../src/options/schema.ts';

const read = (name, text) => parseOptions(actionSchema, (key) => ({ run: 'npm test', [name]: text })[key])[name];
const ID = '0123456789abcdef0123456789abcdef01234567';
const SHOP = 'https://github.example/acme/shop';

const yamlForms = (a, b) => [
  `${a}\r\n${b}`,
  `- ${a}\n- ${b}`,
  `  - "${a}"\n  - '${b}'  # and why\n  -\n`,
  `- ${a} - ${b}`,
  `# a comment\n${a}\n${b}`,
  `[${a}, ${b}]`,
  `[\n  "${a}",\n  '${b}',\n]`,
  `[${a}]\n${b}`,
];

describe('a list', () => {
  it.each([
    ['never-notify', 'octocat', 'dev@example.com'],
    ['email-cc', 'a@example.com', 'Team <b@example.com>'],
    ['notify', 'mention', 'pr'],
    ['labels', 'bug', 'needs triage'],
    ['good', 'v1', '3 days ago'],
    ['skip', 'v1..v2', 'HEAD~3'],
    ['fixes', 'abc1234', 'origin/fix'],
    ['paths', 'src', 'my docs/*.md'],
    ['carry', 'test/a.js', '@scope/b'],
    ['junit', 'a.xml', '**/TEST-*.xml'],
    ['bad-exit-codes', 125, 139],
  ])('in %s may take any YAML form', (name, a, b) => {
    for (const text of yamlForms(a, b)) expect(read(name, text), text).toEqual([a, b]);
    expect(read(name, '[]')).toEqual([]);
  });

  it.each([
    ['never-notify', 'a b;c', ['a', 'b', 'c']],
    ['never-notify', '"@a, @b"', ['a', 'b']],
    ['never-notify', '[@a, dependabot[bot]]', ['a', 'dependabot[bot]']],
    ['never-notify', '"A, B" <a@example.com>, https://github.example/octocat', ['a@example.com', 'octocat']],
    ['email-cc', 'a@example.com b@example.com', ['a@example.com', 'b@example.com']],
    ['notify', '@mention assign', ['mention', 'assign']],
    ['notify', 'no', []],
    ['labels', '"a, b", [c] d, #1', ['a, b', '[c] d', '#1']],
    ['good', 'v1 v2', ['v1', 'v2']],
    [
      'good',
      ':/fix the sum, main@{2 days ago}, 2026-12-01 14:30',
      [':/fix the sum', 'main@{2 days ago}', '2026-12-01 14:30'],
    ],
    ['bad-exit-codes', '125 254-255, 130 - 131', [125, 254, 255, 130, 131]],
    ['paths', '[id]/page.tsx\n[ab]*.[ch]\n"[id]"\na - b.txt', ['[id]/page.tsx', '[ab]*.[ch]', '[id]', 'a - b.txt']],
    ['paths', 'src\\tax\n\\[id\\]\n:!docs', ['src/tax', '\\[id\\]', ':!docs']],
    ['paths', 'src/**/*.js\n!docs\n!**/*.md', [':(glob)src/**/*.js', ':(exclude)docs', ':(exclude,glob)**/*.md']],
    ['junit', 'reports\\**\\*.xml', ['reports/**/*.xml']],
  ])('in %s reads %j as %j', (name, text, value) => {
    expect(read(name, text)).toEqual(value);
  });

  it.each([
    ['never-notify', '@acme/team', 'neither a login nor'],
    ['never-notify', '*@example.com', 'neither a login nor'],
    ['never-notify', '[a, b', 'neither a login nor'],
    ['never-notify', '{ name: a }', 'neither a login nor'],
    ['email-cc', '@octocat', 'not a mail address'],
    ['labels', 'x'.repeat(51), '50 characters'],
    ['good', `${SHOP}/pull/12`, 'not a revision'],
    ['good', `${SHOP}/tree/--all`, 'not a revision'],
    ['paths', 'a\0b', 'not a path'],
    ['failure-pattern', '(?i)sum', 'write /text/i'],
    ['issue', `${SHOP}/pull/12`, 'not an issue'],
  ])('or a value in %s that cannot be one is refused: %j', (name, text, message) => {
    expect(() => read(name, text)).toThrow(new RegExp(`^${name}: .*${message}`));
  });
});

describe('a value', () => {
  it.each([
    ['isolate', 'Yes', true],
    ['narrow', 'no', false],
    ['pinpoint', '"off"', false],
    ['bad', `${SHOP}/commit/${ID}#diff-1`, ID],
    ['bad', `${SHOP}/pull/7/commits/${ID}`, ID],
    ['bad', `${SHOP}/commit/0123abc.patch`, '0123abc'],
    ['bad', `${SHOP}/releases/tag/%40shop%2Fv1.2`, '@shop/v1.2'],
    ['skip', `${SHOP}/compare/v1...v2`, ['v1...v2']],
    ['issue', '#12', 12],
  ])('in %s reads %j as %j', (name, text, value) => {
    expect(read(name, text)).toEqual(value);
  });

  it("that is an issue's URL must be of this repository", () => {
    expect(readIssue(`${SHOP}/issues/12#issuecomment-3`, 'Acme/Shop')).toBe(12);
    expect(() => readIssue(`${SHOP}/issues/12`, 'acme/bank')).toThrow('belongs to acme/shop');
  });
});

describe('a date', () => {
  const local = (...parts) => new Date(2026, ...parts).getTime();
  const now = local(11, 1, 15);
  const at = (time) => ({ start: time, end: time });

  it.each([
    ['2026-11-05', { start: local(10, 5), end: local(10, 6) - 1 }],
    ['Yesterday', { start: local(10, 30), end: local(11, 1) - 1 }],
    ['3 days ago', at(now - 3 * 86_400_000)],
    ['2.weeks.ago', at(now - 14 * 86_400_000)],
    ['an hour ago', at(now - 3_600_000)],
    ['2026-11-05 14:30', at(local(10, 5, 14, 30))],
    ['2026-11-05T14:30:00+02:00', at(Date.UTC(2026, 10, 5, 12, 30))],
    ['2026-11-05 14:30 UTC', at(Date.UTC(2026, 10, 5, 14, 30))],
    ['2026-02-30', undefined],
    ['2026-11-05 25:00', undefined],
    ['01/02/2026', undefined],
    ['v1.2', undefined],
  ])('%j is read', (text, period) => {
    expect(readDate(text, now)).toEqual(period);
  });
});

describe('the command line', () => {
  const optionsOf = (line) => readArguments(line.split(' ')).options;

  it.each([
    ['v1.2..HEAD -- npm test', { good: ['v1.2'], bad: 'HEAD', run: 'npm test' }],
    ['v1.2.. -- make', { good: ['v1.2'] }],
    ['--isolate origin/main...topic -- make', { good: ['origin/main'], bad: 'topic', isolate: true }],
    ['--find fix v1..v2 -- make', { bad: 'v1', good: ['v2'] }],
    ['-- make', { narrow: true, pinpoint: true, isolate: false }],
    ['--narrow false --pinpoint=no -- make', { narrow: false, pinpoint: false }],
    ['--no-narrow --no-pinpoint --no-isolate -- make', { narrow: false, pinpoint: false, isolate: false }],
    [
      '--junit a.xml --junit b.xml --setup make --setup-paths Makefile -- make',
      { junit: ['a.xml', 'b.xml'], 'setup-paths': ['Makefile'] },
    ],
  ])('%s is understood', (line, options) => {
    expect(optionsOf(line)).toMatchObject(options);
  });

  it.each([
    ['v1.2 -- make', 'Did you mean --good v1.2?'],
    ['v1.2 HEAD -- make', 'Did you mean --good v1.2 --bad HEAD?'],
    ['npm test', 'Put -- before the test command, and --good before'],
    ['../check.sh', '"../check.sh" is not an option'],
    ['--good 3 days ago -- make', '--good "3 days ago"'],
    ['--bad v3 v1..v2 -- make', 'bad: is given twice'],
    ['v1..v2 v3..v4 -- make', 'second range'],
  ])('%s is refused', (line, message) => {
    expect(() => optionsOf(line)).toThrow(message);
  });
});
