import type { Run } from '../probe/run.ts';
import type { Case } from './case.ts';
import { Investigation } from './investigate.ts';
import type { EarlierHunt, SavedHunt } from '../formats/saved-hunt.ts';
import { Scope } from './scope.ts';
import { ifBudgetAllows } from './stops.ts';

/** Uses what an earlier hunt found, as far as it still holds. Gives the investigation to go on with. */
export async function takeUp(
  theCase: Case,
  investigation: Investigation,
  { saved, occasion }: EarlierHunt,
  script: string,
): Promise<Investigation> {
  const { lab, facts } = theCase;
  const reuseRuns = () => {
    if (saved.script !== script)
      facts.observer.info('The earlier hunt used another script, so its runs are not reused.');
    else lab.runs = [...saved.runs.filter((run) => !lab.runs.some(({ id }) => id === run.id)), ...lab.runs];
  };
  if (saved.status === 'incomplete' || occasion === 'again') {
    theCase.excused = saved.excused;
    if (saved.status === 'incomplete') reuseRuns();
    return investigation;
  }

  const { culprit } = saved;
  // A hunt on many runners is under way by the time that it gets here.
  if (culprit === undefined || theCase.graph?.numberOf(culprit) === undefined || lab.runs.length > 0)
    return investigation;
  // Numbers from another night's machine are not comparable, so only the name is of use.
  if (facts.options['metric-pattern']) {
    theCase.formerCulprit = culprit;
    return investigation;
  }

  theCase.excused = saved.excused;
  if (!(await stillHolds(theCase, culprit, saved.runs))) {
    theCase.excused = [];
    return investigation.start.origin === 'earlier-hunt'
      ? new Investigation(theCase, { goods: [], origin: 'walk' })
      : investigation;
  }
  const second = await huntSecondRegression(theCase, { ...saved, culprit });
  if (second) return second;
  theCase.formerCulprit = culprit;
  theCase.formerRevert = saved.revert;
  reuseRuns();
  const floors = saved.restarts.filter((restart) => theCase.graph?.includes(culprit, restart));
  if (floors.length > 0) investigation.scope = await Scope.open(theCase, investigation.start.goods, floors);
  return investigation;
}

/**
 * Whether last night's culprit still explains the failure, by fresh runs at the bad commit, the culprit and its parent.
 * One of them may be repeated, for a flaky test. With the revert check that makes five runs at most.
 */
async function stillHolds(theCase: Case, culprit: string, earlierRuns: readonly Run[]): Promise<boolean> {
  const { lab, facts } = theCase;
  const parents = theCase.graph?.parentsOf(culprit) ?? [];
  const passedBefore = (commit: string) =>
    earlierRuns.some((run) => run.commit === commit && run.ending.kind === 'exit' && run.ending.code === 0);
  const parent = parents.find(passedBefore) ?? parents[0];
  const expectations = new Map([[facts.bad, 'bad'], [culprit, 'bad'], ...(parent ? [[parent, 'good'] as const] : [])]);

  let spareRuns = 1;
  for (const [commit, verdict] of expectations) {
    // A commit that needed a repair last night needs it tonight.
    const repair = earlierRuns.findLast(
      (run) => run.commit === commit && run.repair && run.ending.kind === 'exit',
    )?.repair;
    for (;;) {
      await lab.test([{ commit, repair }]);
      if (theCase.observe(lab.runs.slice(-1))[0]?.verdict === verdict) break;
      if (spareRuns-- === 0) return false;
    }
  }
  return true;
}

/** Where the bad commit fails the known culprit's tests and others too, hunts the commit that broke those others. */
async function huntSecondRegression(theCase: Case, { culprit, excused }: SavedHunt & { culprit: string }) {
  const { lab, facts } = theCase;
  const namesAt = (commit: string) => lab.runsOf({ commit }).at(-1)?.signature?.names ?? [];
  const known = namesAt(culprit);
  const tonight = namesAt(facts.bad);
  // A runner that stops at the first failure shows one or the other, and then a pass of the new one proves nothing.
  const showsBoth = known.length > 0 && known.every((name) => tonight.includes(name));
  const added = tonight.filter((name) => !known.includes(name) && !excused.includes(name));
  if (facts.options['failure-pattern'] || !showsBoth || added.length === 0) return undefined;

  const before = { excused: theCase.excused, graph: theCase.graph };
  theCase.excused = [...new Set([...excused, ...known])];
  facts.observer.info('The known culprit still fails, but more tests fail than it broke. Hunting those.');
  const investigation = new Investigation(theCase, { goods: [culprit], origin: 'earlier-hunt' });
  const outcome = await ifBudgetAllows(() => investigation.conclude());
  if (outcome?.status === 'found') return investigation;
  Object.assign(theCase, before);
  return undefined;
}
