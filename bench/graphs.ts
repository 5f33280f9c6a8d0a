import { decide } from '../src/engine/decide.ts';
import type { Observation } from '../src/engine/evidence.ts';
import type { History } from '../src/engine/search.ts';
import { mean, repeat, seeded } from './random.ts';
import { graphOf, lineShape, plant, type Shape } from './shapes.ts';
import { simulate, simulateRounds } from './simulated/hunt.ts';
import type { Script } from './simulated/machine.ts';

const run: Script = ({ has }) => !has('bug');
const withBug = (shape: Shape, culprit: number) => plant(shape, { [culprit]: { bug: 'yes' } });

async function huntSteady(shape: Shape, culprit: number) {
  const hunt = await simulate(withBug(shape, culprit), { run });
  return { runs: hunt.report.runs, right: hunt.culprit === String(culprit) };
}

/** A steady test on a graph, and on a line of as many commits. */
export async function measureGraph(shape: Shape, trials: number) {
  const random = seeded(4);
  const hunts = await repeat(trials, () => huntSteady(shape, 1 + random.below(shape.length)));
  return {
    runs: mean(hunts.map(({ runs }) => runs)),
    right: hunts.filter(({ right }) => right).length,
    lineRuns: mean((await measureLine(shape.length, trials)).map(({ runs }) => runs)),
  };
}

/** A steady test on a line. */
export function measureLine(size: number, trials: number) {
  const random = seeded(4);
  return repeat(trials, () => huntSteady(lineShape(size), 1 + random.below(size)));
}

/** The most rounds that any of the sampled culprits takes on many runners. The search ends when two neighbours differ. */
export async function measureRounds(size: number, runners: number, trials: number) {
  const random = seeded(5);
  const culprits = [1, size, ...Array.from({ length: trials }, () => 1 + random.below(size))];
  const hunts = await repeat(culprits.length, async (index) => {
    const culprit = culprits[index]!;
    const repository = withBug(lineShape(size), culprit);
    const rounds = await simulateRounds(repository, { run, inputs: { jobs: runners } });
    const firstRoundAt = (name: number) =>
      1 + rounds.findIndex((runs) => runs.some(({ commit }) => commit === repository.ids[name]));
    const search = Math.max(...[culprit - 1, culprit].filter((name) => name > 0 && name < size).map(firstRoundAt));
    const last = await simulate(repository, { run, knownRuns: rounds.flat() });
    return { search, confirm: rounds.length - search, right: last.culprit === String(culprit) };
  });
  return {
    search: Math.max(...hunts.map(({ search }) => search)),
    confirm: Math.max(...hunts.map(({ confirm }) => confirm)),
    right: hunts.every(({ right }) => right),
  };
}

/** The longest that the engine takes over one choice in five searches, in seconds. */
export function measureSlowestStep(shape: Shape, history: History): number {
  const [graph, random] = [graphOf(shape), seeded(8)];
  let slowest = 0;
  for (let trial = 0; trial < 5; trial++) {
    const culprit = graph.idOf(random.below(graph.size));
    for (const observations: Observation[] = []; ;) {
      const began = performance.now();
      const decision = decide({ graph, history, confidence: 0.99 }, observations);
      slowest = Math.max(slowest, (performance.now() - began) / 1000);
      if (decision.kind === 'done') break;
      const commit = decision.commits[0]!;
      observations.push({ commit, verdict: graph.includes(commit, culprit) ? 'bad' : 'good' });
    }
  }
  return slowest;
}
