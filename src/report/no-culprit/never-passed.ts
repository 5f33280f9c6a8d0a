import type { PhrasingContent } from 'mdast';
import type { Ambiguous, Finding, NeverPassedReason } from '../../formats/report.ts';
import { Phrases } from '../phrases.ts';
import { option, say, text } from '../writers/nodes.ts';
import { likelyCause } from './causes.ts';
import type { Explanation } from './explanation.ts';

const NEVER_PASSED: Record<NeverPassedReason, [why: PhrasingContent[], advice: PhrasingContent[]]> = {
  'unsure-steps': [
    say`But a step of the job may depend on the source and was not repeated, so old commits ran with what it made tonight.`,
    say`if that step is safe to run again, name it in ${'setup-steps'}, or beside ${'run'} put it in ${'setup'}, and hunt again.`,
  ],
  'stale-build': [
    say`But the tests seem to read a build or an installed copy of the project, which stayed the same at every commit.`,
    say`give the command that makes it as ${option('setup')}, and hunt again.`,
  ],
  'other-culprits': [
    say`But the code was broken already, and the test may be sound: it was not seen to fail without the other culprits.`,
    say`fix the other failures first.`,
  ],
  'dependencies-changed': [
    say`But dependency files changed later, and the older commits were tested with today's install.`,
    say`give the install command as ${option('setup')}, so that each commit has its own dependencies, and hunt again.`,
  ],
  isolated: [
    say`But with ${option('isolate')} or ${option('jobs')}, an editable install or a link can make every commit run the code of the original checkout.`,
    say`hunt again without ${option('isolate')} and ${option('jobs')}, or give a ${option('setup')} that installs the project in each worktree.`,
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
    say`But the test seems to be older than that commit, and failed under another name.`,
    say`hunt again with an older ${option('good')}, or with none. If the test never worked, fix it or skip it again.`,
  ],
};

/** Whether the test really ran on older code, so that it can be said never to have passed. */
export const ranOnOlderCode = ({ observations, testAddedBy }: Finding): boolean =>
  observations.some(({ carriedFrom, verdict }) => carriedFrom === testAddedBy && verdict === 'bad');

export function explainNeverPassed(phrases: Phrases, { reason, candidates }: Ambiguous<'never-passed'>): Explanation {
  const [why, advice] = NEVER_PASSED[reason];
  const commit = phrases.id(candidates.at(-1)!);
  const hasRun = ranOnOlderCode(phrases.report);
  return [
    hasRun
      ? say`${phrases.what} ${text(phrases.agree('has', 'have'))} never passed in ${text(phrases.agree('its', 'their'))} present form, and nobody is blamed.`
      : say`${phrases.fails} from ${commit} on, and nobody is blamed.`,
    say`The test fails since it was added, changed or turned on, in ${commit}, and ${hasRun ? say`fails on the older code that it was carried to` : say`could not be run on older code`}. ${why}`,
    likelyCause(phrases) ?? advice,
  ];
}
