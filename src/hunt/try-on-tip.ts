import { lookUp } from '../runners/results/look-up.ts';
import { withEquipment } from './prepare/equipment.ts';
import type { HuntRequest } from './request.ts';

export interface RevertOnTip {
  tip: string;
  revert: string;
  /** The tests that the revert is for. */
  testIds?: readonly string[];
}

/** Runs the whole command once on a branch's tip with a commit reverted. `others-fail` means that those tests passed. */
export function tryOnTip(
  request: HuntRequest,
  { tip, revert, testIds = [] }: RevertOnTip,
): Promise<'passes' | 'others-fail' | 'fails' | 'untestable'> {
  const { signal, observer } = request;
  const options = { ...request.options, carry: [], fixes: [], jobs: 1 };
  return withEquipment({ ...request, options }, async ({ machine }) => {
    const recipe = { commit: tip, revert };
    const unknown = { commitsLeft: undefined, confirmationsLeft: undefined, millisecondsLeft: undefined };
    const log = observer.startRun({ number: 1, round: 1, concurrent: false, recipe, purpose: 'confirm', ...unknown });
    const run = await machine
      .run(recipe, { slot: 0, signal, setupOnly: false, log: log.write })
      .catch((error: unknown) => {
        log.end();
        throw error;
      });
    const { ending, stage, results } = run;
    const code = stage === 'run' && ending.kind === 'exit' ? ending.code : undefined;
    const isUntestable = code === undefined || (code === 125 && !options['bad-exit-codes'].includes(code));
    log.end({ run, judgement: { verdict: isUntestable ? 'skip' : code === 0 ? 'good' : 'bad' } });
    await machine.finish(signal);

    if (isUntestable) return 'untestable';
    if (code === 0) return 'passes';
    const passed = (id: string) =>
      ['passed', 'unlisted'].includes(lookUp(results!, { id, name: '', title: '' }).status);
    return results?.failed.length && testIds.length > 0 && testIds.every(passed) ? 'others-fail' : 'fails';
  });
}
