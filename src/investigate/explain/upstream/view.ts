import { contentKey, type Recipe, type Run } from '../../../probe/run.ts';
import type { Inquiry, Judge } from '../../inquiry.ts';
import { skip } from '../../judge/command.ts';
import { failAlike } from '../../judge/complaints.ts';
import type { Upstream } from '../../ports.ts';
import { sinceGreenNight } from './recent.ts';

/**
 * An inquiry whose commits are those of another repository, with ours held as `held` has it. Every question that works
 * on our history works on this one, and what it asks for comes out as runs of ours.
 */
export function pointedAt(given: Inquiry, held: Recipe, upstream: Upstream, bad: string): Inquiry {
  const { path, isSubmodule, history } = upstream;
  const base = given.shape(held);
  const isOurs = (run: Run) =>
    run.upstream?.path === path &&
    contentKey({ ...run, upstream: undefined }) === contentKey(base) &&
    run.select?.key === base.select?.key &&
    run.clean === base.clean;
  const originals = new Map(
    given.trials.filter(isOurs).map((run): [Run, Run] => {
      const { commit, repair, undo } = run.upstream!;
      return [{ ...run, commit, repair, undo, upstream: undefined, carry: undefined, restart: undefined }, run];
    }),
  );
  const original = (run: Run) => originals.get(run) ?? run;
  const { reference } = given.judge;
  const textOf = (run: Run) => given.judge.textOf(original(run));
  const judge: Judge = {
    reference,
    textOf,
    read(run) {
      const reading = given.judge.read(original(run));
      // Our code was not written for the commits in between, and may fail on them in any way.
      const isOther = reading?.verdict === 'bad' && given.test && !failAlike(textOf(run), textOf(reference!));
      return isOther ? skip('different-failure') : reading;
    },
  };
  const runs = [...originals.keys()];
  return {
    ...given,
    hunt: {
      ...given.hunt,
      history: sinceGreenNight(given.hunt, history),
      bad,
      options: { ...given.hunt.options, paths: [] },
      skipped: new Set(),
      secondHand: [],
      record: undefined,
    },
    // The test is written in our repository, so no commit of theirs can lack it.
    test: undefined,
    judge,
    runs,
    sequence: runs,
    trials: [],
    shape: ({ commit, repair, undo }) => ({ ...base, upstream: { path, isSubmodule, commit, repair, undo } }),
  };
}
