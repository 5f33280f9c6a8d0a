import { decide } from '../src/engine/decide.ts';
import { countVerdicts } from '../src/engine/evidence.ts';
import { doubtFromRevert, judgeRevert, trustsOnePass } from '../src/engine/behaviour.ts';
import { Graph } from '../src/engine/graph.ts';
import { huntSchema } from '../src/options/schema.ts';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';

export const { confidence: CONFIDENCE, 'max-runs': MAX_RUNS } = huntSchema.parse({});

export function seeded(seed) {
  const generator = mersenne(seed);
  const random = () => uniformFloat64(generator);
  random.below = (bound) => Math.floor(random() * bound);
  random.normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return random;
}

/** A shape lists each commit's parents by number, counting from 1. Commit 0 is good and the last one is bad. */
export const lineShape = (size) => Array.from({ length: size }, (_, index) => [index]);

/** A mainline into which topics of one to six commits are merged, forked up to eight steps back. */
export function mergeHeavyShape(size, random) {
  const shape = [];
  const mainline = [0];
  while (shape.length < size) {
    const topicLength = Math.min(random() < 0.3 ? 0 : 1 + random.below(6), size - shape.length - 1);
    let tip = mainline.at(-1 - random.below(Math.min(8, mainline.length)));
    for (let step = 0; step < topicLength; step++) tip = shape.push([tip]);
    mainline.push(shape.push(topicLength > 0 ? [mainline.at(-1), tip] : [mainline.at(-1)]));
  }
  return shape;
}

export function graphOf(shape) {
  const suspects = shape.map((parents, index) => ({
    id: `${index + 1}`,
    parents: [...new Set(parents)].map(String),
    tree: `tree ${index + 1}`,
  }));
  return new Graph({ bad: `${shape.length}`, goods: ['0'], bases: ['0'], suspects, outerTrees: new Map() });
}

/** Plays a search on the real engine, with `verdictAt` in place of the test. */
export function simulate(search, verdictAt, { capacity, observations = [] } = {}) {
  const rounds = [];
  for (;;) {
    const decision = decide({ history: 'mainline', confidence: CONFIDENCE, ...search }, observations, capacity);
    const finish = (outcome) => ({ outcome, runs: observations.length, rounds, observations });
    if (decision.kind === 'done') return finish(decision.outcome);
    if (observations.length >= MAX_RUNS) return finish({ status: 'incomplete' });
    rounds.push(decision);
    for (const commit of decision.commits) observations.push({ commit, verdict: verdictAt(commit) });
  }
}

/**
 * Plays a hunt for a test that fails at the rate `after` from `culprit` on and at `before` elsewhere: the search, and then
 * the revert check as the hunt makes it. With `conflicts`, no revert can be tested.
 */
export function simulateHunt(graph, { culprit, after, before, conflicts }, random) {
  const draw = (rate) => (random() < rate ? 'bad' : 'good');
  const verdictAt = (commit) => draw(graph.includes(commit, culprit) ? after : before);
  const search = simulate({ graph }, verdictAt);
  const { observations } = search;
  let { outcome } = search;
  const reverts = new Map();
  while (outcome.status === 'found' && !reverts.has(outcome.culprit)) {
    const named = outcome.culprit;
    const rateAmong = (affected) =>
      mean(
        observations
          .filter(({ commit }) => graph.includes(commit, named) === affected)
          .map(({ verdict }) => Number(verdict === 'bad')),
      );
    const rates = { after: rateAmong(true), before: rateAmong(false) };
    const verdicts = conflicts ? ['skip'] : [];
    const failures = observations.filter(
      ({ commit, verdict }) => verdict === 'bad' && graph.includes(commit, named),
    ).length;
    while (
      judgeRevert(
        countVerdicts(verdicts),
        rates,
        trustsOnePass(failures, { hinted: false, confidence: CONFIDENCE }),
      ) === 'unknown'
    )
      verdicts.push(draw(named === culprit ? before : after));
    reverts.set(named, conflicts ? 0 : verdicts.length);
    ({ outcome } = simulate({ graph, revert: doubtFromRevert(countVerdicts(verdicts)) }, verdictAt, { observations }));
  }
  const revertRuns = [...reverts.values()].reduce((sum, runs) => sum + runs, 0);
  return { search, outcome, runs: observations.length + revertRuns };
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
