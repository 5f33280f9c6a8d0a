// A quiet runner does not list what passed, so its silence may also mean that the test was not run.
import { contentKey, type Run } from '../../probe/run.ts';
import { lacksTest, predatesTest } from '../evidence.ts';
import type { Inquiry, Scope } from '../inquiry.ts';
import { filesOfTest, isWrittenIn, sourceName } from '../judge/test-files.ts';
import { isOnBothSides, isTestSide } from '../judge/test-side.ts';
import { runsAt } from '../scope.ts';
import { runsWith } from '../suspect.ts';

/** Whether runs that passed may have left the test out. `failures` are runs that had it, on the other side of `commit`. */
export async function mayHaveLeftOut(
  inquiry: Inquiry,
  commit: string,
  passes: Run[],
  failures: Run[],
): Promise<boolean> {
  const { hunt, test, judge, sequence } = inquiry;
  const [pass, failure] = [passes[0], failures[0]];
  if (!test || !pass || !failure || passes.some((run) => !judge.read(run)!.unlisted)) return false;

  const missed = new Set(sequence.filter((run) => run.select && lacksTest(inquiry, run)).map(contentKey));
  // If the selection finds the test at neither commit, the test has only moved since, and that proves nothing.
  if (missed.has(contentKey(pass)) && !missed.has(contentKey(failure))) return true;

  const holderOf = (run: Run) => run.carry?.from ?? run.commit;
  const files = await filesOfTest(inquiry, holderOf(failure));
  const hasTest = (run: Run) => isWrittenIn(hunt.history, holderOf(run), files, test.wholeFile ? '' : test.title);
  const isWritten = await hasTest(failure);
  if (isWritten && !(await hasTest(pass))) return true;

  const countsOf = (runs: Run[]) => runs.find(({ select }) => select?.key === pass.select?.key)?.results?.counts;
  const [passing, failing] = [countsOf(passes), countsOf(failures)];
  if (!passing || !failing || passing.ran >= failing.ran || test.wholeFile) return false;
  // Fewer tests ran. This one was among them if it stands in its file, and nothing may have turned it off.
  const changes = await hunt.history.filesChangedBy(commit);
  const mayBeOff = changes.some(
    ({ path }) => !pass.carry?.paths.includes(path) && (isOnBothSides(path) || (!pass.carry && isTestSide(path, hunt))),
  );
  return mayBeOff || passing.skipped > failing.skipped || !isWritten || sourceName(test.title) !== test.title;
}

/** Whether the test is not known to have run at some of the parents that a commit is compared with. */
export async function isNewAt(scope: Scope, commit: string, parents: readonly string[]): Promise<boolean> {
  const { inquiry } = scope;
  const failures = runsWith(scope, commit, 'bad');
  for (const parent of parents) {
    const passes = runsWith(scope, parent, 'good');
    if (passes.length === 0 && runsAt(scope, parent).some((run) => predatesTest(inquiry, run))) return true;
    if (await mayHaveLeftOut(inquiry, commit, passes, failures)) return true;
  }
  return false;
}
