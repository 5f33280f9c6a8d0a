import { mean, repeat, seeded } from './random.ts';
import { lineShape, plant, type Shape } from './shapes.ts';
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
  const huntsOn = (history: Shape, random = seeded(4)) =>
    repeat(trials, () => huntSteady(history, 1 + random.below(history.length)));
  const hunts = await huntsOn(shape);
  return {
    runs: mean(hunts.map(({ runs }) => runs)),
    right: hunts.filter(({ right }) => right).length,
    lineRuns: mean((await huntsOn(lineShape(shape.length))).map(({ runs }) => runs)),
  };
}

/** Every commit of a line as the culprit of a steady test. */
export const measureEveryCulprit = (size: number) => repeat(size, (index) => huntSteady(lineShape(size), index + 1));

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
