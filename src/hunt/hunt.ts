import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { messageOf } from '../errors.ts';
import { readPlan, writePlan } from '../formats/plan-file.ts';
import { StateFolder } from '../formats/state-folder.ts';
import { shortId } from '../git/history.ts';
import { count } from '../investigate/evidence.ts';
import type { HuntContext } from '../investigate/inquiry.ts';
import { isNeed } from '../investigate/need.ts';
import { LIMITS } from '../limits.ts';
import { memoize } from '../memoize.ts';
import { reachesIntoCheckout } from '../workspace/isolated/reach.ts';
import { runHunt, type HuntEnd, type LoopSettings } from './loop/loop.ts';
import { planRound, runOnce } from './many-runners.ts';
import { withEquipment, type Equipment } from './prepare/equipment.ts';
import { fingerprint } from './prepare/fingerprint.ts';
import { holdsBuild } from './prepare/holds-build.ts';
import { KeptRuns } from './prepare/kept-runs.ts';
import { chooseStart, usableHunts } from './prepare/start.ts';
import { learnOfTonight } from './prepare/tonight.ts';
import { mayHideCommittedFailure } from './prepare/uncommitted.ts';
import { branchesOf, submodulesOf } from './prepare/upstreams.ts';
import { compileReport } from './report/compile.ts';
import type { HuntRequest, HuntResult } from './request.ts';

/** Options in, one result out. However it ends, the checkout is as it was by the time this settles. */
export async function hunt(request: HuntRequest): Promise<HuntResult> {
  const began = performance.now();
  // Reading output makes much garbage, which V8 lets pile up to four times what is live. A large process is slow to fork.
  setFlagsFromString('--heap-growing-percent=30');
  const attempt = (asked: HuntRequest) =>
    withEquipment(asked, (equipment) => huntWith(asked, equipment, () => performance.now() - began));
  try {
    const result = await attempt(request);
    if (
      result.kind !== 'report' ||
      !result.isOfDraft ||
      !mayHideCommittedFailure(result.report) ||
      request.signal.aborted
    )
      return result;
    request.observer.info('Your uncommitted tests lead to no commit. Trying the committed ones.');
    const committed = await attempt({ ...request, takesUncommittedTests: false });
    return committed.kind === 'report' && committed.report.status === 'not-reproduced' ? result : committed;
  } catch (error) {
    if (request.signal.aborted && error === request.signal.reason) return { kind: 'cancelled' };
    throw error;
  }
}

