import type { Report } from '../formats/report.ts';
import type { CommitInfo } from '../git/commits.ts';
import { shortId } from '../git/history.ts';
import type { PageContext } from './context.ts';
import { explainNoCulprit } from './no-culprit/no-culprit.ts';
import { counted, Phrases } from './phrases.ts';
import { writeMarkdown } from './writers/markdown.ts';
import { code, joined, link, list, paragraph, say, strong, text } from './writers/nodes.ts';

const MOST_NAMED = 10;

const thisRun = ({ runUrl }: PageContext) => link(runUrl, text('this run'));

export function rebisectComment(report: Report, context: PageContext, formerCulprit: string | undefined): string {
  const phrases = new Phrases(report, context);
  const { result } = report;
  const opening = say`Hunted again in ${thisRun(context)}, with ${text(counted(report.runs, 'test run'))}.`;
  if (result.status === 'found' && result.culprit === formerCulprit) {
    return writeMarkdown([paragraph(say`${opening} The answer is the same: ${phrases.titled(result.culprit)}.`)]);
  }
  const correction =
    formerCulprit !== undefined &&
    say` ${strong(say`The answer differs:`)} this issue named ${phrases.id(formerCulprit)}, and has been corrected.`;
  const answer =
    result.status === 'found'
      ? [paragraph(say`The first bad commit is ${phrases.titled(result.culprit)}.`)]
      : explainNoCulprit(phrases, result);
  return writeMarkdown([paragraph(say`${opening}${correction}`), ...answer]);
}

export function cameBackComment(report: Report, context: PageContext, { isElsewhere = false } = {}): string {
  const sighting = say`at ${new Phrases(report, context).id(report.range.bad)} in ${thisRun(context)}`;
  return writeMarkdown([
    paragraph(
      isElsewhere
        ? say`This failure is also in ${report.name}, ${sighting}. The issue is closed again when that passes.`
        : say`This failure is back, ${sighting}. From here on, closing and reopening this issue is left to you.`,
    ),
  ]);
}

export const duplicateComment = (issue: number): string =>
  `Duplicate of #${issue}, which another job filed at the same moment.`;

export const finishedComment = (issues: readonly number[]): string =>
  `This hunt has been finished. The answer is in ${issues.map((issue) => `#${issue}`).join(', ')}.`;

/** An edit tells nobody, so the people who follow a shared issue hear of its new failures in a comment. */
export function alsoFailsComment(tests: readonly string[], context: PageContext): string {
  const rest = tests.length - MOST_NAMED;
  return writeMarkdown([
    paragraph(say`New in ${thisRun(context)}, and with no commit to name either:`),
    ...list([...tests.slice(0, MOST_NAMED).map((name) => code(name)), rest > 0 && say`and ${rest} more`]),
  ]);
}

export interface Recovery {
  lastBad: string;
  green: string;
  /** The commits that made the tests pass, where a hunt has found them. */
  fixes: readonly Pick<CommitInfo, 'id' | 'subject'>[];
  branch: string;
  /** Other branches on which it still fails. */
  failingOn: readonly string[];
  /** How many passes in a row it took to be sure. */
  passes: number;
}

export function fixedComment(recovery: Recovery, context: PageContext): string {
  const { lastBad, green, fixes, branch, failingOn, passes } = recovery;
  const range = link(
    `${context.repositoryUrl}/compare/${lastBad}...${green}`,
    code(`${shortId(lastBad)}..${shortId(green)}`),
  );
  const titled = ({ id, subject }: Recovery['fixes'][number]) =>
    say`${link(`${context.repositoryUrl}/commit/${id}`, code(shortId(id)))} ${subject}`;
  const cause =
    lastBad === green
      ? say`No commit came since it last failed, so the cause lay outside the repository or comes and goes.`
      : fixes.length > 0
        ? say`It was fixed by ${joined(fixes.slice(0, MOST_NAMED).map(titled))}.`
        : say`It was fixed in ${range}.`;
  const streak =
    passes > 1 && say` It used to fail only some of the time, and has now passed ${passes} times in a row.`;
  const elsewhere =
    failingOn.length > 0 &&
    say` This issue stays open while it fails on ${joined(failingOn.map((name) => code(name)))}.`;
  return writeMarkdown([
    paragraph(say`The test passes again on ${branch}, in ${thisRun(context)}. ${cause}${streak}${elsewhere}`),
  ]);
}

export const noLongerRunsComment = (context: PageContext): string =>
  writeMarkdown([
    paragraph(
      say`The jobs or legs that had this failure no longer run, and ${thisRun(context)} does not have it. If they were only renamed and it comes back, this issue is reopened.`,
    ),
  ]);

export const revertNeedlessComment = (issue: number, reason: 'fixed' | 'corrected'): string =>
  reason === 'fixed'
    ? `The test passes again without this revert, so it is no longer needed. See #${issue}.`
    : `A new hunt no longer names this commit, so this revert is withdrawn. See #${issue}.`;
