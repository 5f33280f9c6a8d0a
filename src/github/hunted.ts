import type { GitSettings } from '../git/git.ts';
import type { HuntResult } from '../hunt/request.ts';
import type { RevertOnTip, tryOnTip } from '../hunt/try-on-tip.ts';
import type { PageContext } from '../report/context.ts';
import type { OurIssue } from './issues/tracker.ts';

/** A finished hunt, with what it takes to act on it. */
export interface Hunted extends Omit<Extract<HuntResult, { kind: 'report' }>, 'kind'> {
  /** The issue that a re-bisect was asked for. */
  asked?: OurIssue;
  links: PageContext;
  git: GitSettings;
  signal: AbortSignal;
  /** How a reader can have an issue hunted again. */
  rebisect?: (issue: number) => PageContext['rebisect'];
  /** Runs the whole command once, at `tip` with the commit `revert` undone. */
  tryOnTip: (trial: RevertOnTip) => ReturnType<typeof tryOnTip>;
}
