import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { graphOf, lineShape, mean, mergeHeavyShape, seeded, simulate, simulateHunt } from './simulation.js';

/** Each .txt.gz in the folder has a line for each commit with its parents' line numbers. Without one, graphs are generated. */
export function loadShapes(folder) {
  if (!folder)
    return [839, 7757, 74_373].map((size) => ({
      name: `generated-${size}`,
      shape: mergeHeavyShape(size, seeded(size)),
    }));
  const shapes = readdirSync(folder)
    .filter((file) => file.endsWith('.txt.gz'))
    .map((file) => {
      const lines = gunzipSync(readFileSync(join(folder, file)))
        .toString()
        .replace(/\n$/, '')
        .split('\n');
      return {
        name: file.replace('.txt.gz', ''),
        shape: lines.map((line) => line.split(' ').filter(Boolean).map(Number)),
      };
    });
  return shapes.sort((a, b) => a.shape.length - b.shape.length);
}

export function measureGraph(shape, trials) {
  const hunts = (graph) => {
    const random = seeded(4);
    return Array.from({ length: trials }, () => {
      const culprit = String(1 + random.below(shape.length));
      const { outcome, runs } = simulateHunt(graph, { culprit, after: 1, before: 0 }, random);
      return { runs, right: outcome.culprit === culprit };
    });
  };
  const real = hunts(graphOf(shape));
  return {
    runs: mean(real.map(({ runs }) => runs)),
    right: real.filter(({ right }) => right).length,
    lineRuns: mean(hunts(graphOf(lineShape(shape.length))).map(({ runs }) => runs)),
  };
}

/** Every commit of a line as the culprit of a steady test. */
export function measureEveryCulprit(size) {
  const graph = graphOf(lineShape(size));
  return graph.commits.map(({ id: culprit }) => {
    const { outcome, runs } = simulateHunt(graph, { culprit, after: 1, before: 0 }, () => 0.5);
    return { runs, right: outcome.culprit === culprit };
  });
}

/** The most rounds of each kind that any of the sampled culprits takes on many runners. */
export function measureRounds(size, runners, trials) {
  const graph = graphOf(lineShape(size));
  const random = seeded(5);
  const culprits = [1, size, ...Array.from({ length: trials }, () => 1 + random.below(size))];
  const hunts = culprits.map((culprit) =>
    simulate({ graph }, (commit) => (commit >= culprit ? 'bad' : 'good'), {
      capacity: { slots: runners, endsMayWait: true },
    }),
  );
  const most = (counts) => Math.max(...hunts.map(({ rounds }) => rounds.filter(counts).length));
  return {
    search: most(({ phase }) => phase === 'narrowing'),
    confirm: most(({ phase }) => phase !== 'narrowing'),
    right: hunts.every(({ outcome }, index) => outcome.culprit === String(culprits[index])),
  };
}
