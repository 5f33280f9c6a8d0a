import { describe, expect, it } from 'vitest';
import { renderMarkdown } from '../../../src/report/writers/markdown.ts';
import { twoSides } from '../../support/histories.js';
import { readable } from '../../support/pages.js';
import { BUG, line, quickHunt, repositoryOf, SKIPPING, sometimes, TEST } from '../../support/simulated.js';

const STRETCH = { 4: { broken: '' }, 12: { broken: null } };

describe('an untestable stretch', () => {
  it('is repaired without trying each of its commits first', async () => {
    const result = await quickHunt(line(128, { 10: { broken: '' }, 70: BUG, 110: { broken: null } }), {
      run: SKIPPING,
    });
    expect(result.culprit).toBe('70');
    expect(result.calls.length).toBeLessThan(35);
  });

  it.each([
    ['the repair is the culprit', { ...STRETCH, 12: { broken: null, ...BUG } }],
    ['its first commit is the culprit, which looks the same', { ...STRETCH, 4: { broken: '', ...BUG } }],
  ])('stays ambiguous when %s', async (_, history) => {
    const result = await quickHunt(line(16, history), { run: SKIPPING });
    expect(result).toMatchObject({
      status: 'ambiguous',
      code: 1,
      candidates: ['4', '5', '6', '7', '8', '9', '10', '11', '12'],
    });
  });
});

it('carry does not walk back from a good commit that the user gave', async () => {
  const repository = line(16, { 5: BUG, 14: { 'tests/sum.sh': 'the usual test' } });
  const run = (seen) => !seen.has('tests/sum.sh') || TEST(seen);
  expect((await quickHunt(repository, { run, good: 10, inputs: { carry: 'tests' } })).status).toBe('good-fails');
});

describe('metric-pattern', () => {
  const options = { inputs: { 'metric-pattern': 'took (\\S+) ms', confidence: 0.99 } };
  const took = (number) => ({ code: 0, output: `took ${number} ms` });
  const exact = ({ read }) => took(read('cost'));
  const noisy = ({ call, read }) => took((Number(read('cost')) + ((call * 37) % 7)) * (sometimes(call, 5) ? 2 : 1));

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
      run: exact,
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
      run: ({ files }) => took(files.size),
    });
    expect(result.report.result).toMatchObject({ status: 'ambiguous', cause: 'gradual' });
  });

  it.each([
    ['', 'its output has no match for metric-pattern'],
    ['1,234', 'ambiguous or unreadable: 1,234'],
  ])('skips output with "%s" for a number, and says why', async (cost, reason) => {
    const result = await quickHunt(line(8, { 0: { cost: '10' }, 4: { cost }, 5: { cost: '10' }, 7: { cost: '20' } }), {
      ...options,
      run: exact,
    });
    expect(result.culprit).toBe('7');
    expect(readable(result.report)).toContain(reason);
  });
});

describe('a merge whose parents both pass', () => {
  it.each(['mainline', 'all'])(
    'is a clash of meaning with a commit on each side, under history: %s',
    async (history) => {
      const repository = repositoryOf(twoSides({ m2: { renamed: '' }, t2: { caller: '' } }));
      const { culprit, report } = await quickHunt(repository, {
        inputs: { history },
        run: ({ has }) => !has('renamed') || !has('caller'),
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
});
