// @module-tag slow
import { describe, expect, it } from 'vitest';
import { quickHunt } from '../support/cli.js';
import { twoSides } from '../support/histories.js';
import { readable } from '../support/pages.js';
import { BUG, line, repositoryOf, TEST } from '../support/repository.js';

const SKIPPING = `[ ! -e broken ] || exit 125; ${TEST}`;
const STRETCH = { 4: { broken: '' }, 12: { broken: null } };

/** Hunts, and checks that no ref, file or commit is left behind. */
async function huntCleanly(repository, options) {
  const commits = () => repository.git('cat-file', '--batch-all-objects', '--batch-check').match(/ commit /g).length;
  const before = [repository.state(), commits()];
  const result = await quickHunt(repository, options);
  expect([repository.state(), commits()]).toEqual(before);
  return result;
}

describe('an untestable stretch', () => {
  it('is tested with fixes applied where they are missing', async () => {
    const repository = line(16, { ...STRETCH, 8: BUG });
    const { culprit, report } = await huntCleanly(repository, { run: SKIPPING, fixes: 12 });
    expect(culprit).toBe('8');
    expect(report.observations.filter(({ verdict }) => verdict === 'skip')).toEqual([]);
    expect(report.observations.find(({ commit }) => commit === repository.ids[16]).applied).toBeUndefined();
    expect(readable(report)).toContain('Commit 12 applied:');
  });

  it('takes a fix from a branch that a shallow clone lacks, and passes over one that conflicts', async () => {
    const origin = line(8, { 0: { config: 'a' }, 3: { broken: '' }, 6: { config: 'b', ...BUG } }).add([
      { name: 'clashing', parents: [0], files: { config: 'c' }, branch: 'clashing' },
      { name: 'fix', parents: [3], files: { broken: null }, branch: 'fix' },
    ]);
    expect((await quickHunt(origin.clone('--depth=1'), { run: SKIPPING, fixes: ['clashing', 'fix'] })).culprit).toBe(
      '6',
    );
  });

  it('is repaired unasked with the commit that ends it', { tags: ['tour'] }, async () => {
    const result = await huntCleanly(line(16, { ...STRETCH, 8: BUG }), { run: SKIPPING });
    expect(result.culprit).toBe('8');
    expect(readable(result.report)).toMatch(/git cherry-pick --no-commit[^]*Commit 12 applied:/);
  });
});

describe('refs/replace', () => {
  /** Commits 4 to 7 are broken. Their repaired twins lead up to one that stands in for commit 7. */
  function repaired(ref, message = (n) => `Commit ${n}`) {
    const repository = line(10, { 4: { broken: '' }, 6: BUG, 8: { broken: null } });
    repository.add(
      [4, 5, 6, 7].map((n) => ({
        name: `r${n}`,
        message: message(n),
        branch: 'repair',
        files: n === 6 ? BUG : {},
        ...(n === 4 && { parents: [3] }),
      })),
    );
    repository.git('update-ref', `${ref}/${repository.ids[7]}`, repository.ids.r7);
    repository.git('branch', '-D', 'repair');
    return repository;
  }

  it.each(['refs/replace', 'refs/replace/bisect'])(
    'under %s is honoured, and the real commit is named',
    async (ref) => {
      const repository = repaired(ref);
      const result = await huntCleanly(repository, { run: SKIPPING });
      expect(result.culprit).toBe('6');
      expect(result.report.observations.filter(({ verdict }) => verdict === 'skip')).toEqual([]);
      for (const name of ['r4', 'r5', 'r6', 'r7']) expect(result.stdout).not.toContain(repository.ids[name]);
    },
  );

  it('is fetched from the remote, and not kept', async () => {
    const clone = repaired('refs/replace/bisect').clone('--depth=1');
    const before = clone.state();
    const result = await quickHunt(clone, { run: SKIPPING });
    expect(result.culprit).toBe('6');
    expect(result.report.observations.filter(({ mend }) => mend)).toEqual([]);
    expect(clone.state()).toEqual(before);
  });

  it('gives the real commits as candidates where a repaired one matches none', async () => {
    const result = await quickHunt(
      repaired('refs/replace', (n) => `Other ${n}`),
      { run: SKIPPING },
    );
    expect(result).toMatchObject({ status: 'ambiguous', candidates: ['4', '5', '6'] });
  });
});

describe('carry', () => {
  const history = { 0: { 'tests/old.sh': 'exit 1' }, 5: BUG, 14: { 'tests/sum.sh': TEST, 'tests/old.sh': null } };
  const run = 'for test in tests/*.sh; do sh "$test"; done';

  it('takes a folder from the bad commit into every commit, exactly', async () => {
    expect((await huntCleanly(line(16, history), { run, carry: 'tests' })).culprit).toBe('5');
  });
});

describe('metric-pattern', () => {
  const options = { 'metric-pattern': 'took (\\S+) ms' };

  it('never measures two commits at once', { tags: ['tour'] }, async () => {
    const run = 'mkdir "$SCRATCH/busy" || exit 200; sleep 0.05; echo "took $(cat cost) ms"; rmdir "$SCRATCH/busy"';
    expect(
      (await quickHunt(line(8, { 0: { cost: '10' }, 5: { cost: '20' } }), { ...options, run, jobs: 4 })).culprit,
    ).toBe('5');
  });
});

describe('a merge whose parents both pass', () => {
  const merged = (files) => repositoryOf(twoSides(files));

  it('is a clash of meaning with a commit on each side', async () => {
    const repository = merged({ m2: { renamed: '' }, t2: { caller: '' } });
    const { culprit, report } = await huntCleanly(repository, { run: '[ ! -e renamed ] || [ ! -e caller ]' });
    expect(culprit).toBe('merge');
    expect(report.culprit.clash).toEqual({
      kind: 'meaning',
      mainCommit: repository.ids.m2,
      sideCommit: repository.ids.t2,
    });
    expect(readable(report)).toMatch(/Each side works alone[^]*git revert -m 1/);
  });

  it.each([
    ['conflict-resolution', { m2: { shared: 'ours' }, t2: { shared: 'theirs' }, merge: BUG }],
    ['edited-merge', { merge: BUG }],
  ])('is told from a bad %s', async (kind, files) => {
    expect(await huntCleanly(merged(files))).toMatchObject({
      culprit: 'merge',
      report: { culprit: { clash: { kind } } },
    });
  });
});
