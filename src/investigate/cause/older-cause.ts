import type { Result } from '../../formats/report.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { failsUnderFormerName, runsOf } from '../evidence.ts';
import { isDocumentation } from '../hints/names.ts';
import type { Found, Inquiry, Scope } from '../inquiry.ts';
import { complaintsOf } from '../judge/complaints.ts';
import { isTestSide } from '../judge/test-side.ts';
import { isNeed, need, type Need } from '../need.ts';
import { recipeFor } from '../scope.ts';
import { about, runsWith, type Exposure } from '../suspect.ts';
import { carryChanges, testChangesOf } from './ways.ts';

// One failure may be a flaky test's.
const FAILURES_TO_BE_MEANT = 2;

export const complaintsAt = (scope: Scope, commit: string): string[] =>
  runsWith(scope, commit, 'bad').map((run) => complaintsOf(scope.inquiry, run).join('\n'));

/** Whether the test fails at both commits with the very same words and values. */
export const failsJustAsAt = (scope: Scope, commit: string | undefined, other: string): boolean =>
  commit !== undefined && complaintsAt(scope, commit).some((text) => complaintsAt(scope, other).includes(text));

export async function changesCode({ hunt }: Inquiry, commit: string): Promise<boolean> {
  const changes = await hunt.history.filesChangedBy(commit);
  return changes.some(({ path }) => !isTestSide(path, hunt) && !isDocumentation(path));
}

/** Whether the older commit at which the held tests begin to fail is to blame. Gives nothing if the later one is. */
export async function weighOlderCause(
  exposure: Exposure,
  answer: Conclusion,
  found: Found,
): Promise<Conclusion | Need | undefined> {
  const { commit, scope: plain, how } = exposure;
  const { inquiry, graph, start } = plain;
  const { culprit, confidence } = found;
  const scope = answer.scope!;
  const exposedBy = failsUnderFormerName(inquiry, (id) => !graph.includes(id, commit)) ? undefined : commit;
  if (culprit === scope.known?.culprit) return { ...answer, exposedBy };

  // Whoever writes a test at the desk asks for the commit that changed the behaviour, meant or not.
  const isDraft = commit === inquiry.hunt.uncommitted?.draft?.commit;
  const isMeant = how === 'changed' && !isDraft && (await wasMeant(scope, found));
  if (isMeant) return isNeed(isMeant) ? about({ scope, commit: culprit }, isMeant) : undefined;
  const unnamed = { status: 'ambiguous', candidates: [culprit], confidence } satisfies Partial<Result>;
  if (how === 'entangled') return conclude(scope, { ...unnamed, candidates: [culprit, commit], cause: 'entangled' });
  if (graph.numberOf(culprit) === undefined && !start.fromRecord && start.origin !== 'walk')
    return conclude(scope, { ...unnamed, cause: 'exposed', how: 'before-range' }, { exposedBy: commit });

  // If the commit's own code changes the complaint, the old code may fail its tests for reasons of its age.
  const isAsTonight = graph.parentsOf(commit).some((parent) => failsJustAsAt(scope, parent, commit));
  if (!isAsTonight && answer.checks?.revert !== 'passes' && (await changesCode(inquiry, commit)))
    return conclude(scope, { ...unnamed, cause: 'unconfirmed' });
  return { ...answer, exposedBy };
}

/**
 * Whether the older commit changed the behaviour on purpose: its own tests fail on its parent's code. If the later
 * commit has taken that expectation out again, the later commit is to blame.
 */
async function wasMeant(scope: Scope, { culprit, passingParents: [parent] }: Found): Promise<boolean | Need> {
  const { inquiry } = scope;
  const held = parent === undefined ? undefined : recipeFor(scope, parent).carry;
  const isHeld = (path: string) => held!.paths.some((root) => `${path}/`.startsWith(`${root}/`));
  const changes = held && !held.patch ? (await testChangesOf(scope, culprit)).filter(({ path }) => isHeld(path)) : [];
  const paths = changes.map(({ path }) => path);
  if (paths.length === 0 || !(await undoesLines(inquiry, scope.carry!.from, culprit, paths))) return false;
  const recipe = { commit: parent!, carry: carryChanges(culprit, changes) };
  const readings = runsOf(inquiry, recipe).flatMap((run) => inquiry.judge.read(run) ?? []);
  const fails = readings.every(({ verdict, reason }) => verdict === 'bad' || reason === 'different-failure');
  return fails && (readings.length >= FAILURES_TO_BE_MEANT || need(inquiry, 'confirm', [recipe]));
}

async function undoesLines({ hunt }: Inquiry, later: string, older: string, paths: string[]): Promise<boolean> {
  const [{ removed }, { added }] = await Promise.all([
    hunt.history.changedLines(later, paths),
    hunt.history.changedLines(older, paths),
  ]);
  const linesOf = (diff: string) => diff.split('\n').map((line) => line.slice(1).trim());
  // A binary snapshot has no lines to compare.
  if (removed === '' && added === '')
    return (await hunt.history.filesChangedBy(later)).some(({ path }) => paths.includes(path));
  const written = new Set(linesOf(added));
  return linesOf(removed).some((line) => /\w/.test(line) && written.has(line));
}
