import type { PhrasingContent } from 'mdast';
import { inWorkflow } from '../writers/nodes.ts';

/** Why no commit is named: what happened, what shows it, and what to do. */
export type Explanation = [headline: PhrasingContent[], why: PhrasingContent[], advice: PhrasingContent[]];

export const NOBODY_NOTIFIED = inWorkflow(' Nobody has been notified.');
