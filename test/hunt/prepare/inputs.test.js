// @module-tag slow
import { describe, expect, it } from 'vitest';
import { openRepository } from '../../../src/git/repository.ts';
import { resolveInputs } from '../../../src/hunt/prepare/inputs.ts';
import { parseOptions } from '../../../src/options/parse.ts';
import { huntSchema } from '../../../src/options/schema.ts';
import { firstbad, quickHunt } from '../../support/cli.js';
import { cleanEnv } from '../../support/folders.js';
import { BUG, line, repositoryOf, TEST } from '../../support/repository.js';

async function resolve({ path, ids }, given) {
  const warnings = [];
  const texts = { run: 'true', ...given };
  const options = parseOptions(huntSchema, (name) => ids[texts[name]] ?? texts[name]);
  const repository = await openRepository(`${path}/${options['working-directory']}`, { env: cleanEnv() });
  const observer = { info: () => {}, warn: (message) => warnings.push(message) };
  const { bad, goods } = await resolveInputs(repository, { options, observer });
  const nameOf = (id) => Object.keys(ids).find((name) => ids[name] === id);
  return { good: goods.map(nameOf).join(), bad: nameOf(bad), warnings };
}

/** Commit n is made at noon, local time, on the n-th of March 2020. Commit 32 is a side branch's merge. */
function oneCommitADay() {
  const repository = repositoryOf([]);
  const commit = (day, extra = '', branch = 'main') =>
    `commit refs/heads/${branch}\nmark :${day}\ncommitter A <a@example.com> ${Math.floor(new Date(2020, 2, 1, 12).getTime() / 1000 + ((day % 100) - 1) * 86_400 + (day > 100 ? 60 : 0))} +0000\ndata 0\n${extra}\n`;
  const days = Array.from({ length: 50 }, (_, index) => index + 1);
  const script = days.map((day) =>
    day === 32 ? commit(104, 'from :2\n', 'side') + commit(day, 'merge :104\n') : commit(day),
  );
  repository.gitWith(script.join(''), 'fast-import', '--quiet');
  repository
    .git('rev-list', '--first-parent', '--reverse', 'main')
    .split('\n')
    .forEach((id, index) => (repository.ids[index + 1] = id));
  return repository;
}

describe('the ends of the range', () => {
  const repository = oneCommitADay();
  repository.git('tag', '2020-03-20', repository.ids[3]);

  it.each([
    [{ good: '2020-03-05', bad: '2020-03-07' }, '4', '7'],
    [{ good: '2020-03-01' }, '1', '50'],
    [{ good: '2020-03-05 18:00', bad: 'yesterday' }, '5', '50'],
    [{ good: '2020-03-20' }, '3', '50'],
    [{ good: '@2020-03-20' }, '3', '50'],
    [{ find: 'fix', bad: '2020-03-05', good: '2020-03-07' }, '7', '4'],
    [{ find: 'fix', bad: '5' }, '50', '5'],
  ])('%j are the commits %s and %s', async (given, good, bad) => {
    expect(await resolve(repository, given)).toMatchObject({ good, bad });
  });

  it('are fetched when a date is older than a shallow clone', async () => {
    expect(await resolve(repository.clone('--depth=1'), { good: '2020-03-05' })).toMatchObject({ good: '4' });
  });

  it.each([
    [{ good: '2019-01-01' }, /^good: .* before the first commit/],
    [{ good: '2999-01-01' }, /^good: .* in the future/],
    [{ bad: '03/04/2020' }, /^bad: .* like 2026-12-01/],
    [{ find: 'fix', bad: '7', good: '5' }, /^bad: .* is not older than the good commit/],
  ])('%j are refused', async (given, message) => {
    await expect(resolve(repository, given)).rejects.toThrow(message);
  });
});

describe('a path', () => {
  const repository = line(6, {
    0: { 'src/tax.js': '1', 'docs/a.md': '1', ancient: '1' },
    1: { ancient: null },
    3: { 'src/tax.js': '2', 'old/a.js': '1' },
    4: { 'old/a.js': null },
  });

  it.each([{ paths: 'src\\tax.js' }, { paths: '- old\n- "!docs"' }, { paths: 'src/**/*.js' }, { carry: '[docs]' }])(
    'that is in the range is taken: %j',
    async (given) => {
      expect((await resolve(repository, { good: '2', ...given })).warnings).toEqual([]);
    },
  );

  it.each([
    [{ paths: 'src, docs' }, /^paths: "src, docs" matches no file in the range. Give one path a line/],
    [{ paths: 'ancient' }, /^paths: "ancient" matches no file/],
    [{ paths: 'srcs', good: '' }, /^paths: "srcs" matches no file/],
    [{ paths: '/src' }, /^paths: .*Did you mean "src"/],
    [{ paths: 'SRC' }, /upper and lower case/],
    [{ paths: 'tax.js', 'working-directory': 'src' }, /Did you mean "src\/tax.js"/],
    [{ 'setup-paths': 'src\\*.js', setup: 'true' }, /^setup-paths: .*Did you mean "src\/\*.js"/],
    [{ carry: 'old' }, /^carry: "old" is not in the bad commit/],
  ])('that is not is refused: %j', async (given, message) => {
    await expect(resolve(repository, { good: '2', ...given })).rejects.toThrow(message);
  });

  it.each([
    [{ paths: 'src\nlib' }, /^paths: "lib" matches no file/],
    [{ paths: 'docs' }, /^paths: no commit between good and bad changes "docs"/],
  ])('that helps nothing gets a warning: %j', async (given, message) => {
    expect((await resolve(repository, { good: '2', ...given })).warnings).toEqual([expect.stringMatching(message)]);
  });

  it('is not refused for lying beyond a shallow clone', async () => {
    expect((await resolve(repository.clone('--depth=1'), { paths: 'old' })).warnings).toHaveLength(1);
  });
});

describe('the built command', () => {
  it('takes a range, a listed path and a pattern with flags', async () => {
    const repository = line(4, { 2: BUG });
    const flags = ['--json', '--confidence=0.8', '--no-pinpoint', '--paths=- bug', '--failure-pattern=/SUM IS/i'];
    const { stdout } = await firstbad(repository.path, [...flags, 'HEAD~4..HEAD', '--', TEST]);
    expect(JSON.parse(stdout).commit).toBe(repository.ids[2]);
  });

  it('refuses a pattern that would never finish, and puts the checkout back', async () => {
    const repository = line(4, { 2: BUG });
    const before = repository.state();
    const run = "echo 'Running the integration tests for the shopping cart service now!'; sleep 600";
    const { code, stderr } = await quickHunt(repository, { run, bad: 3, 'failure-pattern': '^(\\w+\\s?)+: FAILED$' });
    expect(stderr).toMatch(/failure-pattern: ".*: FAILED\$" takes too long/);
    expect(code).toBe(2);
    expect(repository.state()).toEqual(before);
  });
});
