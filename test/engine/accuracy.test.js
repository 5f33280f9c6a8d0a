import { describe, expect, it } from 'vitest';
import { FLAKY_ROWS, measureFlakyRow, measureShift } from '../../bench/accuracy.ts';
import { measureGraph, measureRounds } from '../../bench/graphs.ts';
import { mean, seeded } from '../../bench/random.ts';
import { graphOf, lineShape, mergeHeavyShape } from '../../bench/shapes.ts';
import { playSearch } from '../support/search.js';

/** The mean runs of a whole hunt in version 1.0, for each of FLAKY_ROWS. */
const RELEASED_RUNS = [12.9, 18.4, 52.9, 18.4, 39.3, 27.4];

// A small, seeded version of the benchmark. Its bounds leave room for the noise of so few trials.
describe('the belief', () => {
  it.each(FLAKY_ROWS.map((rates, row) => ({ ...rates, releasedRuns: RELEASED_RUNS[row] })))(
    'is right for a test that fails at $after after the culprit and $before before it',
    async (row) => {
      const { wrong, right, runs } = await measureFlakyRow(row, 100);
      expect(wrong).toBeLessThanOrEqual(0.03);
      expect(right).toBeGreaterThanOrEqual(0.96);
      expect(runs).toBeLessThanOrEqual(row.releasedRuns * 1.1);
    },
  );

  it('takes 12 runs for a steady test on 64 commits, over all culprits', () => {
    const graph = graphOf(lineShape(64));
    const runs = graph.commits.map(
      ({ id }) => playSearch({ graph }, (commit) => (graph.includes(commit, id) ? 'bad' : 'good')).runs,
    );
    expect(mean(runs)).toBeLessThanOrEqual(12);
  });

  it('spends more runs for a higher confidence', () => {
    const [usual, strict] = [0.99, 0.9999].map((confidence) =>
      playSearch({ graph: graphOf(lineShape(64)), confidence }, (commit) => (commit >= 20 ? 'bad' : 'good')),
    );
    expect(strict.outcome.confidence).toBeGreaterThanOrEqual(0.9999);
    expect(strict.runs).toBeGreaterThan(usual.runs);
  });

  it('finds a shift in a number, and none where there is none', async () => {
    expect((await measureShift(0.1, 100)).right).toBeGreaterThanOrEqual(0.97);
    expect((await measureShift(0, 50)).wrong).toBeLessThanOrEqual(0.02);
  });
});

describe('runs', () => {
  it('are at most two more among merges than on a line', async () => {
    const { runs, lineRuns, right } = await measureGraph(mergeHeavyShape(500, seeded(1)), 20);
    expect(right).toBe(20);
    expect(runs).toBeLessThanOrEqual(lineRuns + 2);
  });

  it('are few beside a long untestable stretch', () => {
    const graph = graphOf(lineShape(256));
    const random = seeded(1);
    const hunts = Array.from({ length: 100 }, () => {
      const start = 1 + random.below(136);
      const pick = 1 + random.below(135);
      const culprit = pick < start ? pick : pick + 121;
      const hunt = playSearch({ graph }, (commit) =>
        commit >= start && commit < start + 120 ? 'skip' : commit >= culprit ? 'bad' : 'good',
      );
      expect(hunt.outcome.culprit).toBe(String(culprit));
      return hunt.runs;
    });
    // One more goes to the revert check.
    expect(mean(hunts)).toBeLessThanOrEqual(17);
  });

  it('on 15 runners narrow 4,096 commits in three rounds and confirm in one', async () => {
    expect(await measureRounds(4096, 15, 3)).toEqual({ search: 3, confirm: 1, right: true });
  });
});
