import type { EarlierHunt } from '../../formats/saved-hunt.ts';
import { isOfRange, type Recipe } from '../../probe/run.ts';
import { countAt, verdictOn } from '../evidence.ts';
import type { Inquiry, Start, Footing, HuntContext } from '../inquiry.ts';
import { need, type Need } from '../need.ts';

/**
 * Whether last night's culprit still explains the failure, by fresh runs at the bad commit, the culprit and its parent.
 * One of them may be repeated, for a flaky test. If it does, last night's runs count again.
 */
export async function recheckCulprit(inquiry: Inquiry, former: EarlierHunt | undefined): Promise<Footing | Need> {
  const { hunt, manner } = inquiry;
  const afresh = { inquiry, start: await startFor(hunt, former), restarts: [] };
  const culprit = former?.occasion === 'later' ? former.saved.culprit : undefined;
  if (!former || culprit === undefined || afresh.start.goods.length === 0) return afresh;
  const graph = await hunt.history.range(hunt.bad, afresh.start.goods);
  if (graph.numberOf(culprit) === undefined) return afresh;
  const known = { ...former.saved, culprit };
  // Numbers from another night's machine are not comparable, so only the name is of use.
  if (hunt.options['metric-pattern']) return { ...afresh, known };

  const stored = former.saved.runs.filter((run) => run.clean || !manner.clean);
  const earlierRuns = stored.filter((run) => manner.narrowed || !run.select);
  const lastNight = (commit: string, verdict: string) =>
    stored.findLast((run) => run.commit === commit && isOfRange(run) && verdictOn(inquiry, run) === verdict);
  const parents = graph.parentsOf(culprit);
  const parent = parents.find((id) => lastNight(id, 'good')) ?? parents[0];
  const expected = new Map([[hunt.bad, 'bad'], [culprit, 'bad'], ...(parent ? [[parent, 'good'] as const] : [])]);

  const wanted: Recipe[] = [];
  let surprises = 0;
  for (const [commit, verdict] of expected) {
    // A commit that needed a repair or a carried test last night needs it tonight.
    const { repair, carry } = lastNight(commit, verdict) ?? {};
    const { passes, failures, skips } = countAt(inquiry, { commit, repair, carry });
    // A test that never passed has no parent to pass at.
    if (verdict === 'good' && inquiry.test && earlierRuns.length > 0 && !lastNight(commit, 'good')) continue;
    if ((verdict === 'bad' ? failures : passes) > 0) continue;
    surprises += passes + failures + skips;
    wanted.push({ commit, repair, carry });
  }
  if (surprises > 1)
    return afresh.start.origin === 'earlier-hunt' ? { ...afresh, start: { goods: [], origin: 'walk' } } : afresh;
  if (wanted.length > 0) {
    const scope = { inquiry, start: afresh.start, graph, nameable: undefined, restarts: [] };
    return { ...need(inquiry, 'confirm', wanted), progress: { scope, candidates: graph.commits.map(({ id }) => id) } };
  }

  const fresh = new Set(inquiry.runs.map(({ id }) => id));
  const runs = [...earlierRuns.filter(({ id }) => !fresh.has(id)), ...inquiry.runs];
  return {
    inquiry: { ...inquiry, runs },
    known,
    start: afresh.start,
    restarts: former.saved.restarts.filter((restart) => graph.includes(culprit, restart)),
  };
}

/** The hunt's start, unless that has none, or is later than what a carried test led this failure's issue to. */
async function startFor(hunt: HuntContext, former: EarlierHunt | undefined): Promise<Start> {
  const { start, history, options } = hunt;
  const goods = former?.saved.goods ?? [];
  if (!former || goods.length === 0) return start;
  const ofIssue: Start = { goods, origin: 'earlier-hunt', fromRecord: true };
  if (start.origin === 'walk') return ofIssue;

  const { bad, culprit, carried } = former.saved;
  const [green] = start.goods;
  if (start.origin !== 'last-green' || !green || culprit === undefined || !(carried || options.carry.length > 0))
    return start;
  const { size } = await history.range(hunt.bad, [green]);
  const wide = await history.range(hunt.bad, goods);
  const isGreenSince = green === bad || !wide.includes(bad, green);
  return size < wide.size && !isGreenSince && wide.includes(green, culprit) ? ofIssue : start;
}
