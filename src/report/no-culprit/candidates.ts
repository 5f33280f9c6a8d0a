import { shortId } from '../../git/history.ts';
import type { Room } from '../context.ts';
import { leftOut } from '../folds.ts';
import type { Phrases } from '../phrases.ts';
import { clip, code, codeBlock, list, NOTHING, paragraph, say, type Section } from '../writers/nodes.ts';

const FIRST_SCREEN_CANDIDATES = 10;

export function candidateList(phrases: Phrases, room: Room): Section {
  const { result, candidates, commits } = phrases.report;
  if (
    result.status === 'found' ||
    candidates.length === 0 ||
    (result.status === 'ambiguous' && result.cause === 'gradual') ||
    (result.status === 'aborted' && candidates.length > FIRST_SCREEN_CANDIDATES)
  )
    return NOTHING;
  if (candidates.length <= FIRST_SCREEN_CANDIDATES) {
    return {
      lead: [
        paragraph(candidates.length === 1 ? say`The candidate:` : say`The candidates, oldest first:`),
        ...list(candidates.map((id) => say`${phrases.titled(id)} by ${code(commits[id]?.author.name ?? '', 60)}`)),
      ],
      folds: [],
    };
  }
  // Bare ids take little room, so that even a long stretch is listed in full.
  const titled = candidates.length <= room.rows;
  const shown = candidates.slice(0, room.rows * 10);
  const lines = titled
    ? shown.map((id) => `${shortId(id)} ${clip(commits[id]?.subject ?? '', 72)}`).join('\n')
    : shown
        .map(shortId)
        .join(' ')
        .replace(/(.{79}) /g, '$1\n');
  return {
    lead: [],
    folds: [
      {
        summary: `Candidates (${candidates.length})`,
        content: [codeBlock(lines), ...leftOut(candidates.length - shown.length)],
      },
    ],
  };
}
