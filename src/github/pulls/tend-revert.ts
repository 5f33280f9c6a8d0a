import { messageOf, UserError } from '../../errors.ts';
import { unpackState, type RevertRecord } from '../../formats/issue-body.ts';
import { focusOn, type Finding } from '../../formats/report.ts';
import { GitFailure, type GitSettings } from '../../git/git.ts';
import { shortId } from '../../git/history.ts';
import { Origin } from '../../git/origin.ts';
import { obtainCommit } from '../../git/remote.ts';
import { openRepository } from '../../git/repository.ts';
import { commitRevert } from '../../git/revert.ts';
import { revertMessage, revertPull } from '../../report/culprit/revert.ts';
import { ACTIONS_BOT, ACTIONS_BOT_IDENTITY } from '../api/identity.ts';
import { compare } from '../api/refs.ts';
import { withdrawRevert } from '../issues/closing.ts';
import type { Outcome, Round } from '../issues/file-topic.ts';
import type { OurIssue } from '../issues/tracker.ts';
import { isFork } from '../notify/audience.ts';
import type { Step } from '../step.ts';
import { publishRevert, WORKFLOW_FILES } from './publish-revert.ts';
import { findPull, revertBranch, type Pull } from './pulls.ts';

/** A pull request, with the commit that we pushed to it, or the reason why there is none. */
type Proposal = { pull: Pull; head?: string } | { heldBack: string };

/** Opens the revert of a topic's culprit where that is asked for and safe, and withdraws that of a former culprit. */
export async function tendRevert(round: Round, { topic, filed, context }: Outcome): Promise<void> {
  const { step, journal, hunted } = round;
  const { tracker, runner } = step;
  const { job } = round.visit;
  if (!filed?.amend) return;
  const { issue, amend } = filed;
  const culprit = topic.lead.commit;
  const record = (revert: RevertRecord) =>
    journal.attempt(
      `Issue #${issue.number} could not be updated`,
      tracker.inTurn(() => amend({ revert })),
    );

  const known = issue.marker.revert;
  if (known?.culprit === culprit) {
    if (!known.isOver) context.revertUrl = `${runner.repositoryUrl}/pull/${known.pull}`;
    return;
  }
  const withdrawn = await journal.attempt(
    'The revert could not be closed',
    withdrawRevert(step, journal, issue, 'corrected'),
  );
  if (withdrawn) await record(withdrawn);
  if (!step.options['revert-pr'] || culprit === null || !issue.isOpen) return;
  // Under `fail-fast` the first leg to end would cancel the one that is testing the revert, so there each leg tries.
  const isLeftToAnother = !filed.writesPage && issue.marker.reverts && issue.marker.branch === job.branch;
  if (isLeftToAnother && !runner.matrix?.failFast) return;

  const what = `No revert of ${shortId(culprit)} was opened`;
  const proposing = propose(round, topic.lead, issue).catch((error: unknown) => {
    if (hunted.signal.aborted) return { heldBack: 'the step was cancelled' };
    throw error instanceof UserError || error instanceof GitFailure
      ? new UserError(`${what}: ${messageOf(error)}`)
      : error;
  });
  const proposal = await journal.attempt(what, proposing, 'pull-requests: write');
  if (!proposal) return;
  if ('heldBack' in proposal) return void journal.done.push(`${what}: ${proposal.heldBack}.`);

  const { pull, head } = proposal;
  if (pull.isOpen) context.revertUrl = pull.url;
  journal.done.push(
    head
      ? `Opened the revert of ${shortId(culprit)} as draft pull request #${pull.number}.`
      : `The revert of ${shortId(culprit)} has had its pull request: #${pull.number}.`,
  );
  const sibling = tracker.known.find(({ marker }) => marker.revert?.pull === pull.number)?.marker.revert;
  await record({ culprit, pull: pull.number, base: job.branch, head, ...sibling, isOver: !pull.isOpen || undefined });
}