async function huntWith(request: HuntRequest, equipment: Equipment, elapsed: () => number): Promise<HuntResult> {
  const { options, signal, observer, name, redact } = request;
  const { repository, workspace, machine, inputs, fingerprints } = equipment;
  const identity = fingerprint(fingerprints.script, inputs.bad, options.name);
  const state = options.state === undefined ? undefined : new StateFolder(resolve(options.state), identity);
  const kept = state
    ? undefined
    : new KeptRuns(fingerprint(repository.root, fingerprints.withAnyExitCodes, inputs.bad));
  const knownRuns = state?.read(observer.warn) ?? kept!.read();
  if (kept && knownRuns.length > 0) observer.info(`Going on from the ${knownRuns.length} runs that the last try kept.`);
  const { draft, paths = [] } = equipment.uncommitted ?? {};
  if (draft)
    observer.info(
      `Taking your uncommitted tests along, as ${shortId(draft.commit)}: ${paths.slice(0, 20).join(', ')}.`,
    );
  const beforeTonight = await contextFor(request, equipment);
  const { run: tonight, runsMade } = await learnOfTonight(request, equipment, beforeTonight.earlier);
  const context = { ...beforeTonight, tonight };
  const settings: LoopSettings = {
    hunt: context,
    machine,
    signal,
    observer,
    elapsed,
    knownRuns,
    runsMade,
    onRun: (run) => state?.write(run),
    onPinpoint: (milliseconds) =>
      setTimeout(() => equipment.upstreamFetches.abort(), Math.max(0, milliseconds)).unref(),
    async lookAgain() {
      const news = await request.lookAgain?.();
      const hasGood = ['given', 'log'].includes(context.start.origin);
      return news && usableHunts(repository, request, news, { bad: inputs.bad, script: fingerprints.script, hasGood });
    },
  };

  if (options.mode === 'plan') {
    const round = await planRound(settings);
    if (state) writePlan(state.path, identity, round);
    return { kind: 'plan', commits: round.map(({ recipe }) => recipe.commit) };
  }
  const end = inputs.probed
    ? await runOnce(settings, readPlan(state!.path, identity, inputs.probed))
    : await runHunt(settings);
  if (inputs.probed && !end.stop) return { kind: 'probed', runs: end.started };

  const isInterrupted = end.stop?.kind === 'aborted' || end.stop?.kind === 'cancelled';
  const runsKept = isInterrupted ? state !== undefined || (hasLearnt(end) && kept!.keep(end.runs)) : undefined;
  if (!runsKept) kept?.drop();
  if (!signal.aborted)
    await machine.finish(signal).catch((error: unknown) => {
      if (!signal.aborted) observer.warn(`The build of the bad commit was not restored. ${messageOf(error)}`);
    });
  const editedFiles = workspace.editedFiles.filter((path) => !draft || !paths.includes(path));
  if (editedFiles.length > 0 && options.setup !== undefined && !context.isolated && request.workflowFile === undefined)
    observer.info('The last build was made without your uncommitted edits, so build again.');
  const failing = end.standings[0]!.answer.inquiry.judge.reference?.results?.failed.length ?? 0;
  if (failing > LIMITS.failures)
    observer.warn(`${failing} tests fail, and only the first ${LIMITS.failures} were hunted.`);

  const reported = await compileReport(end, {
    name,
    redact,
    runsKept,
    script: fingerprints.script,
    fixes: inputs.fixes,
    directory: repository.subdirectory,
    milliseconds: Math.round(elapsed()),
    editedFiles,
  });
  return { kind: 'report', ...reported, isOfDraft: draft !== undefined };
}

async function contextFor(request: HuntRequest, equipment: Equipment): Promise<HuntContext> {
  const { options } = request;
  const { repository, history, inputs, settings, fingerprints } = equipment;
  const { bad, skipped, replay, probed } = inputs;
  const beginning = probed
    ? { start: { goods: [], origin: 'given' as const }, earlier: [] }
    : await chooseStart(repository, request, { ...inputs, script: fingerprints.script });
  // Read ahead of the first run, so that a wrong range is refused before anything is touched.
  if (options.find === 'break' && beginning.start.goods.length > 0) {
    // Hints come from what each commit changed, which can be read while the first test runs.
    void history.changesIn(await history.range(bad, beginning.start.goods));
  }
  return {
    ...beginning,
    options,
    history,
    submoduleAt: submodulesOf(repository, settings.scratch, request.signal, equipment.upstreamFetches.signal),
    secondCheckouts: branchesOf(settings.seconds, request.signal),
    bad,
    directory: repository.subdirectory,
    workflowFile: request.workflowFile,
    unsureSteps: request.unsureSteps,
    jobSetup: request.steps?.setup && { commands: request.steps.commands },
    uncommitted: equipment.uncommitted,
    skipped,
    secondHand: replay?.secondHand ?? [],
    // Measurements must not share the machine.
    slots: options['metric-pattern'] ? 1 : options.jobs,
    isolated: settings.isolated,
    reachesIntoCheckout: memoize(() => reachesIntoCheckout(repository)),
    holdsBuild: memoize(() => holdsBuild(repository)),
  };
}

/** Runs that all went one way may only show that the job was not ready, and would mislead the next try. */
const hasLearnt = ({ standings }: HuntEnd): boolean =>
  standings.some(({ answer }) => {
    const { passes, failures } = count(answer.inquiry, answer.inquiry.runs);
    return isNeed(answer) && passes > 0 && failures > 0;
  });
