import type { BlockContent } from 'mdast';
import type { Room } from './context.ts';
import { Phrases } from './phrases.ts';
import { say, codeBlock, clip, paragraph, type Section } from './writers/nodes.ts';

/** The command for a new hunt: in sight where it resumes this one, and folded away otherwise. */
export function huntAgain(phrases: Phrases, room: Room, { resumes }: { resumes: boolean }): Section | BlockContent[] {
  const content = rebisectAdvice(phrases, room);
  return resumes || content.length === 0 ? content : { lead: [], folds: [{ summary: 'Hunt again', content }] };
}

function rebisectAdvice({ context: { rebisect } }: Phrases, room: Room): BlockContent[] {
  if (!rebisect) return [];
  const setUp =
    !rebisect.workflowExists &&
    say` It needs firstbad's ready-made re-bisect workflow in ${'.github/workflows/rebisect.yml'}.`;
  return [
    codeBlock(clip(rebisect.command, room.characters), 'sh'),
    paragraph(say`The answer comes to this issue. Add ${'-f good=…'} or ${'-f bad=…'} for another range.${setUp}`),
    ...(rebisect.lacking
      ? [paragraph(say`First add these inputs to ${rebisect.lacking.file}:`), codeBlock(rebisect.lacking.yaml, 'yaml')]
      : []),
  ];
}
