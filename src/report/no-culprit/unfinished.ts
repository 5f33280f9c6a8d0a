import type { PhrasingContent } from 'mdast';
import type { Result } from '../../formats/report.ts';
import { shortId } from '../../git/history.ts';
import { counted, endingText, type Phrases } from '../phrases.ts';
import { code, option, say, text } from '../writers/nodes.ts';
import { FAULT_REMEDIES, LEFT_BEHIND } from './causes.ts';
import type { Explanation } from './explanation.ts';

// A shell reports SIGKILL so, and the kernel sends that when memory runs out.
const KILLED = 137;

export function explainIncomplete(phrases: Phrases, result: Result & { status: 'incomplete' }): Explanation {
  const { range, runs } = phrases.report;
  const isNightly = phrases.context.repositoryUrl !== undefined;
  const left =
    result.candidates.length > 0
      ? say`with ${result.candidates.length} of ${text(counted(range.suspects, 'suspect'))} left`
      : say`before it had a range`;
  const goOnNow = phrases.context.rebisect && say` To go on now, use the command below.`;
  if (result.cause !== 'environment') {
    return [
      say`The hunt for ${phrases.goal} is not finished.`,
      say`It reached its ${result.budget} after ${text(counted(runs, 'run'))}, ${left}.`,
      isNightly
        ? say`nothing, and the next failing run goes on from here without repeating any.${goOnNow}`
        : say`run it again with a higher limit. With ${option('state')}, a hunt goes on where the last one stopped.`,
    ];
  }
  const { fault, control, afterFailure } = result;
  const symptom =
    control === range.bad
      ? say`The bad commit ${phrases.id(control)} now fails in another way than at first`
      : say`The test passed at ${phrases.id(control)} and now fails there`;
  const remedy = fault
    ? FAULT_REMEDIES[fault.kind]
    : afterFailure
      ? say`remove what a failing run leaves outside the repository, and let the script clean up after itself`
      : say`check the machine's disk, memory and network, and the services that the test calls`;
  return [
    say`The machine broke during the hunt for ${phrases.goal}.`,
    say`${symptom}${fault && say`, with ${code(fault.line, 200)}`}.${afterFailure && say` The trouble began right after a failure. ${LEFT_BEHIND}`} The runs since then do not count, and the hunt stopped ${left}.`,
    say`${remedy}. ${isNightly ? say`The next failing run goes on from here.${goOnNow}` : say`Then hunt again.`}`,
  ];
}

export function explainAborted(phrases: Phrases, result: Result & { status: 'aborted' }): Explanation {
  // A workflow's next try seldom gets the same machine.
  const runsKept = phrases.report.runsKept === true && phrases.context.runUrl === undefined;
  if (result.cause === 'cancelled') {
    return [
      say`The hunt for ${phrases.goal} was cancelled.`,
      say`${rangeSoFar(phrases)}The checkout is as it was.`,
      runsKept
        ? say`to resume, run the same command again within a day. It goes on from the runs made so far.`
        : say`start it again.`,
    ];
  }
  if (result.cause === 'error') {
    return [
      say`The hunt for ${phrases.goal} ended with an error.`,
      say`${rangeSoFar(phrases)}The error was ${code(result.message, 500)}.`,
      say`mend that, and hunt again.`,
    ];
  }
  const { commit, stage, code: exitCode, signal, countsFailures, codeAtBad } = result;
  const headline = say`The hunt for ${phrases.goal} was aborted.`;
  const place = say`At ${phrases.id(commit)}, ${text(stage === 'setup' ? 'the setup script' : 'the test command')} ended with`;
  const kept =
    runsKept && say` The runs so far are kept for a day, and the next try on this machine goes on from them.`;
  if (countsFailures) {
    return [
      headline,
      say`${place} exit ${exitCode} because ${exitCode} tests failed: this runner exits with the number of failures. But 125 means "skip this commit", and 128 to 255 stop the hunt.${kept}`,
      say`set ${option('bad-exit-codes', '125,128-255')} and hunt again.`,
    ];
  }
  const ended = say`${place} ${text(endingText({ kind: 'exit', code: exitCode, signal }))}. An exit code from 128 to 255 or a signal stops the hunt.`;
  if (codeAtBad === undefined) {
    return [
      headline,
      say`${ended}${kept}`,
      say`if that crash is the bug, set ${option('bad-exit-codes', String(exitCode))} and hunt again.`,
    ];
  }
  const cause =
    exitCode === KILLED || signal === 'SIGKILL'
      ? say`the run was probably killed for lack of memory. Free some, and hunt again.`
      : say`hunt again.`;
  return [
    headline,
    say`${ended} The bad commit fails with exit ${codeAtBad}, so this crash is not the bug.${kept}`,
    say`${cause} If that commit always crashes, leave it out with ${option('skip', shortId(commit))}.`,
  ];
}

function rangeSoFar(phrases: Phrases): PhrasingContent[] {
  const { candidates, range } = phrases.report;
  if (candidates.length === 0) return [];
  const [oldest, newest] = [phrases.id(candidates[0]!), phrases.id(candidates.at(-1)!)];
  const span = candidates.length === 1 ? say`${oldest}, not yet confirmed` : say`from ${oldest} to ${newest}`;
  return say`The range so far is ${candidates.length} of ${text(counted(range.suspects, 'suspect'))}: ${span}. `;
}
