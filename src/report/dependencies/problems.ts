import type { PhrasingContent } from 'mdast';
import type { InstallProblem } from '../../dependencies/install.ts';
import { PROBLEMS } from '../../dependencies/problems.ts';
import { code, say, text } from '../writers/nodes.ts';

/** Half a sentence, with what the client said. */
export const explainProblem = ({ cause, line }: InstallProblem): PhrasingContent[] =>
  say`${text(PROBLEMS[cause])}${line !== undefined && say` (${code(line, 200)})`}`;
