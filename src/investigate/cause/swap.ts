import { isAssertion } from '../../probe/output/excerpt.ts';
import { isErrorLine } from '../../probe/output/failure-lines.ts';
import type { Carry } from '../../probe/run.ts';
import { behaviourOf, countAt } from '../evidence.ts';
import { isDocumentation } from '../hints/names.ts';
import { complaintsOf, steadyText } from '../judge/complaints.ts';
import { isOnBothSides, isTestSide } from '../judge/test-side.ts';
import { isNeed, need, type Need } from '../need.ts';
import { countSides, ratesOf, recipeFor } from '../scope.ts';
import { about, runsWith, type Exposure, type Suspect } from '../suspect.ts';
import { carryChanges, carryWhole, testChangesOf, waysToCarry } from './ways.ts';

// How likely it may be that a flaky test has the bug, and still passes every run of the swap.
const LUCK = 0.01;
const MOST_PASSES = 12;

/** Was it the code, or the tests? Runs the suspect's tests on a parent's code. Gives nothing if it was the code. */
export async function swapTests(suspect: Suspect): Promise<Exposure | Need | undefined> {
  const { scope, commit, parent } = suspect;
  const { inquiry } = scope;
  const how = (await parentComplained(suspect)) ? 'printed' : 'changed';
  if (how === 'changed' && (await testChangesOf(scope, commit)).length === 0) return undefined;
  const exposure: Exposure = { kind: 'exposure', how, commit, scope };
  const [carry] = await waysFor(exposure);
  if (!carry) return undefined;

  const recipe = { ...recipeFor(scope, parent), carry };
  const { passes, failures, skips } = countAt(inquiry, recipe);
  if (failures > 0) return exposure;
  if (skips > 0) return passes > 0 ? undefined : tryWithItsCode(exposure);
  const failureRate = Math.max(0.3, ratesOf(countSides(scope, commit)).after);
  const needed = Math.min(MOST_PASSES, Math.max(1, Math.log(LUCK) / Math.log(1 - failureRate)));
  return passes < needed ? about(suspect, need(inquiry, 'confirm', [recipe])) : undefined;
}

/** Tests that cannot run without their commit's code are tried with it, at the start of the range. */
export async function tryWithItsCode(exposure: Exposure): Promise<Exposure | Need | undefined> {
  const { scope, commit } = exposure;
  const { inquiry, graph, known } = scope;
  const [[base], parents] = [graph.range.bases, graph.parentsOf(commit)];
  if (base === undefined || parents.length !== 1 || parents[0] === base || commit === known?.culprit) return undefined;
  const recipe = { commit: base, carry: await carryWhole(scope, commit) };
  const behaviour = behaviourOf(inquiry, recipe, ratesOf(countSides(scope, commit)));
  if (isNeed(behaviour)) return about(exposure, behaviour);
  return behaviour === 'passes' ? { ...exposure, how: 'entangled' } : undefined;
}

export async function waysFor({ scope, commit, how }: Exposure, { widely = false } = {}): Promise<Carry[]> {
  if (how === 'entangled') return [await carryWhole(scope, commit)];
  // The parent printed the same complaint, so the whole commit counts as a change to how tests are run.
  if (how === 'printed') return [carryChanges(commit, await scope.inquiry.hunt.history.filesChangedBy(commit))];
  return waysToCarry(scope, commit, { widely });
}

/** Did the parent really pass? A swallowed exit code or a retry lets it print the same complaint, and exit with 0. */
async function parentComplained({ scope, commit, parent }: Suspect): Promise<boolean> {
  const { inquiry } = scope;
  const { hunt, test } = inquiry;
  const printed = runsWith(scope, parent, 'good').flatMap(({ complaints = [] }) => complaints.map(steadyText));
  const all = complaintsOf(inquiry, runsWith(scope, commit, 'bad')[0]!).filter(isErrorLine);
  const complaints = test ? all.slice(0, 1) : all;
  const echoes = complaints.map((complaint) => printed.find((line) => line.includes(complaint)));
  if (echoes.length === 0 || echoes.includes(undefined)) return false;
  if (echoes.some((line) => isAssertion(line!) || (test && line!.includes(test.title)))) return true;
  // Sound code logs errors too, so any other line counts only against a commit that left the code alone.
  const changes = await hunt.history.filesChangedBy(commit);
  return changes.every(({ path }) => isTestSide(path, hunt) || isOnBothSides(path) || isDocumentation(path));
}
