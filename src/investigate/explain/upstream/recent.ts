import type { HuntContext } from '../../inquiry.ts';
import type { GitHistory } from '../../ports.ts';

// A commit may be pushed some days after it was made.
const PUSH_DELAY_MS = 7 * 86_400_000;

/** Whether another repository's branch had a commit on the last green night already, going by its date. */
export async function wasThereWhenGreen({ lastGreen }: HuntContext, history: GitHistory, commit: string) {
  return Date.parse(await history.dateOf(commit)) < Date.parse(lastGreen?.startedAt ?? '') - PUSH_DELAY_MS;
}

/**
 * The history as far back as the newest commit that the green night had. A walk beyond it would blame an outage on the
 * commit that first used the service, or that added the test.
 */
export const sinceGreenNight = (hunt: HuntContext, history: GitHistory): GitHistory => ({
  ...history,
  async stepBack(from, steps) {
    const isOld = async (back: number) => wasThereWhenGreen(hunt, history, await history.stepBack(from, back));
    let [recent, old] = [(await isOld(steps)) ? 0 : steps, steps];
    while (old - recent > 1) {
      const middle = Math.floor((recent + old) / 2);
      if (await isOld(middle)) old = middle;
      else recent = middle;
    }
    return history.stepBack(from, old);
  },
});
