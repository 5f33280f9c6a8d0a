import { focusOn, type Report } from '../formats/report.ts';
import { FULL_ROOM, type PageContext } from './context.ts';
import { composeFinding } from './page.ts';
import { Phrases } from './phrases.ts';
import { PLAIN, writeText, type TextStyle } from './writers/text.ts';

/** Every finding as plain text, for a terminal or a log. */
export function describeReport(
  report: Report,
  { context = {}, style = PLAIN, atDesk }: { context?: PageContext; style?: TextStyle; atDesk?: boolean } = {},
): string {
  const { findings } = report;
  const sections = findings.map((finding, index) => {
    const { lead, folds } = composeFinding(new Phrases(focusOn(report, finding), context), FULL_ROOM);
    const candidates = folds
      .filter(({ summary }) => summary.startsWith('Candidates'))
      .flatMap(({ content }) => content);
    const rule = style.rule(findings.length > 1 ? `Finding ${index + 1} of ${findings.length}` : undefined);
    return `${rule && `${rule}\n\n`}${writeText([...lead, ...candidates], { links: false, style, atDesk })}`;
  });
  return sections.join('\n');
}
