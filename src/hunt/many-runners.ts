import type { PlannedRun } from '../formats/plan-file.ts';
import type { HuntContext, Inquiry } from '../investigate/inquiry.ts';
import { need } from '../investigate/need.ts';
import { isPlain } from '../probe/run.ts';
import { Agenda } from './loop/agenda.ts';
import { judgeFor } from './loop/inquiries.ts';
import { Lab } from './loop/lab.ts';
import type { HuntEnd, LoopSettings } from './loop/loop.ts';
import { chooseExperiments } from './loop/schedule.ts';
import { Selections } from './loop/selections.ts';

/** Makes one run of another job's plan. */
export async function runOnce(settings: LoopSettings, { recipe, selection }: PlannedRun): Promise<HuntEnd> {
  const { hunt, machine } = settings;
  const lab = new Lab({ ...settings, selections: { get: () => selection } }, settings.knownRuns);
  const judge = await judgeFor({ kind: 'command' }, hunt, lab.runs);
  const inquiry: Inquiry = {
    hunt,
    judge,
    test: undefined,
    runs: [],
    sequence: [],
    trials: [],
    manner: { narrowed: false, clean: false },
    shape: (given) => given,
    isOwn: lab.isOwn,
    mayRun: () => true,
  };
  const wanted = need(inquiry, 'search', [recipe]);
  const stop = await lab.test({
    experiments: [{ recipe, need: wanted }],
    judge: (run) => Promise.resolve(judge.read({ ...run, select: undefined })),
    stillMatters: () => Promise.resolve(() => true),
  });
  const standings = [{ failures: [{ kind: 'command' as const }], answer: wanted }];
  return { hunt, machine, standings, stop, runs: lab.runs, isOwn: lab.isOwn, started: lab.started, rounds: lab.rounds };
}

/** The next round for other runners to make. They are told a commit and a selection, and anything else is left to the last job. */
export async function planRound({ hunt, machine, knownRuns }: LoopSettings): Promise<PlannedRun[]> {
  if (hunt.options['metric-pattern']) return [];
  const known = knownRuns.length === 0 ? await lastNightsCulprits(hunt) : [];
  if (known.length > 0)
    return [...new Set([hunt.bad, ...known])].slice(0, hunt.slots).map((commit) => ({ recipe: { commit } }));
  const selections = new Selections(hunt, machine);
  const runs = [...new Map(knownRuns.map((run) => [run.id, run])).values()];
  const all = await new Agenda(hunt, selections).next({ runs, isOwn: () => false, mayRun: () => true }, Infinity);
  const needs = all
    .filter(({ purpose }) => purpose !== 'check-machine')
    .map((need) => ({
      ...need,
      recipes: need.recipes.filter(
        (recipe) => isPlain(recipe) && !recipe.restart && !recipe.clean && !recipe.select?.trial,
      ),
    }))
    .filter(({ recipes }) => recipes.length > 0);
  return chooseExperiments(needs, hunt.slots).map(({ recipe }) => ({
    recipe,
    selection: selections.get(recipe.select),
  }));
}

/** Each with its parent. Which tests they are about shows only once the bad commit has run, a round later. */
async function lastNightsCulprits({ earlier, history, bad, start }: HuntContext): Promise<string[]> {
  const commits: string[] = [];
  for (const { saved, occasion } of earlier) {
    const goods = start.goods.length > 0 ? start.goods : saved.goods;
    if (occasion !== 'later' || saved.culprit === undefined || goods.length === 0) continue;
    const graph = await history.range(bad, goods);
    if (graph.numberOf(saved.culprit) !== undefined)
      commits.push(saved.culprit, ...graph.parentsOf(saved.culprit).slice(0, 1));
  }
  return commits;
}
