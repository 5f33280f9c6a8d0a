import { describeInstall } from '../../dependencies/install.ts';
import type { Variant } from '../../formats/report.ts';
import type { Recipe } from '../../probe/run.ts';

/** A recipe in the report's terms. */
export const variantOf = ({
  commit,
  repair,
  revert,
  alsoRevert,
  merge,
  carry,
  remove,
  undo,
  install,
  upstream,
  select,
  clean,
}: Recipe): Variant => ({
  commit,
  mend: repair,
  revert,
  alsoReverted: alsoRevert,
  merge,
  carriedFrom: carry?.from,
  withoutSource: remove && true,
  undone: undo && { of: undo.of, hunks: undo.hunks.length },
  upstream: upstream && { path: upstream.path, commit: upstream.commit, hunksOut: upstream.undo?.hunks.length },
  installed: install && describeInstall(install),
  narrowed: select?.trial?.all ? undefined : select?.level,
  after: select?.trial && !select.trial.all ? select.trial.tests.length - 1 : undefined,
  clean,
});
