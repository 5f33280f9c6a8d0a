import { decide } from '../../src/engine/decide.ts';
import { huntSchema } from '../../src/options/schema.ts';

const { confidence, 'max-runs': mostRuns } = huntSchema.parse({});

/** Plays a search on the engine alone, with `verdictAt` in place of the test. */
export function playSearch(search, verdictAt, capacity) {
  const observations = [];
  while (observations.length < mostRuns) {
    const decision = decide({ history: 'mainline', confidence, ...search }, observations, capacity);
    if (decision.kind === 'done') return { outcome: decision.outcome, runs: observations.length, observations };
    for (const commit of decision.commits) observations.push({ commit, verdict: verdictAt(commit) });
  }
  return { outcome: { status: 'incomplete' }, runs: observations.length, observations };
}
