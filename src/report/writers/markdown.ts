import type { BlockContent, RootContent } from 'mdast';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { toMarkdown } from 'mdast-util-to-markdown';
import { focusOn, type Finding, type Report } from '../../formats/report.ts';
import { FULL_ROOM, type PageContext, type Room } from '../context.ts';
import { composeAnnouncement } from '../culprit/announcement.ts';
import { huntAgain } from '../hunt-again.ts';
import { overview } from '../overview.ts';
import { composeFinding, composePage } from '../page.ts';
import { counted, Phrases } from '../phrases.ts';
import { sharedTitle, titleOf } from '../title.ts';
import { history, mayLieOutside, otherStep, sources } from '../workflow.ts';
import { joinSections, paragraph, say, strong, text, type Section } from './nodes.ts';

const ROOMS: Room[] = [
  FULL_ROOM,
  { lines: 40, rows: 100, characters: 2000 },
  { lines: 20, rows: 40, characters: 1000 },
  { lines: 12, rows: 10, characters: 500 },
];
// Nobody reads further, and the overview lists the rest.
const MOST_SECTIONS = 50;
const LEAST_SECTION = 1500;

export function writeMarkdown(blocks: readonly (BlockContent | RootContent)[]): string {
  return toMarkdown(
    { type: 'root', children: [...blocks] },
    { extensions: [gfmToMarkdown({ tablePipeAlign: false })], bullet: '-' },
  );
}

export function writeSection({ lead, folds }: Section): string {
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

/** At most `limit` characters. Whole parts shrink or go, so that no cut can leave a code block open. */
function fit(compose: (room: Room) => Section, limit: number): string {
  let section: Section = { lead: [], folds: [] };
  for (const room of ROOMS) {
    section = compose(room);
    const written = writeSection(section);
    if (written.length <= limit) return written;
  }
  while (writeSection(section).length > limit && (section.folds.pop() ?? section.lead.pop()));
  return writeSection(section);
}

/** Each finding under a rule, with an equal share of the room that those before it have left. */
function fitFindings(findings: readonly Phrases[], limit: number): string {
  const shown = findings.slice(0, Math.max(0, Math.min(MOST_SECTIONS, Math.floor(limit / LEAST_SECTION))));
  return shown.reduce((written, phrases, index) => {
    const share = (limit - written.length) / (shown.length - index) - 1;
    const section = fit((room) => joinSections([{ type: 'thematicBreak' }], composeFinding(phrases, room)), share);
    return `${written}\n${section}`;
  }, '');
}

/** The issue of the finding that the report has in front. */
export function renderMarkdown(report: Report, context: PageContext, limit: number): { title: string; body: string } {
  return { title: titleOf(report), body: fit((room) => composePage(report, context, room), limit) };
}

/** The one issue that failures without a culprit share. */
export function renderShared(
  report: Report,
  findings: readonly Finding[],
  context: PageContext,
  limit: number,
): { title: string; body: string } {
  if (findings.length === 1) return renderMarkdown(focusOn(report, findings[0]!), context, limit);
  // What is the same for all is said once, with the first finding that it bears on.
  const bearer = findings.find(mayLieOutside);
  const others = { ...context, lastGreenAt: undefined, runnerChanges: undefined };
  const each = findings.map((finding) => new Phrases(focusOn(report, finding), finding === bearer ? context : others));
  const first = each[0]!;
  const tests = findings.reduce((sum, finding) => sum + Math.max(1, finding.tests.length), 0);
  const opening = paragraph(
    strong(text(`${counted(tests, 'test')} fail`)),
    say`${first.where}, and no commit is named for them.`,
  );
  const top = fit(
    ({ rows }) => joinSections(history(first), [opening], overview(each, { rows, issues: false })),
    limit / 2,
  );
  const resumes = findings.some(({ status }) => status === 'incomplete');
  const end = fit(
    (room) => joinSections(huntAgain(first, room, { resumes }), sources(first, { place: false })),
    limit / 4,
  );
  const middle = fitFindings(each, limit - top.length - end.length - 1);
  return { title: sharedTitle(report, findings), body: `${top}${middle}${end && `\n${end}`}` };
}

/** The job summary, with every finding. */
export function renderSummary(report: Report, contextFor: (finding: Finding) => PageContext, limit: number): string {
  const title: BlockContent[] = [{ type: 'heading', depth: 2, children: [text(`firstbad: ${report.status}`)] }];
  const each = report.findings.map((finding) => new Phrases(focusOn(report, finding), contextFor(finding)));
  if (each.length === 1) return fit((room) => joinSections(title, composePage(report, each[0]!.context, room)), limit);
  const top = fit(
    ({ rows }) => joinSections(title, otherStep(each[0]!), overview(each, { rows, issues: true })),
    limit / 2,
  );
  return top + fitFindings(each, limit - top.length);
}

/** The comment that mentions the author, or that goes on the culprit's pull request. */
export const renderAnnouncement = (report: Report, context: PageContext): string =>
  writeMarkdown(composeAnnouncement(report, context));
