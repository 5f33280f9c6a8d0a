import { describe, expect, it } from 'vitest';
import { renderMarkdown } from '../../src/report/markdown.ts';
import { quickHunt, sometimes } from '../support/cli.js';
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

  it('is mended unasked with the commit that ends it', async () => {
    const result = await huntCleanly(line(16, { ...STRETCH, 8: BUG }), { run: SKIPPING });
    expect(result.culprit).toBe('8');
    expect(readable(result.report)).toMatch(/git cherry-pick --no-commit[^]*Commit 12 applied:/);
  });

  it('is mended without trying each of its commits first', async () => {
    const result = await quickHunt(line(128, { 10: { broken: '' }, 70: BUG, 110: { broken: null } }), {
      run: SKIPPING,
    });
    expect(result.culprit).toBe('70');
    expect(result.calls.length).toBeLessThan(35);
  });

  it.each([
    ['the mend is the culprit', { ...STRETCH, 12: { broken: null, ...BUG } }],
    ['its first commit is the culprit, which looks the same', { ...STRETCH, 4: { broken: '', ...BUG } }],
  ])('stays ambiguous when %s', async (_, history) => {
    const result = await huntCleanly(line(16, history), { run: SKIPPING });
    expect(result).toMatchObject({
      status: 'ambiguous',
      code: 1,
      candidates: ['4', '5', '6', '7', '8', '9', '10', '11', '12'],
    });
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

  it('does not walk back from a good commit that the user gave', async () => {
    expect((await quickHunt(line(16, history), { run, carry: 'tests', good: 10 })).status).toBe('good-fails');
  });
});

describe('metric-pattern', () => {
  const options = { 'metric-pattern': 'took (\\S+) ms', confidence: 0.99 };
  const noisy = `n=$(($(cat cost) + (CALL * 37) % 7)); if ${sometimes(5)}; then n=$((n * 2)); fi; echo "took $n ms"`;

  it('finds a shift under noise, and shows before, after and a chart', async () => {
    const { culprit, report } = await quickHunt(line(16, { 0: { cost: '100' }, 11: { cost: '112' } }), {
      ...options,
      run: noisy,
    });
    expect(culprit).toBe('11');
    expect(report.metric.before.median).toBeCloseTo(103, -1);
    expect(readable(report)).toMatch(/the number was 10\d\S* ± \S+ \(\d+ runs\) before it and is 11\d\S* ± /);
    expect(renderMarkdown(report, {}, Infinity).body).toMatch(/```mermaid\n.*\nxychart-beta\n/);
  });

  it('finds a drop too, in any spelling', async () => {
    const result = await quickHunt(line(8, { 0: { cost: '1,234.5' }, 3: { cost: '1.2e3' } }), {
      ...options,
      run: 'echo "took $(cat cost) ms"',
    });
    expect(result).toMatchObject({
      culprit: '3',
      report: { metric: { before: { median: 1234.5 }, after: { median: 1200 } } },
    });
  });

  it('reports no real difference as not-reproduced', async () => {
    expect((await quickHunt(line(16, { 0: { cost: '100' } }), { ...options, run: noisy })).status).toBe(
      'not-reproduced',
    );
  });

  it('blames nobody for a drift', async () => {
    const result = await quickHunt(line(16), {
      ...options,
      run: 'echo "took $(find work -type f | wc -l | tr -d " ") ms"',
    });
    expect(result.report.result).toMatchObject({ status: 'ambiguous', cause: 'gradual' });
  });

  it.each([
    ['', 'its output has no match for metric-pattern'],
    ['1,234', 'ambiguous or unreadable: 1,234'],
  ])('skips output with "%s" for a number, and says why', async (cost, reason) => {
    const result = await quickHunt(line(8, { 0: { cost: '10' }, 4: { cost }, 5: { cost: '10' }, 7: { cost: '20' } }), {
      ...options,
      run: 'echo "took $(cat cost) ms"',
    });
    expect(result.culprit).toBe('7');
    expect(readable(result.report)).toContain(reason);
  });

  it('never measures two commits at once', async () => {
    const run = 'mkdir "$SCRATCH/busy" || exit 200; sleep 0.05; echo "took $(cat cost) ms"; rmdir "$SCRATCH/busy"';
    expect(
      (await quickHunt(line(8, { 0: { cost: '10' }, 5: { cost: '20' } }), { ...options, run, jobs: 4 })).culprit,
    ).toBe('5');
  });
});

describe('a merge whose parents both pass', () => {
  const merged = (files) =>
    repositoryOf([
      { name: 0, files: { shared: 'base' } },
      ...['m1', 'm2', 'm3'].map((name) => ({ name, files: files[name] })),
      ...['t1', 't2', 't3'].map((name) => ({
        name,
        files: files[name],
        branch: 'topic',
        ...(name === 't1' && { parents: [0] }),
      })),
      { name: 'merge', parents: ['m3', 't3'], files: files.merge },
      { name: 'after' },
    ]);

  it.each(['mainline', 'all'])(
    'is a clash of meaning with a commit on each side, under history: %s',
    async (history) => {
      const repository = merged({ m2: { renamed: '' }, t2: { caller: '' } });
      const { culprit, report } = await huntCleanly(repository, {
        history,
        run: '[ ! -e renamed ] || [ ! -e caller ]',
      });
      expect(culprit).toBe('merge');
      expect(report.culprit.clash).toEqual({
        kind: 'meaning',
        mainCommit: repository.ids.m2,
        sideCommit: repository.ids.t2,
      });
      expect(readable(report)).toMatch(/Each side works alone[^]*git revert -m 1/);
    },
  );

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
