import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { graphOf, lineShape } from '../../bench/shapes.ts';
import { halvingScores } from '../../src/engine/choice.ts';
import { decide } from '../../src/engine/decide.ts';
import { Graph } from '../../src/engine/graph.ts';
import { Git } from '../../src/git/git.ts';
import { readRange } from '../../src/git/history.ts';
import { repositoryOf } from '../support/repository.js';
import { playSearch } from '../support/search.js';

const scoresOf = (graph) => {
  const scores = halvingScores(graph, new Array(graph.size).fill(1));
  return Object.fromEntries(graph.commits.map(({ id }, number) => [id, scores[number]]));
};
const firstChoice = (graph) => {
  const ends = [
    { commit: graph.range.bad, verdict: 'bad' },
    { commit: '0', verdict: 'good' },
  ];
  return decide({ graph, history: 'all', confidence: 0.99 }, ends).commits[0];
};
const steady =
  (graph, culprit, skipped = []) =>
  (commit) =>
    skipped.includes(commit) ? 'skip' : graph.includes(commit, culprit) ? 'bad' : 'good';

/** Graphs with merges, octopus merges and roots of their own. The last commit gathers every loose end. */
const shapes = fc
  .array(fc.array(fc.nat(), { maxLength: 3, size: 'max' }), { minLength: 1, maxLength: 30, size: 'max' })
  .map((picks) => {
    const shape = picks.map((numbers, index) => [
      ...new Set(numbers.map((number) => index - (number % Math.min(index + 1, 6)))),
    ]);
    shape[0] = [0];
    const loose = shape.map((_, index) => index + 1).filter((commit) => !shape.flat().includes(commit));
    return [...shape, loose];
  });

describe('the base algorithm', () => {
  it('scores two lines that merge', () => {
    const graph = graphOf([[0], [1], [2], [0], [4], [3, 5], [6], [7]]);
    expect(Object.values(scoresOf(graph))).toEqual([1, 2, 3, 1, 2, 2, 1, 0]);
    expect(firstChoice(graph)).toBe('3');
  });

  it('scores a line that forks and merges', () => {
    const graph = graphOf([...lineShape(10), [6], [11], [12], [13], [10, 14]]);
    expect(Object.values(scoresOf(graph))).toEqual([1, 2, 3, 4, 5, 6, 7, 7, 6, 5, 7, 7, 6, 5, 0]);
    expect(['7', '8', '11', '12']).toContain(firstChoice(graph));
  });

  it(
    'agrees with git rev-list --bisect-all on random graphs with several good commits',
    { tags: ['slow'] },
    async () => {
      const property = fc.asyncProperty(shapes, fc.nat(), async (shape, pick) => {
        const repository = repositoryOf(
          [[], ...shape].map((parents, name) => ({ name, parents, files: { [name]: 'x' } })),
        );
        const { ids } = repository;
        const goods = [...new Set([ids[0], ids[pick % Math.ceil(shape.length / 2)]])];
        const byGit = repository.git('rev-list', '--bisect-all', ids[shape.length], '--not', ...goods);
        const expected = Object.fromEntries(
          [...byGit.matchAll(/^(\w+) \(.*dist=(\d+)\)$/gm)].map(([, id, score]) => [id, Number(score)]),
        );
        expect(scoresOf(new Graph(await readRange(new Git(repository.path), ids[shape.length], goods)))).toEqual(
          expected,
        );
      });
      await fc.assert(property, { seed: 1, numRuns: 40 });
    },
  );

  it('chooses a commit with the highest score', () => {
    const property = fc.property(shapes, (shape) => {
      const scores = scoresOf(graphOf(shape));
      expect(scores[firstChoice(graphOf(shape))]).toBe(Math.max(...Object.values(scores)));
    });
    fc.assert(property, { seed: 2, numRuns: 200 });
  });
});

describe('a planted culprit', () => {
  const planted = fc
    .tuple(shapes, fc.nat())
    .map(([shape, pick]) => ({ graph: graphOf(shape), culprit: String(1 + (pick % shape.length)) }));
  const slots = fc.constantFrom(1, 1, 3, 7);

  it('is found with history: all', () => {
    const property = fc.property(planted, slots, ({ graph, culprit }, slots) => {
      const { outcome } = playSearch({ graph, history: 'all' }, steady(graph, culprit), { slots });
      expect(outcome).toMatchObject({ status: 'found', culprit });
    });
    fc.assert(property, { seed: 3, numRuns: 400 });
  });

  it('is found with history: mainline, or its merge is where its branch has no passing start', () => {
    const property = fc.property(planted, slots, ({ graph, culprit }, slots) => {
      const { outcome } = playSearch({ graph, history: 'mainline' }, steady(graph, culprit), { slots });
      expect(outcome.status).toBe('found');
      if (outcome.culprit === culprit) return;
      const [, ...tips] = graph.parentsOf(outcome.culprit);
      const starts = tips.filter((tip) => graph.includes(tip, culprit)).flatMap((tip) => graph.firstParentLine(tip));
      expect(starts.filter((start) => graph.includes(start, culprit))).not.toEqual([]);
      expect(graph.parentsOf(culprit).length === 0 || starts.length > 1).toBe(true);
    });
    fc.assert(property, { seed: 4, numRuns: 400 });
  });

  it('shows as the first mainline commit that holds it with history: first-parent', () => {
    const property = fc.property(planted, ({ graph, culprit }) => {
      const mainline = graph.firstParentLine(graph.range.bad);
      fc.pre(graph.parentsOf(mainline[0])[0] === '0');
      const { outcome, observations } = playSearch({ graph, history: 'first-parent' }, steady(graph, culprit));
      expect(outcome.culprit).toBe(mainline.find((commit) => graph.includes(commit, culprit)));
      expect(['0', ...mainline]).toEqual(expect.arrayContaining(observations.map(({ commit }) => commit)));
    });
    fc.assert(property, { seed: 5, numRuns: 200 });
  });

  it('is among the candidates when commits are skipped, and no skipped commit is tried twice', () => {
    const property = fc.property(planted, fc.array(fc.nat(30), { maxLength: 15 }), ({ graph, culprit }, picks) => {
      const skipped = picks.map(String).filter((commit) => commit !== '0' && commit !== graph.range.bad);
      const { outcome, observations } = playSearch({ graph, history: 'all' }, steady(graph, culprit, skipped));
      expect(outcome.candidates ?? [outcome.culprit]).toContain(culprit);
      const skips = observations.filter(({ verdict }) => verdict === 'skip').map(({ commit }) => commit);
      expect(skips).toEqual([...new Set(skips)]);
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });

  it('is chosen for in the same way whatever the order of the observations', () => {
    const property = fc.property(planted, fc.nat(8), ({ graph, culprit }, count) => {
      const search = { graph, history: 'mainline', confidence: 0.99 };
      const observations = playSearch(search, steady(graph, culprit)).observations.slice(0, count);
      expect(decide(search, observations.toReversed())).toEqual(decide(search, observations));
    });
    fc.assert(property, { seed: 7, numRuns: 100 });
  });
});
