import type { BlockContent } from 'mdast';
import { leftOut } from './folds.ts';
import { counted, type Phrases } from './phrases.ts';
import { verdict } from './title.ts';
import { link, paragraph, say, table, text, type Inline } from './writers/nodes.ts';

function answer(phrases: Phrases): Inline {
  const { commit, dependency } = phrases.report;
  if (commit !== null) return phrases.titled(commit);
  if (dependency) return say`${`${dependency.name}@${dependency.to}`}`;
  return text(verdict(phrases.report));
}

function issueOf({ context: { issueUrl, unfiled } }: Phrases): Inline {
  if (issueUrl !== undefined) return link(issueUrl, text(/\d+$/.exec(issueUrl)?.[0].replace(/^/, '#') ?? 'issue'));
  return text(unfiled ? 'not filed yet' : 'none');
}

/** One row for each finding. */
export function overview(
  findings: readonly Phrases[],
  { rows, issues }: { rows: number; issues: boolean },
): BlockContent[] {
  const shown = findings.slice(0, rows);
  const unfiled = findings.filter(({ context }) => context.unfiled).length;
  return [
    table(
      ['Tests', 'Answer', ...(issues ? ['Issue'] : [])],
      shown.map((phrases) => [phrases.what, answer(phrases), ...(issues ? [issueOf(phrases)] : [])]),
    ),
    ...leftOut(findings.length - shown.length),
    ...(issues && unfiled > 0
      ? [
          paragraph(
            text(`One run files only so many new issues. This page has the other ${counted(unfiled, 'finding')}.`),
          ),
        ]
      : []),
  ];
}
