/** How often the test fails with the culprit in a commit's history (`after`) and without it (`before`). */
export interface Rates {
  after: number;
  before: number;
}

export interface WeightedRates extends Rates {
  weight: number;
}

export interface RatePrior {
  withCulprit: readonly WeightedRates[];
  /** `after` equals `before` in each. */
  withoutCulprit: readonly WeightedRates[];
}

type Row = readonly [after: number, before: number, weight: number];

function prior(withCulprit: readonly Row[], withoutCulprit: readonly (readonly [rate: number, weight: number])[]) {
  return {
    withCulprit: withCulprit.map(([after, before, weight]) => ({ after, before, weight })),
    withoutCulprit: withoutCulprit.map(([rate, weight]) => ({ after: rate, before: rate, weight })),
  };
}

/**
 * The weights are relative. More on the steady test saves confirming runs and costs accuracy on flaky ones. Pairs closer
 * together than these would make "no culprit" take hundreds of runs to prove. `npm run bench` measures both effects.
 */
export const TEST_RATES: RatePrior = prior(
  [
    [1, 0, 77],
    [0.92, 0, 4.2],
    [0.54, 0, 5.8],
    [0.25, 0, 0.3],
    [1, 0.085, 13],
    [1, 0.45, 0.15],
    [0.8, 0.1, 3.2],
    [0.55, 0.1, 0.25],
    [0.8, 0.3, 0.12],
  ],
  [
    [0.04, 1.2],
    [0.12, 2],
    [0.3, 3.6],
    [0.5, 3.2],
    [0.7, 2],
    [0.9, 0.8],
  ],
);

/** For measurements sorted by a threshold: noise pushes some of them over it, equally often from both sides. */
export const THRESHOLD_RATES: RatePrior = prior(
  [
    [1, 0, 20],
    [0.95, 0.05, 30],
    [0.87, 0.13, 20],
    [0.75, 0.25, 3],
    [0.97, 0.25, 3],
    [0.75, 0.03, 3],
  ],
  [
    [0.15, 3],
    [0.33, 5],
    [0.5, 6],
    [0.67, 5],
    [0.85, 3],
  ],
);

/** For hunting a fix, where a pass is what the wanted commit brings. */
export function mirrored({ withCulprit, withoutCulprit }: RatePrior): RatePrior {
  const mirror = ({ after, before, weight }: WeightedRates) => ({ after: 1 - before, before: 1 - after, weight });
  return { withCulprit: withCulprit.map(mirror), withoutCulprit: withoutCulprit.map(mirror) };
}

// Even a steady test has a red night now and then, from a bug that was fixed since.
const RED_NIGHTS_OF_A_STEADY_TEST = 0.03;
// A red night may have been another test's.
const MOST_FROM_A_RECORD = 30;

/**
 * The prior after a record of earlier nights, each passed or not, all of them from before the culprit. Red nights make
 * flakiness likelier. Green ones do not speak against it, since a new image or a slow service can bring it overnight.
 */
export function givenNights({ withCulprit, withoutCulprit }: RatePrior, nights: readonly boolean[]): RatePrior {
  const likelihood = (rate: number) => {
    const red = rate + (1 - rate) * RED_NIGHTS_OF_A_STEADY_TEST;
    return nights.reduce((product, passed) => product * (passed ? 1 - red : red), 1);
  };
  const update = (rates: WeightedRates) => {
    const fit = Math.min(MOST_FROM_A_RECORD, likelihood(rates.before) / likelihood(0));
    return { ...rates, weight: rates.weight * Math.max(1, (1 + fit) / 2) };
  };
  return { withCulprit: withCulprit.map(update), withoutCulprit: withoutCulprit.map(update) };
}
