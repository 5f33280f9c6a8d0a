import type { Marker, Sighting } from '../../formats/issue-body.ts';
import { sightingOn, sightingsOf, withSighting } from './job.ts';
import type { Placement } from './placement.ts';
import { isAbout, kindOf, sharesTests, type Topic } from './topics.ts';
import type { OurIssue } from './tracker.ts';

/** What a pass does to an issue. */
export interface Settlement {
  issue: OurIssue;
  marker: Marker;
  /** Set once the test counts as fixed on this branch. */
  fix?: { lastBad: string; green: string };
  /** Other branches on which it still fails, and which keep the issue open. */
  failingOn: string[];
  closes: boolean;
}

/** The commit at which the tests passed tonight. */
export interface Pass {
  branch: string;
  commit: string;
  now: number;
  goneBranches: ReadonlySet<string>;
}

// Long enough for a weekly run to miss its turn once.
const BRANCH_RESTS_AFTER_MS = 15 * 86_400_000;

/** One that has been closed before and is open again belongs to people. */
export const isOursToClose = ({ isOpen, marker }: OurIssue): boolean =>
  isOpen && !marker.reopened && !marker.closedByUs;

/** Whether a pass on this branch has a bearing on the issue, or on the revert that outlived it. */
export const awaitsPass = (issue: OurIssue, branch: string): boolean =>
  sightingOn(branch, issue.marker) !== undefined &&
  (isOursToClose(issue) || (issue.marker.revert !== undefined && !issue.marker.revert.isOver));

/** On a red night: the issues that no finding is about, and all of whose tests ran and passed. */
export function passingIssues(
  issues: readonly OurIssue[],
  placements: readonly Placement[],
  { branch, commit, passesNow }: { branch: string; commit: string; passesNow: (testId: string) => boolean },
): OurIssue[] {
  return issues.filter((issue) => {
    const { tests = [], culprit } = issue.marker;
    const stillFails = placements.some(
      (placement) =>
        placement.issue?.number === issue.number || (culprit !== undefined && isAbout(issue.marker, placement.topic)),
    );
    // What a commit broke takes a commit to fix, so a pass where it failed before is luck.
    const isLuck = culprit !== undefined && sightingOn(branch, issue.marker)?.bad === commit;
    return awaitsPass(issue, branch) && !stillFails && !isLuck && tests.length > 0 && tests.every(passesNow);
  });
}

export function otherFailingBranches(marker: Marker, { branch, now }: Pick<Pass, 'branch' | 'now'>): string[] {
  const isFailing = ({ fixedAt, lastSeen }: Sighting) => !fixedAt && now - Date.parse(lastSeen) < BRANCH_RESTS_AFTER_MS;
  return sightingsOf(marker).flatMap((sighting) =>
    sighting.name !== branch && isFailing(sighting) ? sighting.name : [],
  );
}

/** For an issue that `awaitsPass`. */
export function settle(issue: OurIssue, pass: Pass): Settlement {
  const before = sightingOn(pass.branch, issue.marker)!;
  const passes = (before.passes ?? 0) + 1;
  const green = before.fixedAt ?? (passes >= (issue.marker.passesNeeded ?? 1) ? pass.commit : undefined);
  const marker = before.fixedAt
    ? issue.marker
    : { ...issue.marker, branches: withSighting(issue.marker, { ...before, passes, fixedAt: green }) };
  const failingOn = otherFailingBranches(marker, pass).filter((name) => !pass.goneBranches.has(name));
  return {
    issue,
    marker,
    fix: green === undefined ? undefined : { lastBad: before.bad, green },
    failingOn,
    closes: green !== undefined && failingOn.length === 0 && isOursToClose(issue),
  };
}

/** The issues without a culprit whose failures all have their answer in other issues now, and those issues. */
export function answeredElsewhere(
  issues: readonly OurIssue[],
  filed: readonly { topic: Topic; issue: OurIssue }[],
  { branch, passesNow }: { branch: string; passesNow: (testId: string) => boolean },
): { issue: OurIssue; answers: number[] }[] {
  return issues.flatMap((issue) => {
    const { marker, number } = issue;
    const isFree = !filed.some((placement) => placement.issue.number === number);
    if (!isFree || !isOursToClose(issue) || kindOf(marker) !== 'shared' || !sightingOn(branch, marker)) return [];
    const answers = filed.filter(({ topic }) => topic.kind !== 'shared' && sharesTests(marker, topic.testIds));
    const answered = new Set(answers.flatMap(({ topic }) => topic.testIds));
    const isSettled = marker.tests?.length
      ? marker.tests.every((id) => answered.has(id) || passesNow(id))
      : marker.status === 'incomplete';
    return answers.length > 0 && isSettled ? { issue, answers: answers.map((answer) => answer.issue.number) } : [];
  });
}
