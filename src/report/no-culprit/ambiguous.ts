import type { PhrasingContent } from 'mdast';
import type { NeverPassedReason, Result } from '../../formats/report.ts';
import { number, type Phrases } from '../phrases.ts';
import { code, link, say, someOf, text } from '../writers/nodes.ts';
import { likelyCause } from './causes.ts';
import type { Explanation } from './explanation.ts';

const NEVER_PASSED: Record<NeverPassedReason, [why: PhrasingContent[], advice: PhrasingContent[]]> = {
  'only-tests': [
    say`That commit changed only tests, so the test may well have passed for its author, on another machine or with other dependencies.`,
    say`look for what differs from the day when it was added, such as a dependency or the machine. If nothing does, the test is wrong or shows an older bug.`,
  ],
  'dependencies-changed': [
    say`But dependency files changed later, and the older commits were tested with today's install.`,
    say`give the install command as ${'setup'}, so that each commit has its own dependencies, and hunt again.`,
  ],
  isolated: [
    say`But with ${'isolate'} or ${'jobs'}, an editable install or a link can make every commit run the code of the original checkout.`,
    say`hunt again without ${'isolate'} and ${'jobs'}, or give a ${'setup'} that installs the project in each worktree.`,
  ],
  inseparable: [
    say`But the test could not be tried apart from that commit's other changes, so nothing shows that they are the cause.`,
    say`read the commit below. The test is wrong, shows an older bug, or needs something that is not here.`,
  ],
  'world-changed': [
    say`But nothing shows that it failed back then. A service, a certificate or the date can make it fail at every commit today.`,
    say`read the failure below, and look for what the test relies on outside the repository.`,
  ],
  'like-older-tests': [
    say`But other tests fail in the same way before that commit, so the cause may be theirs.`,
    say`fix those tests first. Something that they all need may be missing here.`,
  ],
  'written-before': [
    say`But the test seems to be older than that commit, which turned it on or renamed it.`,
    say`hunt again with an older ${'good'}, or with none. If the test never worked, fix it or skip it again.`,
  ],
};

export function explainAmbiguous(phrases: Phrases, result: Result & { status: 'ambiguous' }): Explanation {
  const { metric, sides, observations } = phrases.report;
  const carried = observations.some(({ carriedFrom }) => carriedFrom !== undefined);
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
    case 'never-passed': {
      const [why, advice] = NEVER_PASSED[result.reason];
      return [
        say`${what} ${text(phrases.agree('has', 'have'))} never passed in this hunt, and nobody is blamed.`,
        say`The test fails since it was added or turned on, in ${last}${carried && say`, and passes at no older commit that it was carried to`}. ${why}`,
        likelyCause(phrases) ?? advice,
      ];
    }
    case 'unconfirmed':
      return [
        unproven,
        say`It was found by carrying the test back to commits that never had it, and ${seeksFix ? say`cherry-picking it onto` : say`reverting it on top of`} ${phrases.tip} was not seen to make the test pass. Nobody has been notified.`,
        say`read the commit below. The test may rely on a later change as well.`,
      ];
    case 'passed-on-record':
      return [
        unproven,
        say`The test passed in ${link(phrases.context.lastGreenUrl, text('a green run'))} that already contained this commit, so something else has changed since. Nobody has been notified.`,
        say`look for what that commit relies on outside the repository: a dependency, the runner's image, a service or the date.`,
      ];
    case 'later-bump':
      return [
        say`${phrases.fails} from ${phrases.id(candidates[0]!)} on, but a later change of ${someOf(result.packages, (name) => code(name), 3)} may be the cause.`,
        say`Every commit was tested with today's dependencies, so that commit may have passed with its own. Nobody has been notified.`,
        say`give the install command as ${'setup'}, so that each commit has its own dependencies, and hunt again.`,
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
        say`The commits just before ${last} cannot be tested, so no run can tell which it was. Nobody has been notified.`,
        say`read the candidates below, or make them testable with ${'fixes'} or ${'carry'} and hunt again.`,
      ];
    case 'outside-paths':
      return [
        say`No commit that touches ${'paths'} ${broke} ${what}.`,
        say`${change} among commits that ${'paths'} leaves out.`,
        say`widen or remove ${'paths'} and hunt again.`,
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