/** What the hunt itself says against a revert. */
export function objectionTo({ culprit, sides }: Finding, { marker, state }: OurIssue): string | undefined {
  const comesAndGoes = (sides?.after.passes ?? 0) + (sides?.before.failures ?? 0) > 0 || marker.passesNeeded;
  if (comesAndGoes) return 'the test is flaky';
  // A leg that only confirmed the culprit may have left the revert to the one that found it.
  const revert = culprit?.revert ?? unpackState(state)?.revert;
  if (revert === 'conflicts') return 'it conflicts with later commits';
  return revert === 'passes' ? undefined : 'the test was not seen to pass with the commit reverted';
}

async function propose({ step, hunted, visit: { job } }: Round, finding: Finding, issue: OurIssue): Promise<Proposal> {
  const { github, options } = step;
  const culprit = hunted.report.commits[finding.commit!]!;
  const objection = (await isFork(step)) ? 'this repository is a fork' : objectionTo(finding, issue);
  if (objection) return { heldBack: objection };
  const branch = revertBranch(culprit.id);
  const existing = await findPull(github, branch);
  if (existing) return { pull: existing };

  const { git } = await openRepository(options['working-directory'], { ...hunted.git, signal: hunted.signal });
  const origin = await Origin.of(git.with(pushCredential(step)));
  if (!origin) return { heldBack: 'the checkout has no remote named origin' };
  const tip = await origin.tipOf(job.branch);
  if (!tip) return { heldBack: 'what was tested is not a branch of origin' };
  const isTaken = { heldBack: `the branch ${branch} exists. If no pull request follows, delete it` };
  if (await origin.tipOf(branch)) return isTaken;
  const holdsCulprit = ['ahead', 'identical'].includes(await compare(github, tip, culprit.id));
  if (!holdsCulprit) return { heldBack: 'the branch no longer holds that commit' };
  if (!(await obtainCommit(git, tip))) return { heldBack: "the branch's tip could not be fetched" };

  const report = focusOn(hunted.report, finding);
  const commit = await commitRevert(
    git,
    { tip, culprit: culprit.id, isMerge: culprit.parents.length > 1 },
    { message: revertMessage(culprit, issue.url), author: ACTIONS_BOT_IDENTITY },
  );
  if (commit.kind !== 'made')
    return { heldBack: commit.kind === 'conflicts' ? "it conflicts at the branch's tip" : 'it is already reverted' };
  const isWorkflowToken = issue.author === ACTIONS_BOT;
  if (isWorkflowToken && commit.files.some((path) => path.startsWith('.github/workflows/')))
    throw new UserError(WORKFLOW_FILES);

  const trial = await hunted.tryOnTip({ tip, revert: culprit.id, testIds: finding.testIds });
  if (trial === 'untestable') return { heldBack: "it could not be tested at the branch's tip" };
  // Where tonight had no other failures, the revert may be what breaks those other tests.
  const isExplained = trial === 'others-fail' && hunted.report.findings.length > 1;
  if (trial !== 'passes' && !isExplained) return { heldBack: "the command still fails with it at the branch's tip" };

  const facts = { tip, branch: job.branch, issue: issue.number, othersFail: trial === 'others-fail', isWorkflowToken };
  const draft = { ...revertPull(report, hunted.links, facts), head: branch, base: job.branch };
  return (await publishRevert(github, origin, commit.id, draft)) ?? isTaken;
}

/** The checkout's own credential is the workflow's, and `token` may be one that is allowed more. */
function pushCredential({ options: { token }, runner }: Step): GitSettings {
  if (!token) return {};
  const key = `http.${runner.serverUrl}/.extraheader`;
  const basic = Buffer.from(`x-access-token:${token}`).toString('base64');
  // The key takes many values, and an empty one clears them.
  return {
    config: [
      [key, ''],
      [key, `AUTHORIZATION: basic ${basic}`],
    ],
  };
}
