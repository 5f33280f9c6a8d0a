import type { Run } from '../../probe/run.ts';
import type { Judge } from '../inquiry.ts';
import { skip } from './command.ts';

const locksOf = (run: Run) => run.installed?.locks ?? [];
const standIns = (run: Run) => locksOf(run).flatMap(({ problem, blob }) => (problem ? blob : []));

/**
 * A commit whose own dependencies cannot be installed runs with tonight's, and may fail from those. Beside commits that
 * had their own, the search would blame the commit at which the installs change. So such a failure gives no verdict,
 * until a pass at a commit with the same lock file has shown that tonight's do no harm there.
 */
export function doubtingStandIns(judge: Judge, runs: readonly Run[]): Judge {
  if (!runs.some((run) => locksOf(run).some(({ swapped }) => swapped))) return judge;
  const harmless = new Set(runs.flatMap((run) => (judge.read(run)?.verdict === 'good' ? standIns(run) : [])));
  return {
    ...judge,
    read(run) {
      const reading = judge.read(run);
      const isInDoubt = reading?.verdict === 'bad' && standIns(run).some((blob) => !harmless.has(blob));
      return isInDoubt ? skip('install-failed') : reading;
    },
  };
}
