import type { Verdict } from '../engine/evidence.ts';
import type { Run } from '../probe/run.ts';
import { verdictOn } from './evidence.ts';
import type { Scope } from './inquiry.ts';
import type { Need } from './need.ts';
import { runsAt } from './scope.ts';

/** The one commit that is left. The test has failed there, and passed at its first parent. */
export interface Suspect {
  scope: Scope;
  commit: string;
  parent: string;
}

/** A commit at which the failure begins to show, and which may have done no more than show it. */
export interface Exposure {
  kind: 'exposure';
  scope: Scope;
  commit: string;
  /**
   * `appears`: the test does not run at its parent. `changed`: its tests fail on its parent's code. `printed`: its
   * parent printed the same complaint, and passed all the same. `entangled`: its tests need its code, and the
   * two together pass on older code.
   */
  how: 'appears' | 'changed' | 'printed' | 'entangled';
}

export const runsWith = (scope: Scope, commit: string, verdict: Verdict): Run[] =>
  runsAt(scope, commit).filter((run) => verdictOn(scope.inquiry, run) === verdict);

/** Shows a need as part of the work on one commit. */
export const about = ({ scope, commit }: Pick<Suspect, 'scope' | 'commit'>, wanted: Need): Need => ({
  ...wanted,
  progress: wanted.progress ?? { scope, candidates: [commit] },
});
