import type { Result } from '../../formats/report.ts';
import { number, type Phrases } from '../phrases.ts';
import { code, inWorkflow, link, option, say, someOf, text } from '../writers/nodes.ts';
import { NOBODY_NOTIFIED, type Explanation } from './explanation.ts';
import { explainBudget, explainExposed } from './exposed.ts';
import { explainNeverPassed } from './never-passed.ts';

export function explainAmbiguous(phrases: Phrases, result: Result & { status: 'ambiguous' }): Explanation {
  const { metric, sides } = phrases.report;
  const { what, seeksFix } = phrases;
  const { candidates } = result;
  const last = phrases.id(candidates.at(-1)!);
  const broke = text(seeksFix ? 'fixed' : 'broke');
  const change = seeksFix ? say`The test begins to pass` : say`The failure begins`;
  const isOpenEnded = candidates.length === 1 || sides?.before[seeksFix ? 'failures' : 'passes'] === 0;
  const oneOf = !isOpenEnded
    ? say`One of ${candidates.length} commits ${broke} ${what}.`
    : seeksFix
      ? say`${what} ${text(phrases.agree('passes', 'pass'))} from ${last} on, but may have been fixed any time before.`
      : say`${phrases.fails} from ${last} on, but may have broken any time before.`;
  const unproven = say`The runs point to ${last} as ${phrases.goal}, but it may be innocent.`;
  switch (result.cause) {
    case 'never-passed':
      return explainNeverPassed(phrases, result);
    case 'exposed':
      return explainExposed(phrases, result);
    case 'budget':
      return explainBudget(phrases, result);
    case 'entangled':
      return [
        say`${phrases.fails} from ${last} on, but that commit's changes pass on the code before ${phrases.id(candidates[0]!)}.`,
        say`Its tests cannot run without its own code, so no run tells whether they show an older bug or that code is wrong.${NOBODY_NOTIFIED}`,
        say`read the two commits below.`,
      ];
    case 'not-content':
      return [
        say`${phrases.fails} from ${last} on, but not because of what that commit changed.`,
        say`With its whole change taken out, it still fails there.${NOBODY_NOTIFIED}`,
        say`look at what git knows of that commit besides its files: a tag that points to it, its message or its date.`,
      ];
    case 'unconfirmed':
      return [
        unproven,
        say`It was found by carrying the test back to commits that never had it, where it fails with another message than today's. Reverting it on top of ${phrases.tip} was not seen to make the test pass.${NOBODY_NOTIFIED}`,
        say`read the commit below. The test may rely on a later change as well.`,
      ];
    case 'passed-on-record':
      return [
        unproven,
        say`The test passed in ${link(phrases.context.lastGreenUrl, text('a green run'))} that already contained this commit, so something else has changed since.${NOBODY_NOTIFIED}`,
        say`look for what that commit relies on outside the repository: a dependency, ${inWorkflow("the runner's image", 'an installed tool')}, a service or the date.`,
      ];
    case 'later-bump':
      return [
        say`${phrases.fails} from ${phrases.id(candidates[0]!)} on, but a later change of ${someOf(result.packages, (name) => code(name), 3)} may be the cause.`,
        say`Every commit was tested with today's dependencies, so that commit may have passed with its own.${NOBODY_NOTIFIED}`,
        say`give the install command as ${option('setup')}, so that each commit has its own dependencies, and hunt again.`,
      ];
    case 'turned-off':
      return [
        say`${what} no longer ${text(phrases.agree('fails', 'fail'))} from ${last} on, but that commit may not be a fix.`,
        say`It seems to skip or remove the test, and the test runner does not list what passed.`,
        say`read the commit below, or make the runner list each test and hunt again.`,
      ];
    case 'untestable':
      return [
        oneOf,
        say`The commits just before ${last} cannot be tested, so no run can tell which it was.${NOBODY_NOTIFIED}`,
        say`read the candidates below, or make them testable with ${option('fixes')} or ${option('carry')} and hunt again.`,
      ];
    case 'outside-paths':
      return [
        say`No commit that touches ${option('paths')} ${broke} ${what}.`,
        say`${change} among commits that ${option('paths')} leaves out.`,
        say`widen or remove ${option('paths')} and hunt again.`,
      ];
    case 'replaced':
      return [
        oneOf,
        say`${change} at a commit of ${'refs/replace'} that matches none of the real ones it stands for.`,
        say`read the candidates below.`,
      ];
    case 'gradual':
      return [
        say`The number in ${what} drifted, and no single commit accounts for it.`,
        say`${metric && text(`It went from ${number(metric.before.median)} to ${number(metric.after.median)}. `)}The commit where it crosses the middle accounts for less than a third of that.`,
        say`look at the chart for the steepest part, and hunt again with that as the range.`,
      ];
  }
}
