import type { Report } from '../../src/formats/report.ts';
import type { EarlierHunt } from '../../src/formats/saved-hunt.ts';
import { runHunt, type LoopSettings } from '../../src/hunt/loop/loop.ts';
import { planRound } from '../../src/hunt/many-runners.ts';
import type { Observer } from '../../src/hunt/observer.ts';
import { compileReport, type Reported } from '../../src/hunt/report/compile.ts';
import type { HuntContext } from '../../src/investigate/inquiry.ts';
import { memoize } from '../../src/memoize.ts';
import { parseOptions } from '../../src/options/parse.ts';
import { huntSchema } from '../../src/options/schema.ts';
import type { Run } from '../../src/probe/run.ts';
import { simulatedHistory } from './history.ts';
import { SimulatedMachine, type Scripts } from './machine.ts';
import type { Name, SimulatedRepository } from './repository.ts';

export interface Scenario extends Scripts {
  /** Commit 0 unless given. With null the hunt walks back. */
  good?: Name | Name[] | null;
  bad?: Name;
  skip?: Name[];
  fixes?: Name[];
  /** Any other inputs, as a user would write them. `pinpoint` is off unless it is given. */
  inputs?: Record<string, string | number | boolean>;
  /** Makes it a nightly: `good` is then its last green run, and these the nights up to that one, newest first. */
  nights?: boolean[];
  /** The last green commit, where that is not `good`. */
  green?: Name;
  /** When that run began. */
  greenAt?: string;
  workflowFile?: string;
  /** The nightly has left its JUnit report, or only a list of its failures. */
  reportsLeft?: boolean | 'failures';
  earlier?: EarlierHunt[];
  lookAgain?: LoopSettings['lookAgain'];
  unsureSteps?: string[];
  knownRuns?: readonly Run[];
  /** The verdicts of a `replay` log. */
  secondHand?: HuntContext['secondHand'];
  reachesIntoCheckout?: boolean;
  holdsBuild?: boolean;
  observer?: Observer;
}

export interface SimulatedHunt extends Reported, Pick<Report, 'status'> {
  /** Commits go by their names here. */
  culprit: string | undefined;
  candidates: string[];
  calls: string[];
  machine: SimulatedMachine;
  runs: readonly Run[];
}

const ignore = () => {};
const SILENT: Observer = { info: ignore, warn: ignore, startRun: () => ({ write: ignore, end: ignore }) };
const NEVER = new AbortController().signal;

const optionsFrom = memoize((inputs: Scenario['inputs']) =>
  parseOptions(huntSchema, (name) => inputs?.[name]?.toString()),
);

async function assemble(repository: SimulatedRepository, scenario: Scenario) {
  const { good = 0, nights, inputs, setup } = scenario;
  const idsOf = (names: Name | Name[] | null | undefined) => [names ?? []].flat().map((name) => repository.ids[name]!);
  const [bad = repository.tip] = idsOf(scenario.bad);
  const options = optionsFrom({
    run: 'test',
    pinpoint: false,
    ...(setup && { setup: 'build' }),
    ...(inputs?.find && { bad }),
    ...inputs,
  });
  const goods = idsOf(good);
  const adjustments = { fixes: idsOf(scenario.fixes), carry: { from: bad, paths: options.carry } };
  const createMachine = () => new SimulatedMachine(repository, scenario, options, adjustments);
  const attempt = { slot: 0, signal: NEVER, log: ignore, setupOnly: false };
  const record = nights && {
    green: { commit: idsOf(scenario.green)[0] ?? goods[0]!, startedAt: scenario.greenAt },
    nights,
  };

  const machine = createMachine();
  const isFromRecord = record !== undefined && scenario.green === undefined;
  const hunt: HuntContext = {
    options,
    bad,
    record,
    workflowFile: scenario.workflowFile,
    unsureSteps: scenario.unsureSteps,
    history: simulatedHistory(repository),
    start: {
      goods,
      origin: goods.length === 0 ? 'walk' : isFromRecord ? 'last-green' : 'given',
      fromRecord: isFromRecord,
    },
    skipped: new Set(idsOf(scenario.skip)),
    secondHand: scenario.secondHand ?? [],
    lastGreen: record?.green,
    earlier: scenario.earlier ?? [],
    slots: options['metric-pattern'] ? 1 : options.jobs,
    isolated: options.isolate || options.jobs > 1,
    reachesIntoCheckout: () => Promise.resolve(scenario.reachesIntoCheckout === true),
    holdsBuild: () => Promise.resolve(scenario.holdsBuild === true),
  };
  // A hunt follows only a night that was red.
  for (let night = 0; scenario.reportsLeft && !hunt.tonight?.results?.failed.length && night < 1000; night++)
    hunt.tonight = await createMachine().run({ commit: bad }, attempt);
  if (scenario.reportsLeft === 'failures')
    Object.assign(hunt.tonight!.results!, { passed: '', ended: '', counts: undefined });
  const settings: LoopSettings = {
    hunt,
    machine,
    signal: NEVER,
    observer: scenario.observer ?? SILENT,
    elapsed: () => machine.now,
    knownRuns: scenario.knownRuns ?? [],
    onRun: ignore,
    lookAgain: scenario.lookAgain,
  };
  return { settings, machine, attempt, fixes: adjustments.fixes };
}

/** The real hunt, from its first run to its report, on a simulated repository and machine. */
export async function simulate(repository: SimulatedRepository, scenario: Scenario): Promise<SimulatedHunt> {
  const { settings, machine, fixes } = await assemble(repository, scenario);
  const end = await runHunt(settings);
  const setting = { name: 'Nightly / test', directory: '', script: 'simulated', editedFiles: [], fixes };
  const reported = await compileReport(end, { ...setting, milliseconds: machine.now, redact: (text) => text });
  const { status, commit, candidates } = reported.report;
  return {
    ...reported,
    status,
    machine,
    runs: end.runs,
    culprit: commit === null ? undefined : repository.nameOf(commit),
    candidates: candidates.map((id) => repository.nameOf(id)),
    calls: machine.calls.map(({ commit: id }) => repository.nameOf(id)),
  };
}

/** Plans and probes until nothing is left for other runners. Gives the runs of each round. */
export async function simulateRounds(repository: SimulatedRepository, scenario: Scenario): Promise<Run[][]> {
  const { settings, machine, attempt } = await assemble(repository, {
    ...scenario,
    inputs: { ...scenario.inputs, mode: 'plan' },
  });
  const rounds: Run[][] = [];
  for (;;) {
    const planned = await planRound({ ...settings, knownRuns: rounds.flat() });
    if (planned.length === 0 || rounds.flat().length >= settings.hunt.options['max-runs']) return rounds;
    rounds.push(
      await Promise.all(planned.map(({ recipe, selection }) => machine.run(recipe, { ...attempt, selection }))),
    );
  }
}
