import type { Finding, Report } from '../../formats/report.ts';
import type { Journal } from '../../github/journal.ts';
import type { PageContext } from '../../report/context.ts';
import { renderSummary, writeMarkdown } from '../../report/writers/markdown.ts';
import { code, list, text } from '../../report/writers/nodes.ts';
import type { Redact } from '../../secrets.ts';
import { writeSummary } from './outputs.ts';

// A summary may hold 1 MiB, and a character up to three bytes.
const SUMMARY_CHARACTERS = 300_000;

export const journalMarkdown = ({ done, failures }: Journal, redact: Redact): string =>
  writeMarkdown(list([...done.map(text), ...failures.map((failure) => code(redact(failure), 600))]));

export function summarise(report: Report, contextFor: (finding: Finding) => PageContext, journal = ''): Promise<void> {
  return writeSummary(`${renderSummary(report, contextFor, SUMMARY_CHARACTERS - journal.length)}\n${journal}`);
}
