import { describe, expect, it } from 'vitest';
import { FLAKY_ROWS, measureFlakyRow, measureShift } from '../../bench/accuracy.js';
import { measureGraph, measureRounds } from '../../bench/graphs.js';
import { graphOf, lineShape, mean, mergeHeavyShape, seeded, simulate } from '../../bench/simulation.js';

// A small, seeded version of the benchmark. Its bounds leave room for the noise of so few trials.
describe('the belief', () => {
  it.each(FLAKY_ROWS)('is right for a test that fails at $after after the culprit and $before before it', (row) => {
    const { wrong, right, searchRuns } = measureFlakyRow(row, 200);
    expect(wrong).toBeLessThanOrEqual(0.03);
    expect(right).toBeGreaterThanOrEqual(0.96);
    expect(searchRuns).toBeLessThanOrEqual(row.mostRuns * 1.1);
  });

  it('takes 12 runs for a steady test on 64 commits, over all culprits', () => {
    const graph = graphOf(lineShape(64));
    const runs = graph.commits.map(
      ({ id }) => simulate({ graph }, (commit) => (graph.includes(commit, id) ? 'bad' : 'good')).runs,
    );
    expect(mean(runs)).toBeLessThanOrEqual(12);
  });

  it('spends more runs for a higher confidence', () => {
    const [usual, strict] = [0.99, 0.9999].map((confidence) =>
      simulate({ graph: graphOf(lineShape(64)), confidence }, (commit) => (commit >= 20 ? 'bad' : 'good')),
    );
    expect(strict.outcome.confidence).toBeGreaterThanOrEqual(0.9999);
    expect(strict.runs).toBeGreaterThan(usual.runs);
  });

  it('finds a shift in a number, and none where there is none', () => {
    expect(measureShift(0.1, 150).right).toBeGreaterThanOrEqual(0.97);
    expect(measureShift(0, 150).wrong).toBeLessThanOrEqual(0.02);
  });
});

describe('runs', () => {
  it('are at most two more among merges than on a line', () => {
    const { runs, lineRuns, right } = measureGraph(mergeHeavyShape(500, seeded(1)), 60);
    expect(right).toBe(60);
    expect(runs).toBeLessThanOrEqual(lineRuns + 2);
  });

  it('are few beside a long untestable stretch', () => {
    const graph = graphOf(lineShape(256));
    const random = seeded(1);
    const hunts = Array.from({ length: 100 }, () => {
      const start = 1 + random.below(136);
      const pick = 1 + random.below(135);
      const culprit = pick < start ? pick : pick + 121;
      const hunt = simulate({ graph }, (commit) =>
        commit >= start && commit < start + 120 ? 'skip' : commit >= culprit ? 'bad' : 'good',
      );
      expect(hunt.outcome.culprit).toBe(String(culprit));
      return hunt.runs;
    });
    // One more goes to the revert check.
    expect(mean(hunts)).toBeLessThanOrEqual(17);
  });

  it('on 15 runners narrow 4,096 commits in three rounds and confirm in one', () => {
    expect(measureRounds(4096, 15, 8)).toEqual({ search: 3, confirm: 1, right: true });
  });
});
