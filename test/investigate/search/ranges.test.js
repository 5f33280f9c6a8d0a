import { describe, expect, it } from 'vitest';
import { withImport, withRelease, withTopic } from '../../support/histories.js';
import { readable } from '../../support/pages.js';
import { BUG, hunt, line, quickHunt, repositoryOf, SKIPPING, sometimes, TEST } from '../../support/simulated.js';

const FEATURE_TEST = ({ has }) => has('feature') && !has('bug');

describe('history', () => {
  it.each([
    ['mainline', 't2'],
    ['all', 't2'],
    ['first-parent', 'merge'],
  ])('%s names %s for a bug on a merged branch', async (history, culprit) => {
    const repository = repositoryOf(withTopic({ t2: BUG }));
    const result = await quickHunt(repository, { inputs: { history } });
    expect(result).toMatchObject({ code: 0, culprit });
    expect(result.report.culprit.mergedBy).toBe(culprit === 't2' ? repository.ids.merge : undefined);
  });

  it.each(['mainline', 'all', 'first-parent'])(
    '%s names the merge of a branch that is older than the feature',
    async (history) => {
      const repository = repositoryOf(withTopic({ 0: { feature: '' }, t2: BUG }, 'old'));
      const result = await quickHunt(repository, { inputs: { history }, run: FEATURE_TEST });
      expect(result.culprit).toBe('merge');
      expect(readable(result.report)).toContain('This is a merge');
    },
  );

  it.each(['mainline', 'all'])('%s is not misled by such a branch when the bug is elsewhere', async (history) => {
    const repository = repositoryOf(withTopic({ 0: { feature: '' }, m3: BUG }, 'old'));
    expect((await quickHunt(repository, { inputs: { history }, run: FEATURE_TEST })).culprit).toBe('m3');
  });

  it('mainline does not blame unfinished work that its branch repaired', async () => {
    const repository = repositoryOf(withTopic({ t1: BUG, t3: { bug: null }, merge: { bug: 'again' } }));
    expect((await quickHunt(repository)).culprit).toBe('merge');
  });

  it.each([
    ['mainline', { m2: BUG }, 'm2'],
    ['first-parent', { m2: BUG }, 'm2'],
    ['all', { m2: BUG }, 'm2'],
    ['mainline', { t3: BUG }, 't3'],
    ['first-parent', { t3: BUG }, 'merge'],
  ])('%s works where good is off the first-parent line: %j', async (history, files, culprit) => {
    expect((await quickHunt(repositoryOf(withTopic(files)), { inputs: { history }, good: 't1' })).culprit).toBe(
      culprit,
    );
  });

  it.each(['mainline', 'first-parent', 'all'])(
    '%s follows good where the first-parent line predates the feature',
    async (history) => {
      const repository = repositoryOf(withTopic({ t1: { feature: '' }, t3: BUG }));
      expect((await quickHunt(repository, { inputs: { history }, good: 't1', run: FEATURE_TEST })).culprit).toBe('t3');
    },
  );

  it.each(['mainline', 'all'])('%s goes into an octopus merge', async (history) => {
    const side = (name, files) => ({ name, parents: [0], files, branch: name });
    const repository = repositoryOf([
      { name: 0 },
      side('a'),
      side('b'),
      side('c', BUG),
      { name: 'm', parents: [0] },
      { name: 'octopus', parents: ['m', 'a', 'b', 'c'] },
    ]);
    expect((await quickHunt(repository, { inputs: { history } })).culprit).toBe('c');
  });

  it.each([
    ['mainline', TEST, 'i2'],
    ['all', TEST, 'i2'],
    ['mainline', FEATURE_TEST, 'import'],
  ])('%s works with imported history that has its own root', async (history, run, culprit) => {
    const repository = repositoryOf(withImport({ i2: BUG }));
    expect((await quickHunt(repository, { inputs: { history }, run })).culprit).toBe(culprit);
  });

  it('all does not blame an imported root at which the test merely cannot pass', async () => {
    const imported = [1, 2, 3, 4, 5].map((n) => ({ name: `i${n}`, branch: 'other', ...(n === 1 && { parents: [] }) }));
    const repository = repositoryOf([
      { name: 0, files: { feature: '' } },
      ...imported,
      { name: 'import', parents: [0, 'i5'] },
    ]).extend(4, { 3: BUG });
    expect((await quickHunt(repository, { inputs: { history: 'all' }, run: FEATURE_TEST })).culprit).toBe('3');
  });
});

