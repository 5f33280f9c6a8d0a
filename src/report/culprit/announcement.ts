import type { BlockContent } from 'mdast';
import type { Report } from '../../formats/report.ts';
import type { PageContext, Room } from '../context.ts';
import { quoteFailure } from '../failure.ts';
import { Phrases } from '../phrases.ts';
import { link, paragraph, say, text } from '../writers/nodes.ts';
import { deed } from './found.ts';
import { mentions } from './people.ts';

// About what a notification shows without being opened.
const ROOM: Room = { lines: 8, rows: 0, characters: 800 };

/** A few lines from which an author can tell what broke, without opening anything. */
export function composeAnnouncement(report: Report, context: PageContext): BlockContent[] {
  const phrases = new Phrases(report, context);
  const { issueUrl, revertUrl } = context;
  const people = mentions(phrases);
  const news =
    report.commit === null
      ? say`${phrases.fails}`
      : say`${text(people.length > 0 ? 'commit' : 'Commit')} ${phrases.titled(report.commit)} ${deed(phrases)}`;
  const more = [
    issueUrl !== undefined && say`The evidence and what to do are in ${link(issueUrl, text('the issue'))}.`,
    revertUrl !== undefined && say`The revert is ready as ${link(revertUrl, text('a draft pull request'))}.`,
  ];
  return [
    paragraph(say`${people.length > 0 && say`${people}: `}${news}${phrases.where}.`),
    ...quoteFailure(phrases, ROOM).lead,
    ...more.flatMap((line) => (line ? paragraph(line) : [])),
  ];
}
