import { shortId } from '../git/history.ts';
import type { Report } from '../formats/report.ts';
import type { PageContext } from './context.ts';
import { writeMarkdown } from './markdown.ts';
import { explainNoCulprit } from './no-culprit.ts';
import { code, link, paragraph, say, strong, text } from './nodes.ts';
import { counted, Phrases } from './phrases.ts';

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

export function cameBackComment(report: Report, context: PageContext): string {
  const bad = new Phrases(report, context).id(report.range.bad);
  return writeMarkdown([
    paragraph(
      say`This failure is back, at ${bad} in ${thisRun(context)}. From here on, closing and reopening this issue is left to you.`,
    ),
  ]);
}

export const duplicateComment = (issue: number): string =>
  `Duplicate of #${issue}, which another job filed at the same moment.`;

export const finishedComment = (issue: number): string => `This hunt has been finished. The answer is in #${issue}.`;

export function mendedComment({ lastBad, green }: { lastBad: string; green: string }, context: PageContext): string {
  const range = link(
    `${context.repositoryUrl}/compare/${lastBad}...${green}`,
    code(`${shortId(lastBad)}..${shortId(green)}`),
  );
  const cause =
    lastBad === green
      ? say`No commit came since it last failed, so the cause lay outside the repository or comes and goes.`
      : say`It was mended in ${range}.`;
  return writeMarkdown([paragraph(say`The test passes again in ${thisRun(context)}. ${cause}`)]);
}