describe('good commits', () => {
  const released = (files) => repositoryOf(withRelease(files));

  it('may be several', async () => {
    const result = await quickHunt(repositoryOf(withTopic({ t3: BUG })), { good: ['m2', 't1'] });
    expect(result).toMatchObject({ culprit: 't3', report: { range: { suspects: 5 } } });
    expect(result.calls.slice(0, 3)).toEqual(['m4', 'm2', 't1']);
  });

  it('on a branch never merged back have their merge base tested first', async () => {
    const result = await quickHunt(released({ 3: BUG }), { good: 'release' });
    expect(result.culprit).toBe('3');
    expect(result.calls.slice(0, 3)).toEqual(['5', 'release', 'base']);
  });

  it('give bad-merge-base where the fix is on their side', async () => {
    const result = await quickHunt(released({ base: BUG, release: { bug: null } }), { good: 'release' });
    expect(result).toMatchObject({ status: 'bad-merge-base', code: 1 });
    expect(readable(result.report)).toContain('fixed on the good side only');
  });

  it('go on past a skipped merge base, and say so', async () => {
    const repository = released({ base: { broken: '' }, release: { broken: null }, 1: { broken: null }, 3: BUG });
    const result = await quickHunt(repository, { good: 'release', run: SKIPPING });
    expect(result.culprit).toBe('3');
    expect(readable(result.report)).toContain('so the bug may lie before it');
  });

  it.each([
    ['fails', 'good-fails', () => false],
    ['passes', 'not-reproduced', () => true],
    ['passes 1 run in 3', 'flaky', ({ call }) => call % 3 === 0],
  ])('may equal bad: a test that %s is %s', async (_, status, run) => {
    expect(await quickHunt(line(2), { good: 2, run })).toMatchObject({ status, code: 1 });
  });
});

describe('the walk back', () => {
  it('doubles its steps until a commit passes', async () => {
    const result = await quickHunt(line(40, { 35: BUG }), { good: null });
    expect(result.culprit).toBe('35');
    expect(result.calls.slice(0, 5)).toEqual(['40', '39', '38', '36', '32']);
  });

  it('ends at the root with good-fails', async () => {
    const result = await quickHunt(line(5, { 0: BUG }), { good: null });
    expect(result.status).toBe('good-fails');
    expect(readable(result.report)).toContain('No commit that passes was found');
  });

  it('does not start if the bad commit passes', async () => {
    const result = await quickHunt(line(5), { good: null });
    expect([result.status, new Set(result.calls)]).toEqual(['not-reproduced', new Set(['5'])]);
  });

  it('goes further when the commit that it stopped at only passed by luck', async () => {
    const result = await hunt(line(20, { 12: BUG }), {
      good: null,
      run: ({ call, has }) => !(has('bug') && call !== 2 && sometimes(call, 80)),
    });
    expect(result.culprit).toBe('12');
  });
});

describe('paths', () => {
  const touching = Object.fromEntries(
    [5, 12, 20, 28].map((n) => [n, { 'lib/a b.js': String(n), ...(n === 20 && BUG) }]),
  );

  it('does not blame a neighbour for a commit outside them', async () => {
    const result = await quickHunt(line(32, { ...touching, 16: BUG }), { inputs: { paths: 'lib' } });
    expect(result).toMatchObject({ status: 'ambiguous', candidates: expect.arrayContaining(['16']) });
    expect(result.candidates).not.toContain('20');
  });
});
