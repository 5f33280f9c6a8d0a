import type { PhrasingContent } from 'mdast';
import { quote } from 'shlex';
import type { Report } from '../../formats/report.ts';
import { FaultWatch } from '../../probe/output/faults.ts';
import type { MachineFault } from '../../probe/run.ts';
import { counted, type Phrases } from '../phrases.ts';
import { code, option, say, someOf, text } from '../writers/nodes.ts';

/** Advice that fits the facts of the report, or nothing. */
type Cause = (phrases: Phrases) => PhrasingContent[] | false;

const LACKS_DEPENDENCY =
  /cannot find (module|package)|module_not_found|no module named|: (command )?not found|no such file|cannot open shared object|could not (find|resolve)|failed to resolve/i;
const WANTS_TERMINAL =
  /not a (tty|terminal)|no (tty|terminal)|(needs|requires) (a|an interactive) (tty|terminal)|inappropriate ioctl|\/dev\/tty|setRawMode|raw mode is not supported|error opening terminal|TERM environment variable|\bisatty\b|\bisTTY\b/i;
const CANNOT_START = [126, 127];

export const LEFT_BEHIND = say`An earlier run may have left something behind, such as a lock or a server.`;
export const FAULT_REMEDIES: Record<MachineFault['kind'], PhrasingContent[]> = {
  disk: say`free some disk space`,
  network: say`check the network, and the services that the test calls`,
  memory: say`give the test more memory`,
  'in-use': say`free the port or the lock, and let the script clean up after a failure`,
};

const output = ({ report }: Phrases) => report.failure?.excerpt ?? '';
const cannotStart = ({ failure }: Report) =>
  failure?.ending.kind === 'exit' && CANNOT_START.includes(failure.ending.code);
export const lacksIgnoredFiles = ({ script }: Report): boolean => script.isolated && script.setup === undefined;

const hiddenDependencies: Cause = (phrases) => {
  const { report } = phrases;
  // What the user typed is looked up on the PATH or in tracked files, which a worktree does not change.
  const isMissing =
    report.unknownCommand === undefined && (cannotStart(report) || LACKS_DEPENDENCY.test(output(phrases)));
  return (
    lacksIgnoredFiles(report) &&
    isMissing &&
    say`give the install or build command as ${option('setup')}, or hunt without ${option('isolate')} and ${option('jobs')}. They test in a fresh worktree, which lacks ignored files such as installed dependencies, and the output says that something is missing.`
  );
};

const mistypedCommand: Cause = ({ report }) =>
  report.unknownCommand !== undefined
    ? say`there is no ${report.unknownCommand} at either end. Check its spelling, and that it is installed.`
    : cannotStart(report) &&
      report.testMissingAt.length === 0 &&
      say`the shell cannot find or start the command at either end. Check its spelling, and that it is installed.`;

const missingTerminal: Cause = (phrases) => {
  const { run } = phrases.report.script;
  const wrapped = `script -qec ${run.length < 100 && !run.trim().includes('\n') ? quote(run.trim()) : "'…'"} /dev/null`;
  return (
    WANTS_TERMINAL.test(output(phrases)) &&
    say`the test seems to want a terminal, and a hunt gives it none. Turn its interactive mode off, or on Linux run it as ${wrapped}.`
  );
};

const machineFault: Cause = (phrases) => {
  const watch = new FaultWatch();
  watch.read(output(phrases));
  const kind = watch.fault?.kind;
  return (
    kind !== undefined &&
    say`${FAULT_REMEDIES[kind]}. The output reads like trouble with the machine.${kind === 'in-use' && say` ${LEFT_BEHIND}`}`
  );
};

const editedTest: Cause = ({ report }) =>
  editedTestFiles(report).length > 0 && say`commit your edit and hunt again. ${uncommittedEdits(report)}`;

const editedCode: Cause = ({ report }) =>
  report.uncommitted !== undefined &&
  report.editsSetAside > 0 &&
  say`see whether your test needs code that you have not committed. ${uncommittedEdits(report)}`;

/** Why a command fails, or gives no verdict, wherever it is run: the likeliest cause that the facts point to. */
export function likelyCause(phrases: Phrases): PhrasingContent[] | undefined {
  for (const cause of [hiddenDependencies, mistypedCommand, missingTerminal, machineFault, editedCode, editedTest]) {
    const advice = cause(phrases);
    if (advice) return advice;
  }
  return undefined;
}

/** The files with local changes that the command or the failure names. */
export function editedTestFiles({ editedFiles, script, tests, failure }: Report): string[] {
  const words = new Set([script.run, failure?.excerpt, ...tests].join(' ').split(/[\s/\\:'"(),;]+/));
  return editedFiles.filter((path) => words.has(path.split('/').at(-1)!));
}

export function uncommittedEdits(report: Report): PhrasingContent[] {
  const files = [...new Set([...editedTestFiles(report), ...report.editedFiles])].slice(0, 3);
  const names =
    files.length > 0 && say` (${report.editsSetAside > files.length && text('among them ')}${someOf(files, code)})`;
  return say`Only committed code is tested: the uncommitted changes in ${text(counted(report.editsSetAside, 'file'))} were set aside${names}. If the failure needs them, commit them.`;
}
