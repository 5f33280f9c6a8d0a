import type { Report } from '../src/formats/report.ts';
import { renderMarkdown } from '../src/report/writers/markdown.ts';

/** What the README's picture shows of the report's first issue, as Markdown. */
export function firstScreenOf(report: Report): { title: string; body: string } {
  const { title, body } = renderMarkdown(report, { branch: 'main' }, Infinity);
  return { title, body: body.slice(0, body.indexOf('\n\nTo see it yourself')) };
}
