import { resolve } from 'node:path';
import { recoverInstalls } from '../../dependencies/shelf.ts';
import { Replacements } from '../../git/replacements.ts';
import { openRepository, type Repository } from '../../git/repository.ts';
import type { GitHistory } from '../../investigate/ports.ts';
import { LocalMachine, type MachineSettings } from '../../probe/machine.ts';
import { ProcessGroups } from '../../probe/script/process-groups.ts';
import { chooseShell } from '../../probe/script/shell.ts';
import { SecondCheckouts } from '../../probe/second-checkouts.ts';
import { Workspace } from '../../workspace/workspace.ts';
import type { HuntRequest } from '../request.ts';
import { scriptFingerprints } from './fingerprint.ts';
import { resolveInputs } from './inputs.ts';
import { localHistory } from './local-history.ts';
import { findUncommittedTests, type Uncommitted } from './uncommitted.ts';

/** The real parts of a hunt, and its inputs checked against the repository. */
export interface Equipment {
  repository: Repository;
  workspace: Workspace;
  history: GitHistory;
  machine: LocalMachine;
  settings: MachineSettings;
  inputs: Awaited<ReturnType<typeof resolveInputs>>;
  uncommitted: Uncommitted | undefined;
  fingerprints: Awaited<ReturnType<typeof scriptFingerprints>>;
  /** Ends the fetching of other repositories' history. */
  upstreamFetches: AbortController;
}

/** However `use` ends, the checkout is as it was by the time this settles. */
export async function withEquipment<T>(request: HuntRequest, use: (equipment: Equipment) => Promise<T>): Promise<T> {
  const { options, signal, observer, redact, steps, jobScripts } = request;
  const shell = chooseShell(options.shell);
  const leaveAlone = options.state === undefined ? [] : [resolve(options.state)];
  const opened = await openRepository(options['working-directory'], { ...request.git, signal });
  // A step's folder may be in another repository, which the job has cloned into this one.
  const repository = steps ? { ...opened, subdirectory: steps.directory } : opened;
  const workspace = await Workspace.claim(repository, observer.warn);
  const groups = new ProcessGroups(workspace.deathFile);
  let machine: LocalMachine | undefined;
  try {
    await recoverInstalls(repository, observer.warn);
    const given = await resolveInputs(repository, request);
    const uncommitted = request.takesUncommittedTests
      ? await findUncommittedTests(repository, options, { bad: given.bad, scratch: workspace.scratch })
      : undefined;
    const inputs = { ...given, bad: uncommitted?.draft?.commit ?? given.bad };
    const { bad, goods, fixes } = inputs;
    const newest = options.find === 'fix' ? goods[0]! : bad;
    const replacements = await Replacements.gather(repository, observer.warn);
    const history = localHistory(repository, replacements, signal);
    const fingerprints = await scriptFingerprints(options, repository, newest, [fixes, replacements.entries]);
    const upstreamFetches = new AbortController();
    const settings: MachineSettings = {
      run: options.run ?? '',
      rerun: options.rerun,
      setup: options.setup,
      setupPaths: options['setup-paths'],
      junit: options.junit,
      badExitCodes: options['bad-exit-codes'],
      timeoutMs: options.timeout,
      failurePattern: options['failure-pattern'],
      metricPattern: options['metric-pattern'],
      isolated: options.isolate || options.jobs > 1,
      carry: { from: newest, paths: options.carry },
      contentOf: (commit) => replacements.contentOf(commit),
      hunksOf: (commit) => history.hunksOf(commit),
      subdirectory: repository.subdirectory,
      userRoot: repository.root,
      scratch: workspace.scratch,
      info: observer.info,
      warn: observer.warn,
      seconds: new SecondCheckouts(request.secondCheckouts ?? [], {
        root: repository.root,
        workspace,
        signal,
        fetchesEnd: upstreamFetches.signal,
        warn: observer.warn,
      }),
      ...{ bad: newest, fixes, shell, groups, redact, repository, workspace, history, leaveAlone, steps, jobScripts },
    };
    machine = await LocalMachine.open(settings);
    return await use({
      repository,
      workspace,
      history,
      machine,
      settings,
      inputs,
      uncommitted,
      fingerprints,
      upstreamFetches,
    });
  } finally {
    groups.endAll();
    try {
      await machine?.close();
    } finally {
      await workspace.release().finally(() => groups.close());
    }
  }
}
