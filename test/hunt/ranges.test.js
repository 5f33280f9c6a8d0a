import { describe, expect, it } from 'vitest';
import { hunt, quickHunt, sometimes } from '../support/cli.js';
import { readable } from '../support/pages.js';
import { BUG, line, Repository, repositoryOf, TEST } from '../support/repository.js';

const FEATURE_TEST = `[ -e feature ] || exit 1; [ ! -e bug ]`;

/** A topic of three commits, forked at `fork` and merged after m2. */
const withTopic = (files, fork = 'm1') => [
  { name: 'old' },
  { name: 0, files: files[0] },
  { name: 'm1', files: files.m1 },
  { name: 'm2', files: files.m2 },
  { name: 't1', parents: [fork], files: files.t1, branch: 'topic' },
  { name: 't2', files: files.t2, branch: 'topic' },
  { name: 't3', files: files.t3, branch: 'topic' },
  { name: 'merge', parents: ['m2', 't3'], files: files.merge },
  { name: 'm3', files: files.m3 },
  { name: 'm4' },
];

describe('history', () => {
  it.each([
    ['mainline', 't2'],
    ['all', 't2'],
    ['first-parent', 'merge'],
  ])('%s names %s for a bug on a merged branch', async (history, culprit) => {
    const repository = repositoryOf(withTopic({ t2: BUG }));
    const result = await quickHunt(repository, { history });
    expect(result).toMatchObject({ code: 0, culprit });
    expect(result.report.culprit.mergedBy).toBe(culprit === 't2' ? repository.ids.merge : undefined);
  });

  it.each(['mainline', 'all', 'first-parent'])(
    '%s names the merge of a branch that is older than the feature',
    async (history) => {
      const repository = repositoryOf(withTopic({ 0: { feature: '' }, t2: BUG }, 'old'));
      const result = await quickHunt(repository, { history, run: FEATURE_TEST });
      expect(result.culprit).toBe('merge');
      expect(readable(result.report)).toContain('This is a merge');
    },
  );

  it.each(['mainline', 'all'])('%s is not misled by such a branch when the bug is elsewhere', async (history) => {
    const repository = repositoryOf(withTopic({ 0: { feature: '' }, m3: BUG }, 'old'));
    expect((await quickHunt(repository, { history, run: FEATURE_TEST })).culprit).toBe('m3');
  });

  it('mainline does not blame unfinished work that its branch mended', async () => {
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
    expect((await quickHunt(repositoryOf(withTopic(files)), { history, good: 't1' })).culprit).toBe(culprit);
  });

  it.each(['mainline', 'first-parent', 'all'])(
    '%s follows good where the first-parent line predates the feature',
    async (history) => {
      const repository = repositoryOf(withTopic({ t1: { feature: '' }, t3: BUG }));
      expect((await quickHunt(repository, { history, good: 't1', run: FEATURE_TEST })).culprit).toBe('t3');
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
    expect((await quickHunt(repository, { history })).culprit).toBe('c');
  });

  it.each([
    ['mainline', TEST, 'i2'],
    ['all', TEST, 'i2'],
    ['mainline', FEATURE_TEST, 'import'],
  ])('%s works with imported history that has its own root', async (history, run, culprit) => {
    const imported = ['i1', 'i2', 'i3'].map((name) => ({
      name,
      branch: 'other',
      files: name === 'i2' ? BUG : {},
      ...(name === 'i1' && { parents: [] }),
    }));
    const repository = repositoryOf([
      { name: 0, files: { feature: '' } },
      { name: 1 },
      ...imported,
      { name: 'import', parents: [1, 'i3'] },
      { name: 2 },
    ]);
    expect((await quickHunt(repository, { history, run })).culprit).toBe(culprit);
  });

  it('all does not blame an imported root at which the test merely cannot pass', async () => {
    const imported = [1, 2, 3, 4, 5].map((n) => ({ name: `i${n}`, branch: 'other', ...(n === 1 && { parents: [] }) }));
    const repository = repositoryOf([
      { name: 0, files: { feature: '' } },
      ...imported,
      { name: 'import', parents: [0, 'i5'] },
    ]).extend(4, { 3: BUG });
    expect((await quickHunt(repository, { history: 'all', run: FEATURE_TEST })).culprit).toBe('3');
  });
});

describe('good commits', () => {
  const withRelease = (files) =>
    repositoryOf([
      { name: 0 },
      { name: 'base', files: files.base },
      { name: 'release', branch: 'release', files: files.release },
      { name: 1, parents: ['base'], files: files[1] },
    ]).extend(4, files);

  it('may be several', async () => {
    const result = await quickHunt(repositoryOf(withTopic({ t3: BUG })), { good: ['m2', 't1'] });
    expect(result).toMatchObject({ culprit: 't3', report: { range: { suspects: 5 } } });
    expect(result.calls.slice(0, 3)).toEqual(['m4', 'm2', 't1']);
  });

  it('on a branch never merged back have their merge base tested first', async () => {
    const result = await quickHunt(withRelease({ 3: BUG }), { good: 'release' });
    expect(result.culprit).toBe('3');
    expect(result.calls.slice(0, 3)).toEqual(['5', 'release', 'base']);
  });

  it('give bad-merge-base where the fix is on their side', async () => {
    const result = await quickHunt(withRelease({ base: BUG, release: { bug: null } }), { good: 'release' });
    expect(result).toMatchObject({ status: 'bad-merge-base', code: 1 });
    expect(readable(result.report)).toContain('fixed on the good side only');
  });

  it('go on past a skipped merge base, and say so', async () => {
    const repository = withRelease({ base: { broken: '' }, release: { broken: null }, 1: { broken: null }, 3: BUG });
    const result = await quickHunt(repository, { good: 'release', run: `[ ! -e broken ] || exit 125; ${TEST}` });
    expect(result.culprit).toBe('3');
    expect(readable(result.report)).toContain('so the bug may lie before it');
  });

  it('may be annotated tags, with HEAD detached', async () => {
    const repository = line(6, { 4: BUG });
    repository.git('tag', '-am', 'Release', 'v1.2', repository.ids[1]);
    repository.git('checkout', '--detach', 'HEAD~1');
    const before = repository.state();
    expect((await quickHunt(repository, { good: 'v1.2', bad: 'main' })).culprit).toBe('4');
    expect(repository.state()).toEqual(before);
  });

  it.each([
    ['false', 'good-fails'],
    ['true', 'not-reproduced'],
    ['[ $((CALL % 3)) = 0 ]', 'flaky'],
  ])('may equal bad: %s is %s', async (run, status) => {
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
      run: `if [ -e bug ] && [ $CALL != 2 ] && ${sometimes(80)}; then exit 1; fi`,
    });
    expect(result.culprit).toBe('12');
  });
});

