import type { PhrasingContent } from 'mdast';
import type { LineRange } from '../../formats/report.ts';
import type { Room } from '../context.ts';
import { counted, type Phrases } from '../phrases.ts';
import {
  clip,
  code,
  codeBlock,
  labelled,
  link,
  NOTHING,
  paragraph,
  say,
  someOf,
  text,
  type Section,
} from '../writers/nodes.ts';

const FIRST_SCREEN_LINES = 20;
const LONGEST_LINE = 200;
// GitHub shows these as documents, without line numbers, unless it is told otherwise.
const RENDERED = /\.(md|markdown|mdx|rst|adoc|asciidoc|org|textile|csv|tsv|svg|ipynb)$/i;

/** The part of the culprit that matters, as a diff with permanent links. */
export function guiltyLines(phrases: Phrases, room: Room): Section {
  const { pinpoint, lines = [] } = phrases.report;
  if (!pinpoint) return NOTHING;
  const places = someOf(lines, (range) => place(phrases, range));
  const share =
    pinpoint.hunks < pinpoint.of && text(`${pinpoint.hunks} of the commit's ${counted(pinpoint.of, 'hunk')}`);
  const caption = places.length > 0 ? say`${places}${share && say`, ${share}`}` : say`${share}`;

  const diff = readableDiff(pinpoint.diff, lines);
  const upTo = (most: number) => {
    const rest = diff.length - most;
    return codeBlock(
      [...diff.slice(0, most), ...(rest > 0 ? [`… and ${counted(rest, 'more line')}`] : [])].join('\n'),
      'diff',
    );
  };
  const shown = Math.min(FIRST_SCREEN_LINES, room.lines);
  return {
    lead: [paragraph(labelled('The lines', caption)), upTo(shown)],
    folds:
      diff.length > shown && room.rows > shown ? [{ summary: 'More of the lines', content: [upTo(room.rows)] }] : [],
  };
}

function place({ report, context }: Phrases, { path, start, end }: LineRange): PhrasingContent {
  const isDeleted = report.culprit?.files.some((file) => file.path === path && file.status === 'D');
  const numbers = start < 1 || isDeleted ? [] : end > start ? [start, end] : [start];
  const label = code(numbers.length > 0 ? `${path}:${numbers.join('-')}` : path);
  if (!context.repositoryUrl) return label;
  if (isDeleted) return link(`${context.repositoryUrl}/commit/${report.commit}`, label);
  // By way of bytes, as a lone surrogate would make the encoder throw.
  const file = Buffer.from(path).toString().split('/').map(encodeURIComponent).join('/');
  const anchor = numbers.length > 0 ? `${RENDERED.test(path) ? '?plain=1' : ''}#L${numbers.join('-L')}` : '';
  return link(`${context.repositoryUrl}/blob/${report.commit}/${file}${anchor}`, label);
}

/** Without the header of a single file that the caption names. One that is new, gone or moved keeps it. */
function readableDiff(diff: string, places: readonly LineRange[]): string[] {
  const lines = diff.replace(/\r?\n$/, '').split(/\r?\n/);
  const [path, ...otherPaths] = new Set(places.map((range) => range.path));
  const isNamed = otherPaths.length === 0 && diff.startsWith(`--- a/${path}\n+++ b/${path}\n@@`);
  return lines.slice(isNamed ? 2 : 0).map((line) => clip(line, LONGEST_LINE));
}
