import { mean, repeat, seeded, shareOf, type Random } from './random.ts';
import { lineShape, plant } from './shapes.ts';
import { simulate } from './simulated/hunt.ts';
import { suite, type SimulatedTest } from './simulated/suite.ts';

export interface Night {
  culprits: number;
  /** How many tests each culprit breaks. */
  broken?: number;
  oldFailures?: number;
  /** Tests that fail 1 run in 10 everywhere. */
  flakes?: number;
}

export const NIGHTS: Record<string, Night> = {
  'one culprit': { culprits: 1 },
  'two culprits': { culprits: 2 },
  'three culprits': { culprits: 3 },
  'one culprit breaks 500 tests': { culprits: 1, broken: 500 },
  'one culprit, an old failure, and three tests that fail 1 run in 10': { culprits: 1, oldFailures: 1, flakes: 3 },
};

const SIZE = 64;
// A file that is called like its test would be a hint.
const fileOf = (bug: number) => `src/${'xyz'[bug]}`;

function drawCulprits(count: number, random: Random): number[] {
  const culprits = new Set<number>();
  while (culprits.size < count) culprits.add(1 + random.below(SIZE));
  return [...culprits];
}

/** A suite that is always run whole, over 64 commits. */
export async function measureNight(
  { culprits: count, broken = 1, oldFailures = 0, flakes = 0 }: Night,
  trials: number,
) {
  const random = seeded(10);
  const some = (length: number, title: string, check: SimulatedTest['check']) =>
    Array.from({ length }, (_, index) => ({ title: `${title} ${index}`, check }));
  const run = suite(
    [
      ...some(oldFailures, 'old', () => false),
      ...some(flakes, 'flaky', () => random() >= 0.1),
      ...Array.from({ length: count }, (_, bug) => some(broken, `bug${bug}`, ({ has }) => !has(fileOf(bug)))).flat(),
      ...some(5, 'sound', () => true),
    ],
    { testMs: 1 },
  );

  const hunts = await repeat(trials, async () => {
    const culprits = drawCulprits(count, random);
    const repository = plant(
      lineShape(SIZE),
      Object.fromEntries(culprits.map((commit, bug) => [commit, { [fileOf(bug)]: 'yes' }])),
      { revertible: true },
    );
    const { report } = await simulate(repository, { run });
    const named = report.findings.filter(({ commit }) => commit !== null);
    const bugOf = (commit: string | null) => culprits.findIndex((culprit) => repository.ids[culprit] === commit);
    const hasOwnTests = ({ commit, tests }: (typeof named)[number]) =>
      tests.length === broken && tests.every((name) => name.includes(`::bug${bugOf(commit)} `));
    return {
      runs: report.runs,
      right: named.length === count && named.every(hasOwnTests),
      innocent: named.some(({ commit }) => bugOf(commit) < 0),
    };
  });
  return {
    runs: mean(hunts.map(({ runs }) => runs)),
    mostRuns: Math.max(...hunts.map(({ runs }) => runs)),
    right: shareOf(hunts, ({ right }) => right),
    innocent: shareOf(hunts, ({ innocent }) => innocent),
  };
}
