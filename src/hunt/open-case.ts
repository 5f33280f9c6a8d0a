import { resolve } from 'node:path';
import { Replacements } from '../git/replacements.ts';
import type { Repository } from '../git/repository.ts';
import { Probe, type ProbeSettings } from '../probe/probe.ts';
import type { ProcessGroups } from '../probe/process-groups.ts';
import type { Shell } from '../probe/shell.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { Case } from './case.ts';
import { fingerprint, scriptFingerprint } from './fingerprint.ts';
import { resolveInputs } from './inputs.ts';
import type { HuntRequest } from './request.ts';
import { StateFolder } from '../formats/state-folder.ts';

export interface Equipment {
  repository: Repository;
  workspace: Workspace;
  groups: ProcessGroups;
  shell: Shell;
  began: number;
}

/** Checks the inputs against the repository, and puts together the parts that run the tests. */
export async function openCase(request: HuntRequest, { repository, workspace, groups, shell, began }: Equipment) {
  const { options, observer, signal, redact } = request;
  const inputs = await resolveInputs(repository, request);
  const { bad, fixes, skipped } = inputs;
  const replacements = await Replacements.gather(repository, observer.warn);
  const script = await scriptFingerprint(options, repository, bad, [fixes, replacements.entries]);
  const state =
    options.state === undefined ? undefined : new StateFolder(options.state, fingerprint(script, bad, options.name));

  const settings: ProbeSettings = {
    run: options.run ?? '',
    setup: options.setup,
    shell,
    subdirectory: repository.subdirectory,
    timeoutMs: options.timeout,
    failurePattern: options['failure-pattern'],
    metricPattern: options['metric-pattern'],
    junit: options.junit,
    badExitCodes: options['bad-exit-codes'],
    warn: observer.warn,
    setupPaths: [],
    hunksOf: () => Promise.resolve([]),
    fixes,
    carry: { from: bad, paths: options.carry },
    contentOf: (commit) => replacements.contentOf(commit),
    userRoot: repository.root,
    scratch: workspace.scratch,
    groups,
    redact,
  };
  const createProbe = async () => {
    const isolated = options.isolate || options.jobs > 1;
    const leaveAlone = options.state === undefined ? [] : [resolve(options.state)];
    return new Probe(await (isolated ? workspace.isolated(bad) : workspace.inPlace(leaveAlone)), settings);
  };

  const theCase = new Case(
    { options, repository, replacements, observer, bad, skipped, secondHand: inputs.replay?.secondHand ?? [] },
    { options, bad, began, signal, observer, createProbe, onRun: (run) => state?.write(run) },
    state?.read(observer.warn) ?? [],
  );
  return { theCase, inputs, script };
}
