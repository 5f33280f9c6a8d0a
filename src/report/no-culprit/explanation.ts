import type { PhrasingContent } from 'mdast';

/** Why no commit is named: what happened, what shows it, and what to do. */
export type Explanation = [headline: PhrasingContent[], why: PhrasingContent[], advice: PhrasingContent[]];