describe('a shallow clone', () => {
  it.each([
    ['an id', (ids) => ids[10]],
    ['a short id', (ids) => ids[10].slice(0, 9)],
    ['a tag', () => 'v1'],
    ['a branch', () => 'origin/stable'],
    ['HEAD~40', () => 'HEAD~40'],
    ['nothing', () => null],
  ])('is deepened no further than needed when good is %s', async (_, good) => {
    const origin = repositoryOf(Array.from({ length: 200 }, (_, n) => ({ name: `old${n}`, bare: true }))).extend(51, {
      30: BUG,
    });
    origin.git('tag', '-am', 'Release', 'v1', origin.ids[10]);
    origin.git('branch', 'stable', origin.ids[10]);
    const clone = origin.clone('--depth=1', '--no-tags');
    const before = clone.state();
    expect((await quickHunt(clone, { good: good(origin.ids) })).culprit).toBe('30');
    expect(Number(clone.git('rev-list', '--count', 'HEAD'))).toBeLessThan(200);
    expect(clone.state()).toEqual(before);
  });

  it('does not take commits from before good for suspects, where a branch forked long ago', async () => {
    const origin = line(50)
      .add([
        { name: 'topic', parents: [3], branch: 'topic' },
        { name: 'merge', parents: [50, 'topic'] },
      ])
      .extend(2, { 52: BUG });
    const result = await quickHunt(origin.clone('--depth=1'), { good: 49, history: 'all' });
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

  it('paths does not blame a neighbour for a commit outside them', async () => {
    const result = await quickHunt(line(32, { ...touching, 16: BUG }), { paths: 'lib' });
    expect(result).toMatchObject({ status: 'ambiguous', candidates: expect.arrayContaining(['16']) });
    expect(result.candidates).not.toContain('20');
  });

  it('skip takes commits and ranges, and never tests them', async () => {
    const result = await quickHunt(line(12, { 6: BUG }), { skip: ['HEAD~8..HEAD~6', 7] });
    expect(result).toMatchObject({ status: 'ambiguous', candidates: ['5', '6', '7', '8'] });
    expect(result.calls.filter((commit) => ['5', '6', '7'].includes(commit))).toEqual([]);
  });
});

describe('wrong input', () => {
  it.each([
    [{ good: 'nonsense' }, /^good: "nonsense" is not a commit/],
    [{ good: 'HEAD~99' }, /^good: "HEAD~99" is not a commit/],
    [{ good: 'HEAD^{tree}' }, /^good: .* is not a commit/],
    [{ bad: '--output=x' }, /^bad: "--output=x" is not a revision/],
    [{ good: 3, bad: 1 }, /^good: .* Swap good and bad/],
    [{ good: 'stranger' }, /^good: .* no history in common/],
    [{ skip: 'a..b' }, /^skip: "a" is not a commit/],
    [{ fixes: 'nonsense' }, /^fixes: "nonsense" is not a commit/],
    [{ carry: 'absent.js' }, /^carry: "absent.js" is not in the bad commit/],
    [{ paths: ':(junk)x' }, /^paths: /],
    [{ 'working-directory': 'absent' }, /^working-directory: "absent" is no folder/],
    [{ shell: 'fish' }, /^shell: "fish" is not known/],
    [{ shell: 'absent-shell {0}' }, /^shell: "absent-shell" was not found/],
    [{ replay: 'absent.log' }, /^replay: "absent.log" cannot be read/],
    [{ state: 'notes.txt' }, /^state: .* cannot be used as a folder/],
    [{ 'failure-pattern': '(' }, /^failure-pattern: "\(" is not a JavaScript regular expression/],
    [{ 'metric-pattern': '(\\d+)', good: null }, /^good: is needed with metric-pattern/],
  ])('%j gets one message before any test, and changes nothing', async (options, message) => {
    const repository = repositoryOf([
      { name: 'stranger', branch: 'other' },
      { name: 0, parents: [] },
    ])
      .extend(3)
      .write({ 'notes.txt': 'mine' });
    const before = repository.state();
    const result = await quickHunt(repository, options);
    expect(result).toMatchObject({ code: 2, calls: [], stdout: '', stderr: expect.stringMatching(/^firstbad: .*\n$/) });
    expect(result.stderr.slice('firstbad: '.length)).toMatch(message);
    expect(repository.state()).toEqual(before);
  });

  it('outside a repository says so', async () => {
    expect(await quickHunt(new Repository())).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('is not in a git checkout'),
    });
  });
});
