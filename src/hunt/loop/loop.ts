import type { HuntContext, Inquiry } from '../../investigate/inquiry.ts';
import { isNeed, type Need } from '../../investigate/need.ts';
import type { Machine } from '../../investigate/ports.ts';
import type { Run } from '../../probe/run.ts';
import { findFailures } from './failures.ts';
import { assessFailures, judgeFor, testOf } from './inquiries.ts';
import { Lab, type LabSettings, type Round } from './lab.ts';
import { savingSetups } from './save-setups.ts';
import { chooseExperiments, type Experiment } from './schedule.ts';
import { Selections } from './selections.ts';
import type { Standing } from './standing.ts';
import type { Stop } from './stops.ts';

export type LoopSettings = Omit<LabSettings, 'selections'> & { knownRuns: readonly Run[] };

/** Where every failure stands once no more runs are made. */
export interface HuntEnd {
  hunt: HuntContext;
  machine: Machine;
  standings: Standing[];
  /** Missing if every step got the runs that it asked for. */
  stop: Stop | undefined;
  runs: readonly Run[];
  isOwn: (run: Run) => boolean;
  started: number;
  rounds: number;
}

// Looking for the lines may delay the answer by this share of the hunt, or by this long.
const PINPOINT_TIME = { share: 0.25, leastMs: 60_000 };

export const needsOf = (standings: readonly Standing[]): Need[] => standings.map(({ answer }) => answer).filter(isNeed);

/** Gathers the runs that all failures want, makes those that serve the most, and asks again. */
export async function runHunt(settings: LoopSettings): Promise<HuntEnd> {
  const { hunt, machine, signal, observer, elapsed } = settings;
  const selections = new Selections(hunt, machine);
  const lab = new Lab({ ...settings, selections }, settings.knownRuns);
  const assess = (mayRun: Inquiry['mayRun']) =>
    assessFailures({ hunt, runs: lab.runs, isOwn: lab.isOwn, mayRun }, selections);
  const noted = new Set<string | undefined>();

  let standings = await assess(() => true);
  let stop: Stop | undefined;
  let mayPinpoint = true;
  let pinpointUntil: number | undefined;
  try {
    for (let needs = needsOf(standings); needs.length > 0 && !stop; needs = needsOf(standings)) {
      const last = lab.runs.findLast(lab.isOwn);
      const experiments = chooseExperiments(
        await Promise.all(needs.map((need) => savingSetups(need, last))),
        hunt.slots,
      );
      const { note, purpose } = experiments[0]!.need;
      if (note !== undefined && !noted.has(note)) observer.info(note);
      noted.add(note);
      const isPinpoint = purpose === 'pinpoint';
      if (isPinpoint) pinpointUntil ??= elapsed() + Math.max(PINPOINT_TIME.leastMs, PINPOINT_TIME.share * elapsed());
      stop = await lab.test({
        experiments,
        deadline: isPinpoint ? pinpointUntil : undefined,
        judge: (run, need) => judgeAnew(hunt, lab.runs, run, need),
        stillMatters: async () => stillWanted(needsOf(await assess(() => true))),
      });
      if (isPinpoint && stop?.kind === 'out-of' && stop.budget === 'time-limit')
        [stop, mayPinpoint] = [undefined, false];
      standings = await assess((wanted) => !stop && (wanted !== 'pinpoint' || mayPinpoint));
    }
  } catch (error) {
    // A Ctrl-C reaches git too, and its failure may come before our own signal handler has run.
    await new Promise(setImmediate);
    if (!signal.aborted) throw error;
    stop = { kind: 'cancelled' };
    standings = await assess(() => false).catch(() => standings);
  }
  return { hunt, machine, standings, stop, runs: lab.runs, isOwn: lab.isOwn, started: lab.started, rounds: lab.rounds };
}

/** The step's own judge is from before this run, which may be the one that shows how the bad commit fails. */
async function judgeAnew(hunt: HuntContext, runs: readonly Run[], run: Run, { inquiry }: Need) {
  if (inquiry.test || (inquiry.judge.reference && !hunt.options['metric-pattern'])) return inquiry.judge.read(run);
  const [failure] = findFailures(hunt, runs);
  return (await judgeFor(testOf(failure!) ? failure! : { kind: 'command' }, hunt, runs)).read(run);
}

function stillWanted(needs: readonly Need[]): Awaited<ReturnType<Round['stillMatters']>> {
  // Until the bad commit has spoken, the others cannot be judged.
  if (needs.some(({ inquiry }) => !inquiry.judge.reference)) return () => true;
  const wanted = new Set(
    needs.flatMap(({ recipes, progress }) => {
      const { bad, goods = [], bases = [] } = progress?.scope.graph.range ?? {};
      return [bad, ...goods, ...bases, ...recipes.map(({ commit }) => commit), ...(progress?.candidates ?? [])];
    }),
  );
  return ({ recipe, need }: Experiment) => needs.length > 0 && (need.purpose !== 'search' || wanted.has(recipe.commit));
}
