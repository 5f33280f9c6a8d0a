import { messageOf } from '../../errors.ts';
import { unpackState } from '../../formats/issue-body.ts';
import type { FindFixes } from '../../github/issues/closing.ts';
import type { Step } from '../../github/step.ts';
import { hunt } from '../../hunt/hunt.ts';
import { cloneIfEmpty, gitSettings } from '../checkout/checkout.ts';
import { withTimeLimit } from '../night/time-limit.ts';

// The job is green and people may be waiting for it, so naming the fix gets little time.
const LONGEST_MS = 15 * 60_000;
const MOST_RUNS = 40;

/** Hunts the commits that fixed an issue's tests, within one budget for all issues. Any trouble gives none. */
export function fixFinder(step: Step, signal: AbortSignal): FindFixes {
  const { options, runner, observer, redact, name } = step;
  let deadline: number | undefined;
  return async ({ number, state }, { lastBad, green }) => {
    if (lastBad === green || signal.aborted) return [];
    const giveUp = (why: string) => {
      observer.info(`The commit that fixed #${number} was not found, so its comment gives the range. ${why}`);
      return [];
    };
    try {
      deadline ??= Date.now() + Math.min((await withTimeLimit(step, signal))['time-limit'], LONGEST_MS);
      const left = deadline - Date.now();
      if (left <= 0) return giveUp('The time for that is used up.');
      const git = await gitSettings(runner, options);
      await cloneIfEmpty(runner, options, { ...git, signal });
      const saved = unpackState(state);
      const result = await hunt({
        options: {
          ...options,
          mode: 'hunt',
          find: 'fix',
          bad: lastBad,
          good: [green],
          pinpoint: false,
          state: undefined,
          replay: undefined,
          'time-limit': left,
          'max-runs': Math.min(options['max-runs'], MOST_RUNS),
        },
        name,
        signal,
        observer,
        redact,
        git,
        earlier: saved && [{ saved, occasion: 'later' }],
      });
      if (result.kind !== 'report') return [];
      const { findings, commits } = result.report;
      const open = findings.find(({ commit }) => commit === null);
      if (open) return giveUp(`The hunt ended as ${open.status}.`);
      return [...new Set(findings.map(({ commit }) => commit!))].map((id) => ({
        id,
        subject: commits[id]?.subject ?? '',
      }));
    } catch (error) {
      return giveUp(messageOf(error));
    }
  };
}
