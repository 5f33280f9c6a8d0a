import { openRepository } from '../git/repository.ts';
import { ProcessGroups } from '../probe/process-groups.ts';
import { chooseShell } from '../probe/shell.ts';
import { Workspace } from '../workspace/workspace.ts';
import type { Case } from './case.ts';
import { compileReport } from './compile-report.ts';
import { chooseStart } from './start.ts';
import { Investigation } from './investigate.ts';
import { takeUp } from './earlier-hunt.ts';
import { openCase, type Equipment } from './open-case.ts';
import type { Result } from '../formats/report.ts';
import type { HuntRequest, HuntResult } from './request.ts';
import type { SavedHunt } from '../formats/saved-hunt.ts';
import { Stopped, type Stop } from './stops.ts';

/** Options in, one result out. However it ends, the checkout is as it was by the time this settles. */
export async function hunt(request: HuntRequest): Promise<HuntResult> {
  const { options, signal, observer } = request;
  const began = performance.now();
  try {
    const shell = chooseShell(options.shell);
    const repository = await openRepository(options['working-directory'], { ...request.git, signal });
    const workspace = await Workspace.claim(repository, observer.warn);
    const groups = new ProcessGroups(workspace.deathFile);
    try {
      return await huntWith(request, { repository, workspace, groups, shell, began });
    } finally {
      groups.endAll();
      await workspace.release().finally(() => groups.close());
    }
  } catch (error) {
    if (signal.aborted && error === signal.reason) return { kind: 'cancelled' };
    throw error;
  }
}

async function huntWith(request: HuntRequest, equipment: Equipment): Promise<HuntResult> {
  const { options, signal, name, redact } = request;
  const { theCase, inputs, script } = await openCase(request, equipment);
  const start = inputs.probed
    ? { goods: [], origin: 'given' as const }
    : await chooseStart(equipment.repository, request, inputs);
  let investigation = new Investigation(theCase, start);

  let result: Result;
  let stop: Stop | undefined;
  try {
    if (inputs.probed) {
      await theCase.lab.test([{ commit: inputs.probed }]);
      return { kind: 'probed', runs: theCase.lab.started };
    }
    await investigation.prepare();
    if (request.earlier?.[0]) investigation = await takeUp(theCase, investigation, request.earlier[0], script);
    result = await investigation.conclude();
    if (options.mode === 'plan') return { kind: 'plan', commits: [] };
  } catch (error) {
    // A Ctrl-C reaches git too, and its failure may come before our own signal handler has run.
    if (!(error instanceof Stopped)) await new Promise(setImmediate);
    stop = signal.aborted ? { kind: 'cancelled' } : error instanceof Stopped ? error.stop : undefined;
    if (!stop) throw error;
    if (stop.kind === 'planned') return { kind: 'plan', commits: stop.commits.slice(0, options.jobs) };
    result = resultOf(stop, theCase);
  } finally {
    theCase.lab.close();
  }

  const lastRun = stop?.kind === 'aborted' ? stop.run : undefined;
  const milliseconds = Math.round(performance.now() - equipment.began);
  const report = await compileReport(theCase, investigation, result, {
    name,
    redact,
    fixes: inputs.fixes,
    milliseconds,
    editsSetAside: equipment.workspace.editsSetAside,
    lastRun,
  });
  const { bad, goods } = report.range;
  const saved: SavedHunt = {
    version: 2,
    tests: [],
    witnesses: [],
    script,
    bad,
    goods,
    restarts: [...(investigation.scope?.floors ?? [])],
    status: report.status,
    culprit: report.commit ?? undefined,
    revert: report.culprit?.revert,
    excused: report.excused,
    runs: theCase.lab.runs,
  };
  return { kind: 'report', report, savedFor: () => saved, passesNow: () => false };
}

function resultOf(stop: Exclude<Stop, { kind: 'planned' }>, { lab }: Case): Result {
  if (stop.kind === 'out-of') return { status: 'incomplete', budget: stop.budget, candidates: lab.candidates ?? [] };
  if (stop.kind === 'cancelled' || stop.run.ending.kind !== 'exit') return { status: 'aborted', cause: 'cancelled' };
  const { commit, stage, ending } = stop.run;
  return { status: 'aborted', cause: 'exit', commit, stage, code: ending.code, signal: ending.signal };
}
