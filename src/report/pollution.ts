import type { BlockContent } from 'mdast';
import type { Phrases } from './phrases.ts';
import { code, codeBlock, joined, labelled, paragraph, say, text } from './writers/nodes.ts';

const LONGEST_COMMAND = 2000;

/** The earlier tests that a test needs in order to fail. */
export function describePollution({ report }: Phrases): BlockContent[] {
  const { pollution, status } = report;
  if (!pollution) return [];
  const { test, after, alsoAfter, seed, command } = pollution;
  const leaves = text(after.length > 1 ? 'which between them leave' : 'which leaves');
  const names = joined(after.map((name) => code(name)));
  const finding =
    alsoAfter === undefined
      ? say`${test} passes by itself, and fails only after ${names}, ${leaves} something behind.`
      : say`${test} passes by itself, and fails after ${names}. It also fails after ${alsoAfter}, so look at what those two share, such as their file's imports or setup.`;
  const order = seed !== undefined && say` The order is random, and ${seed} repeats it.`;
  // The other results have their command under "To see it yourself".
  const isShown = status !== 'found' && status !== 'good-fails' && command && command.length <= LONGEST_COMMAND;
  return [
    paragraph(labelled('Test order', say`${finding}${order}${!!isShown && say` This runs just those:`}`)),
    ...(isShown ? [codeBlock(command, 'sh')] : []),
  ];
}
