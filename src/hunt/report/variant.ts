import { describeInstall } from '../../dependencies/install.ts';
import type { Variant } from '../../formats/report.ts';
import type { Recipe } from '../../probe/run.ts';

/** A recipe in the report's terms. */
export const variantOf = ({ commit, repair, revert, merge, carry, undo, install, select, clean }: Recipe): Variant => ({
  commit,
  mend: repair,
  revert,
  merge,
  carriedFrom: carry?.from,
  undone: undo && { of: undo.of, hunks: undo.hunks.length },
  installed: install && describeInstall(install),
  narrowed: select?.level,
  clean,
});
