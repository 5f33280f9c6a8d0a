import type { Rates } from '../../engine/rates.ts';
import type { RevertResult } from '../../formats/report.ts';
import { literal } from '../../git/git.ts';
import { behaviourOf, verdictOn } from '../evidence.ts';
import type { Scope } from '../inquiry.ts';
import { failAlike } from '../judge/complaints.ts';
import { isNeed, type Need } from '../need.ts';
import { recipeFor, runsIn, verdictsIn } from '../scope.ts';
import { spreadOut } from '../search/spread-out.ts';

const MOST_FILES = 200;
const MOST_BLAMED_FILES = 10;
// How many commits of each kind are worth a run.
const MOST = { undoing: 4, touching: 6, afterConflict: 4, inAll: 24 };

/**
 * Looks for a commit after the culprit at which the test passes: broken, fixed, broken again. Halving cannot find one,
 * so the likely ones are tried. How far that goes depends on how much the revert check has shaken the result.
 */
export async function findLaterPass(
  scope: Scope,
  culprit: string,
  { revert, rates }: { revert: RevertResult; rates: Rates },
): Promise<{ passedAt: string | undefined; tried: number } | Need> {
  const { graph, inquiry } = scope;
  const { bad } = graph.range;
  const mainline = graph.firstParentLine(bad).filter((id) => graph.includes(id, culprit));
  const onMainline = new Set(mainline);
  const isEligible = (id: string) =>
    id !== culprit &&
    id !== bad &&
    graph.includes(id, culprit) &&
    !inquiry.hunt.skipped.has(id) &&
    (inquiry.hunt.options.history !== 'first-parent' || onMainline.has(id));
  const { undoing, touching } = await laterChanges(scope, culprit);

  const likely = undoing.filter(isEligible).slice(0, MOST.undoing);
  // The same doubt has been looked into on an earlier night.
  const saved = culprit === scope.known?.culprit ? scope.known : undefined;
  const isNews = revert !== saved?.revert || failsOtherwiseAt(scope, saved.bad);
  const isShaken = revert === 'still-fails' || revert === 'gone' || failsOtherwiseAt(scope, culprit);
  if (revert !== 'passes' && !isNews) {
    const isNew = (id: string) => isEligible(id) && !graph.includes(saved.bad, id);
    likely.push(...touching.filter(isNew).slice(0, MOST.afterConflict));
  } else if (revert !== 'passes' && isShaken) {
    const seenToPass = verdictsIn(scope)
      .filter(({ verdict }) => verdict === 'good')
      .map(({ commit }) => commit);
    const later = graph.commits.map(({ id }) => id).filter(isEligible);
    likely.push(...seenToPass.filter(isEligible), ...touching.filter(isEligible).slice(0, MOST.touching));
    likely.push(...spreadOut(later.length <= MOST.inAll ? later : mainline.filter(isEligible), MOST.inAll));
  } else if (revert !== 'passes') {
    const isFew = touching.length <= MOST.afterConflict;
    const suspects = isFew ? touching : await rewritersOfItsLines(scope, culprit, touching);
    likely.push(...suspects.filter(isEligible).slice(0, MOST.afterConflict));
  }

  const tried = [...new Set(likely)].slice(0, MOST.inAll);
  for (const commit of tried) {
    const behaviour = behaviourOf(inquiry, { ...recipeFor(scope, commit), restart: commit }, rates);
    if (isNeed(behaviour)) return behaviour;
    if (behaviour === 'passes') return { passedAt: commit, tried: tried.length };
  }
  return { passedAt: undefined, tried: tried.length };
}

/** Whether the test failed at a commit, and never with tonight's message. */
function failsOtherwiseAt(scope: Scope, commit: string): boolean {
  const { inquiry } = scope;
  const { test, judge } = inquiry;
  const failures = runsIn(scope).filter((run) => run.commit === commit && verdictOn(inquiry, run) === 'bad');
  return !!test && failures.length > 0 && !failures.some((run) => failAlike(judge.textOf(run), test.message));
}

/** Later commits that touch the culprit's files, and those that bring one back as it was or call themselves its revert. */
async function laterChanges({ inquiry, graph }: Scope, culprit: string) {
  const { history } = inquiry.hunt;
  const { bad } = graph.range;
  if (culprit === bad) return { undoing: [], touching: [] };
  const changes = await history.filesChangedBy(culprit);
  const before = new Map(changes.slice(0, MOST_FILES).map(({ path, from }) => [path, from]));
  const [changing, reverts] = await Promise.all([
    before.size > 0 ? history.changesTo([...before.keys()].map(literal), bad, [culprit]) : [],
    history.revertsOf(culprit, bad),
  ]);
  const later = changing.filter(({ id }) => graph.includes(id, culprit));
  const restoring = later.filter(({ files }) => files.some(({ path, to }) => before.get(path) === to));
  return { undoing: [...reverts, ...restoring.map(({ id }) => id)], touching: later.map(({ id }) => id) };
}

/** In a busy file, the commits that first changed the culprit's own lines again. */
async function rewritersOfItsLines({ inquiry, graph }: Scope, culprit: string, touching: readonly string[]) {
  const { history } = inquiry.hunt;
  const files = (await history.filesChangedBy(culprit)).slice(0, MOST_BLAMED_FILES);
  const keepers = await Promise.all(files.map(({ path }) => history.lastToKeepLines(culprit, graph.range.bad, path)));
  // A line that the very next commit changes again is a counter or a version, and no fix.
  const lasting = keepers.flat().filter((keeper) => keeper !== culprit);
  return lasting.flatMap((keeper) => touching.findLast((id) => id !== keeper && graph.includes(id, keeper)) ?? []);
}
