import type { BlockContent, RootContent } from 'mdast';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { toMarkdown } from 'mdast-util-to-markdown';
import type { Report } from '../formats/report.ts';
import type { PageContext, Room } from './context.ts';
import type { Page } from './nodes.ts';
import { composePage, FULL_ROOM } from './page.ts';

const ROOMS: Room[] = [
  FULL_ROOM,
  { lines: 40, rows: 100, characters: 2000 },
  { lines: 20, rows: 40, characters: 1000 },
  { lines: 12, rows: 10, characters: 500 },
];

export function writeMarkdown(blocks: readonly (BlockContent | RootContent)[]): string {
  return toMarkdown(
    { type: 'root', children: [...blocks] },
    { extensions: [gfmToMarkdown({ tablePipeAlign: false })], bullet: '-' },
  );
}

function writePage({ lead, folds }: Page): string {
  const html = (value: string): RootContent => ({ type: 'html', value });
  return writeMarkdown([
    ...lead,
    ...folds.flatMap(({ summary, content }) => [
      html(`<details><summary>${summary}</summary>`),
      ...content,
      html('</details>'),
    ]),
  ]);
}

/** The page in at most `limit` characters. Whole parts shrink or go, so that no cut can leave a code block open. */
export function renderMarkdown(report: Report, context: PageContext, limit: number): { title: string; body: string } {
  let page = composePage(report, context);
  for (const room of ROOMS.slice(1)) {
    if (writePage(page).length <= limit) break;
    page = composePage(report, context, room);
  }
  while (writePage(page).length > limit && (page.folds.pop() ?? page.lead.pop()));
  return { title: page.title, body: writePage(page) };
}
