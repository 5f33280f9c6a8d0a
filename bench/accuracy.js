import { decideShift } from '../src/engine/shift.ts';
import { CONFIDENCE, graphOf, lineShape, MAX_RUNS, mean, mergeHeavyShape, seeded, simulateHunt } from './simulation.js';

/** Failure rates after and before the culprit, and the mean runs to stay within. */
export const FLAKY_ROWS = [
  { after: 1, before: 0, mostRuns: 12 },
  { after: 0.9, before: 0, mostRuns: 17.3 },
  { after: 0.5, before: 0, mostRuns: 49.8 },
  { after: 1, before: 0.1, mostRuns: 16.6 },
  { after: 0.8, before: 0.1, mostRuns: 36.4 },
  { after: 0.3, before: 0.3, mostRuns: 60 },
];

const share = (items, test) => mean(items.map((item) => Number(test(item))));

function play(graph, rates, random) {
  const culprit = graph.idOf(random.below(graph.size));
  const hunt = simulateHunt(graph, { culprit, ...rates }, random);
  const truth = rates.after === rates.before ? undefined : culprit;
  const isWrong = (outcome) => outcome.status === 'found' && outcome.culprit !== truth;
  const right = truth ? hunt.outcome.culprit === truth : ['flaky', 'not-reproduced'].includes(hunt.outcome.status);
  return { ...hunt, right, wrong: isWrong(hunt.outcome), wrongUnchecked: isWrong(hunt.search.outcome) };
}

export function measureFlakyRow(rates, trials) {
  const graph = graphOf(lineShape(64));
  const random = seeded(1);
  const hunts = Array.from({ length: trials }, () => play(graph, rates, random));
  return {
    wrong: share(hunts, ({ wrong }) => wrong),
    wrongUnchecked: share(hunts, ({ wrongUnchecked }) => wrongUnchecked),
    right: share(hunts, ({ right }) => right),
    searchRuns: mean(hunts.map(({ search }) => search.runs)),
    runs: mean(hunts.map(({ runs }) => runs)),
  };
}

const between = (random, low, high) => low + (high - low) * random();

/** Rates drawn from ranges, so that none of them is on the model's grid. */
const KINDS_OF_TEST = {
  'after 0.7 to 1, before 0': (random) => ({ after: between(random, 0.7, 1), before: 0 }),
  'after 0.35 to 0.7, before 0': (random) => ({ after: between(random, 0.35, 0.7), before: 0 }),
  'after 0.75 to 1, before 0 to 0.2': (random) => ({
    after: between(random, 0.75, 1),
    before: between(random, 0, 0.2),
  }),
  'a mix: half steady, a fifth no culprit (0.05 to 0.8)': (random) => {
    const [kind, rate] = [random(), between(random, 0.05, 0.8)];
    if (kind < 0.7) return kind < 0.5 ? { after: 1, before: 0 } : { after: rate, before: rate };
    return { after: between(random, 0.4, 1), before: kind < 0.85 ? 0 : between(random, 0, 0.2) };
  },
};

export function measureCalibration(trials) {
  const shapes = { line: () => lineShape(64), 'merge-heavy': (random) => mergeHeavyShape(64, random) };
  return Object.entries(KINDS_OF_TEST).flatMap(([test, drawRates]) =>
    Object.entries(shapes).map(([history, shape]) => {
      const random = seeded(2);
      const hunts = Array.from({ length: trials }, () => play(graphOf(shape(random)), drawRates(random), random));
      const named = hunts.filter(({ outcome }) => outcome.status === 'found');
      return {
        test,
        history,
        named: named.length / trials,
        claimed: mean(named.map(({ outcome }) => outcome.confidence)),
        right: share(named, ({ right }) => right),
      };
    }),
  );
}

/** 3% normal noise, and one run in twenty that takes 1.2 to 2.2 times as long. */
export function measureShift(shift, trials) {
  const search = { graph: graphOf(lineShape(64)), history: 'mainline', confidence: CONFIDENCE };
  const random = seeded(3);
  const hunts = Array.from({ length: trials }, () => {
    const culprit = 1 + random.below(64);
    const measurements = [];
    let decision;
    while ((decision = decideShift(search, measurements)).kind === 'test' && measurements.length < MAX_RUNS) {
      const [commit] = decision.commits;
      const outlier = random() < 0.05 ? between(random, 1.2, 2.2) : 1;
      measurements.push({
        commit,
        value: (commit >= culprit ? 1 + shift : 1) * (1 + 0.03 * random.normal()) * outlier,
      });
    }
    const named = decision.outcome?.culprit;
    return {
      right: shift === 0 ? decision.outcome?.status === 'not-reproduced' : named === String(culprit),
      named,
      runs: measurements.length,
    };
  });
  return {
    right: share(hunts, ({ right }) => right),
    wrong: share(hunts, ({ right, named }) => !right && named !== undefined),
    runs: mean(hunts.map(({ runs }) => runs)),
  };
}
