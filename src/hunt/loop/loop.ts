import { messageOf } from '../../errors.ts';
import type { HuntContext, Inquiry } from '../../investigate/inquiry.ts';
import { isNeed, type Need } from '../../investigate/need.ts';
import type { Machine } from '../../investigate/ports.ts';
import type { Run } from '../../probe/run.ts';
import { Agenda } from './agenda.ts';
import { findFailures } from './failures.ts';
import { judgeFor, testOf } from './inquiries.ts';
import { Lab, type LabSettings, type Round } from './lab.ts';
import { savingSetups } from './save-setups.ts';
import { chooseExperiments, isExtra, type Experiment } from './schedule.ts';
import { Selections } from './selections.ts';
import type { Standing } from './standing.ts';
import type { Stop } from './stops.ts';

export type LoopSettings = Omit<LabSettings, 'selections'> & {
  knownRuns: readonly Run[];
  /** Asked between rounds. Gives the earlier hunts anew where there is news of them. */
  lookAgain?: () => Promise<HuntContext['earlier'] | undefined>;
  /** Told how long `pinpoint` has, as its first run starts. */
  onPinpoint?: (milliseconds: number) => void;
};

/** Where every failure stands once no more runs are made. */
export interface HuntEnd {
  hunt: HuntContext;
  machine: Machine;
  standings: Standing[];
  /** Missing if every question got the runs that it asked for. */
  stop: Stop | undefined;
  runs: readonly Run[];
  isOwn: (run: Run) => boolean;
  started: number;
  rounds: number;
}

// Looking for the lines may delay the answer by this share of the hunt, or by this long.
const PINPOINT_TIME = { share: 0.25, leastMs: 60_000 };

/** Makes the runs that the failure in turn needs, and asks again. */
export async function runHunt(settings: LoopSettings): Promise<HuntEnd> {
  const { machine, signal, observer, elapsed, lookAgain } = settings;
  let { hunt } = settings;
  const selections = new Selections(hunt, machine);
  const lab = new Lab({ ...settings, selections }, settings.knownRuns);
  let agenda = new Agenda(hunt, selections);
  const noted = new Set<string | undefined>();
  let stop: Stop | undefined;
  let mayPinpoint = true;
  let pinpointUntil: number | undefined;
  const mayRun: Inquiry['mayRun'] = (wanted) => !stop && (wanted !== 'pinpoint' || mayPinpoint);
  const soFar = () => ({ runs: lab.runs, isOwn: lab.isOwn, mayRun });
  /** Whatever goes wrong once a culprit is confirmed, that culprit is reported. */
  const stopFor = (error: unknown): Stop => {
    if (signal.aborted) return { kind: 'cancelled' };
    if (
      !agenda.latest.some(({ answer }) => (isNeed(answer) ? isExtra(answer.purpose) : answer.result.status === 'found'))
    )
      throw error;
    observer.warn(`The hunt ends early, with what it has found. ${messageOf(error)}`);
    return { kind: 'error', message: messageOf(error) };
  };

  try {
    while (!stop) {
      const needs = await agenda.next(soFar(), hunt.slots);
      if (needs.length === 0) break;
      const last = lab.runs.findLast(lab.isOwn);
      const experiments = chooseExperiments(
        await Promise.all(needs.map((need) => savingSetups(need, last))),
        hunt.slots,
      );
      const { note, purpose } = experiments[0]!.need;
      if (note !== undefined && !noted.has(note)) observer.info(note);
      noted.add(note);
      const isPinpoint = purpose === 'pinpoint';
      if (isPinpoint && pinpointUntil === undefined) {
        pinpointUntil = elapsed() + Math.max(PINPOINT_TIME.leastMs, PINPOINT_TIME.share * elapsed());
        settings.onPinpoint?.(Math.min(pinpointUntil, hunt.options['time-limit']) - elapsed());
      }
      stop = await lab.test({
        experiments,
        deadline: isPinpoint ? pinpointUntil : undefined,
        judge: (run, need) => judgeAnew(hunt, lab.runs, run, need),
        stillMatters: async () => stillWanted(await agenda.next(soFar(), hunt.slots)),
      });
      if (isPinpoint && stop?.kind === 'out-of' && stop.budget === 'time-limit') {
        [stop, mayPinpoint] = [undefined, false];
        agenda = new Agenda(hunt, selections);
      }
      const earlier = stop ? undefined : await lookAgain?.();
      if (earlier) agenda = new Agenda((hunt = { ...hunt, earlier }), selections);
    }
  } catch (error) {
    // A Ctrl-C reaches git too, and its failure may come before our own signal handler has run.
    await new Promise(setImmediate);
    stop = stopFor(error);
  }
  const standings = await agenda.standings(soFar()).catch((error: unknown) => {
    if (agenda.latest.length === 0) throw error;
    stop ??= stopFor(error);
    return agenda.latest;
  });
  return { hunt, machine, standings, stop, runs: lab.runs, isOwn: lab.isOwn, started: lab.started, rounds: lab.rounds };
}

/** The question's own judge is from before this run, which may be the one that shows how the bad commit fails. */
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
