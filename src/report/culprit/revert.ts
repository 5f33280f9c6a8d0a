import type { Report } from '../../formats/report.ts';
import type { CommitInfo } from '../../git/commits.ts';
import type { PageContext } from '../context.ts';
import { Phrases } from '../phrases.ts';
import { writeMarkdown } from '../writers/markdown.ts';
import { clip, code, codeBlock, joined, link, list, paragraph, say, text, titleText } from '../writers/nodes.ts';

/** What was tested for a revert pull request. */
export interface RevertFacts {
  tip: string;
  branch: string;
  issue: number;
  /** At the tip the finding's tests passed, and others failed. */
  othersFail: boolean;
  isWorkflowToken: boolean;
}

const MOST_NAMED = 5;

// A subject would otherwise mention people, or close the issues that it names, a second time.
const revertTitle = (subject: string) => clip(`Revert "${titleText(subject, 200)}"`, 250);

export function revertMessage({ id, subject, parents }: CommitInfo, issueUrl: string): string {
  const merge = parents.length > 1 ? `, reversing\nchanges made to ${parents[0]}` : '';
  return `${revertTitle(subject)}\n\nThis reverts commit ${id}${merge}.\n\nIt broke a test: ${issueUrl}\n`;
}

export function revertPull(report: Report, context: PageContext, facts: RevertFacts): { title: string; body: string } {
  const phrases = new Phrases(report, context);
  const { tests, range, script } = report;
  const culprit = report.commit!;
  const rest = tests.length - MOST_NAMED;
  const named = [...tests.slice(0, MOST_NAMED).map((name) => code(name)), ...(rest > 0 ? [text(`${rest} more`)] : [])];
  const what = named.length > 0 ? joined(named) : code(report.name);
  const itPasses = tests.length > 1 ? say`those tests pass` : say`that test passes`;
  const atTip = say`At ${phrases.id(facts.tip)}, the tip of ${facts.branch}, the whole command was run once with this revert`;
  const body = writeMarkdown([
    paragraph(say`This reverts ${phrases.titled(culprit)}, which broke ${what}. See ${text(`#${facts.issue}`)}.`),
    paragraph(say`What was tested, in ${link(context.runUrl, text('this run'))}:`),
    ...list([
      say`At ${phrases.id(range.bad)}, where it failed, ${itPasses} with the commit reverted.`,
      facts.othersFail
        ? say`${atTip}. There too ${itPasses}, but the command as a whole still fails, in other tests. Some were failing before this revert, so check that it adds none.`
        : say`${atTip}, and passed.`,
    ]),
    codeBlock(clip([script.setup, script.run].filter(Boolean).join('\n'), 2000), 'sh'),
    ...(facts.isWorkflowToken
      ? [paragraph(say`A workflow opened this pull request, so its checks wait until somebody approves them.`)]
      : []),
    paragraph(say`firstbad never merges this or opens it again, and closes it if the test is fixed another way.`),
  ]);
  return { title: revertTitle(report.commits[culprit]?.subject ?? ''), body };
}
