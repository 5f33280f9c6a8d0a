// @module-tag slow
import { describe, expect, it } from 'vitest';
import { quickHunt } from '../support/cli.js';
import { withImport, withRelease } from '../support/histories.js';
import { readable } from '../support/pages.js';
import { BUG, line, repositoryOf } from '../support/repository.js';

it('a bug on a merged branch is found, even where that has a root of its own', { tags: ['tour'] }, async () => {
  const repository = repositoryOf(withImport({ i2: BUG }));
  expect(await quickHunt(repository)).toMatchObject({
    code: 0,
    culprit: 'i2',
    report: { culprit: { mergedBy: repository.ids.import } },
  });
});

describe('good commits', () => {
  it('may be several, and on a branch never merged back have their merge base tested first', async () => {
    const result = await quickHunt(repositoryOf(withRelease({ 3: BUG })), { good: ['release', 0] });
    expect(result.culprit).toBe('3');
    expect(result.calls.slice(0, 4)).toEqual(['5', 'release', '0', 'base']);
  });

  it('may be annotated tags, with HEAD detached', async () => {
    const repository = line(6, { 4: BUG });
    repository.git('tag', '-am', 'Release', 'v1.2', repository.ids[1]);
    repository.git('checkout', '--detach', 'HEAD~1');
    const before = repository.state();
    expect((await quickHunt(repository, { good: 'v1.2', bad: 'main' })).culprit).toBe('4');
    expect(repository.state()).toEqual(before);
  });
});

it('the walk back ends at the root with good-fails', async () => {
  const result = await quickHunt(line(5, { 0: BUG }), { good: null });
  expect(result).toMatchObject({ status: 'good-fails', code: 1 });
  expect(result.calls.slice(0, 5)).toEqual(['5', '4', '3', '1', '0']);
  expect(readable(result.report)).toContain('No commit that passes was found');
});

describe('a shallow clone', () => {
  const origin = repositoryOf(Array.from({ length: 200 }, (_, n) => ({ name: `old${n}`, bare: true }))).extend(51, {
    30: BUG,
  });
  origin.git('tag', '-am', 'Release', 'v1', origin.ids[10]);
  origin.git('branch', 'stable', origin.ids[10]);

  it.each([
    ['an id', (ids) => ids[10]],
    ['a short id', (ids) => ids[10].slice(0, 9)],
    ['a tag', () => 'v1'],
    ['a branch', () => 'origin/stable'],
    ['HEAD~40', () => 'HEAD~40'],
    ['nothing', () => null],
  ])('is deepened no further than needed when good is %s', async (_, good) => {
    const clone = origin.clone('--depth=1', '--no-tags');
    const before = clone.state();
    expect((await quickHunt(clone, { good: good(origin.ids) })).culprit).toBe('30');
    expect(Number(clone.git('rev-list', '--count', 'HEAD'))).toBeLessThan(200);
    expect(clone.state()).toEqual(before);
  });

  it('does not take commits from before good for suspects, where a branch forked long ago', async () => {
    const forked = line(50)
      .add([
        { name: 'topic', parents: [3], branch: 'topic' },
        { name: 'merge', parents: [50, 'topic'] },
      ])
      .extend(2, { 52: BUG });
    const result = await quickHunt(forked.clone('--depth=1'), { good: 49, history: 'all' });
    expect(result).toMatchObject({ culprit: '52', report: { range: { suspects: 5 } } });
  });
});

describe('paths and skip', () => {
  const touching = Object.fromEntries(
    [5, 12, 20, 28].map((n) => [n, { 'lib/a b.js': String(n), ...(n === 20 && BUG) }]),
  );

  it('paths keeps the search to the commits that touch them', async () => {
    const result = await quickHunt(line(32, touching), { paths: 'lib/*.js' });
    expect(result.culprit).toBe('20');
    expect(['0', '5', '12', '19', '20', '28', '32']).toEqual(expect.arrayContaining(result.calls));
  });

  it('skip takes commits and ranges, and never tests them', async () => {
    const result = await quickHunt(line(12, { 6: BUG }), { skip: ['HEAD~8..HEAD~6', 7] });
    expect(result).toMatchObject({ status: 'ambiguous', candidates: ['5', '6', '7', '8'] });
    expect(result.calls.filter((commit) => ['5', '6', '7'].includes(commit))).toEqual([]);
  });
});
