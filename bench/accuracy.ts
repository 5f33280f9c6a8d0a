import type { Rates } from '../src/engine/rates.ts';
import { memoize } from '../src/memoize.ts';
import { mean, repeat, seeded, shareOf, type Random } from './random.ts';
import { lineShape, mergeHeavyShape, plant } from './shapes.ts';
import { simulate, type Scenario } from './simulated/hunt.ts';
import type { Surroundings } from './simulated/machine.ts';
import type { SimulatedRepository } from './simulated/repository.ts';
import { suite, SUITE_LEVELS, type SimulatedTest } from './simulated/suite.ts';

/** Failure rates after and before the culprit. Where they are equal there is none. */
export const FLAKY_ROWS: Rates[] = [
  { after: 1, before: 0 },
  { after: 0.9, before: 0 },
  { after: 0.5, before: 0 },
  { after: 1, before: 0.1 },
  { after: 0.8, before: 0.1 },
  { after: 0.3, before: 0.3 },
];

export interface Setting {
  size?: number;
  /** A later commit rewrites what the culprit wrote, so that no revert can be tested. */
  conflicts?: boolean;
  /** The test is one of 100 in 20 files, and can be run alone. */
  narrowed?: boolean;
  /** A nightly with 30 earlier nights, on which the test failed at its rate before the culprit, or never. */
  record?: 'true rate' | 'all green';
}

const NIGHTS = 30;
const lineWithBug = memoize((size: number, culprit: number, conflicts: boolean) =>
  plant(
    lineShape(size),
    { ...(conflicts && { [size]: { bug: 'again' } }), [culprit]: { bug: 'yes' } },
    { revertible: !conflicts },
  ),
);

/** 100 tests in 20 files, of which the given ones come first in theirs and the others always pass. */
export function hundredTests(...checks: SimulatedTest['check'][]): SimulatedTest[] {
  return Array.from({ length: 100 }, (_, index) => ({
    title: `test ${index}`,
    file: `tests/part${Math.floor(index / 5)}.test`,
    check: (index % 5 === 0 ? checks[index / 5] : undefined) ?? (() => true),
  }));
}

async function play(
  repository: SimulatedRepository,
  culprit: number,
  rates: Rates,
  random: Random,
  setting: Setting = {},
) {
  const passes = ({ has }: Surroundings) => random() >= (has('bug') ? rates.after : rates.before);
  const scenario: Scenario = setting.narrowed
    ? { run: suite(hundredTests(passes)), levels: SUITE_LEVELS }
    : { run: passes };
  if (setting.record) {
    // The record ends with the last green run.
    scenario.nights = Array.from(
      { length: NIGHTS },
      (_, night) => night === 0 || setting.record === 'all green' || random() >= rates.before,
    );
  }
  const hunt = await simulate(repository, scenario);
  const truth = rates.after === rates.before ? undefined : String(culprit);
  return {
    right: truth ? hunt.culprit === truth : ['flaky', 'not-reproduced'].includes(hunt.status),
    wrong: hunt.culprit !== undefined && hunt.culprit !== truth,
    confidence: hunt.culprit === undefined ? undefined : hunt.report.confidence!,
    runs: hunt.report.runs,
    milliseconds: hunt.report.milliseconds,
  };
}

export async function measureFlakyRow(rates: Rates, trials: number, setting: Setting = {}) {
  const { size = 64, conflicts = false } = setting;
  const random = seeded(1);
  const hunts = await repeat(trials, () => {
    const culprit = 1 + random.below(size);
    return play(lineWithBug(size, culprit, conflicts), culprit, rates, random, setting);
  });
  return {
    wrong: shareOf(hunts, ({ wrong }) => wrong),
    right: shareOf(hunts, ({ right }) => right),
    runs: mean(hunts.map(({ runs }) => runs)),
    mostRuns: Math.max(...hunts.map(({ runs }) => runs)),
    milliseconds: mean(hunts.map(({ milliseconds }) => milliseconds)),
  };
}

/** What `git bisect` does on a line: it halves, believes every run, and checks neither end. */
export async function measureHalving({ after, before }: Rates, trials: number, size = 64) {
  const random = seeded(1);
  const hunts = await repeat(trials, () => {
    const culprit = 1 + random.below(size);
    let [good, bad, runs] = [0, size, 0];
    for (; bad - good > 1; runs++) {
      const middle = (good + bad) >> 1;
      if (random() < (middle >= culprit ? after : before)) bad = middle;
      else good = middle;
    }
    return { runs, wrong: after === before || bad !== culprit };
  });
  return { wrong: shareOf(hunts, ({ wrong }) => wrong), runs: mean(hunts.map(({ runs }) => runs)) };
}

/** Rates drawn from ranges, so that none of them is on the model's grid. */
const KINDS_OF_TEST: Record<string, (random: Random) => Rates> = {
  'after 0.7 to 1, before 0': (random) => ({ after: random.between(0.7, 1), before: 0 }),
  'after 0.35 to 0.7, before 0': (random) => ({ after: random.between(0.35, 0.7), before: 0 }),
  'after 0.75 to 1, before 0 to 0.2': (random) => ({ after: random.between(0.75, 1), before: random.between(0, 0.2) }),
  'a mix: half steady, a fifth no culprit (0.05 to 0.8)': (random) => {
    const [kind, rate] = [random(), random.between(0.05, 0.8)];
    if (kind < 0.7) return kind < 0.5 ? { after: 1, before: 0 } : { after: rate, before: rate };
    return { after: random.between(0.4, 1), before: kind < 0.85 ? 0 : random.between(0, 0.2) };
  },
};

export async function measureCalibration(trials: number) {
  const rows = [];
  for (const [test, drawRates] of Object.entries(KINDS_OF_TEST)) {
    for (const history of ['line', 'merge-heavy']) {
      const random = seeded(2);
      const hunts = await repeat(trials, () => {
        const culprit = 1 + random.below(64);
        const repository =
          history === 'line'
            ? lineWithBug(64, culprit, false)
            : plant(mergeHeavyShape(64, random), { [culprit]: { bug: 'yes' } }, { revertible: true });
        return play(repository, culprit, drawRates(random), random);
      });
      const named = hunts.filter(({ confidence }) => confidence !== undefined);
      const claimed = mean(named.map(({ confidence }) => confidence!));
      rows.push({ test, history, named: named.length / trials, claimed, right: shareOf(named, ({ right }) => right) });
    }
  }
  return rows;
}

/** 3% normal noise, and one run in twenty that takes 1.2 to 2.2 times as long. */
export async function measureShift(shift: number, trials: number) {
  const random = seeded(3);
  const run = ({ has }: Surroundings) => {
    const outlier = random() < 0.05 ? random.between(1.2, 2.2) : 1;
    return {
      code: 0,
      output: `took ${((has('bug') ? 1 + shift : 1) * (1 + 0.03 * random.normal()) * outlier).toFixed(6)}`,
    };
  };
  const hunts = await repeat(trials, async () => {
    const culprit = 1 + random.below(64);
    const hunt = await simulate(lineWithBug(64, culprit, false), { run, inputs: { 'metric-pattern': 'took (\\S+)' } });
    const right = shift === 0 ? hunt.status === 'not-reproduced' : hunt.culprit === String(culprit);
    return { right, wrong: !right && hunt.culprit !== undefined, runs: hunt.report.runs };
  });
  return {
    right: shareOf(hunts, ({ right }) => right),
    wrong: shareOf(hunts, ({ wrong }) => wrong),
    runs: mean(hunts.map(({ runs }) => runs)),
  };
}
