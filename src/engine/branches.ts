import { isUntestable, type Assessment } from './assessment.ts';
import { judgeBehaviour } from './behaviour.ts';
import { verdictCount } from './evidence.ts';

/** What must happen before the search can go on: a run, or a fresh assessment because the visibility has changed. */
export type Detour = { kind: 'test'; commits: string[] } | { kind: 'reassess' };

// Enough to go in. The fork point is judged again at every step, and more strictly if a result rests on it.
const DOUBT_TO_ENTER = 0.2;

/** Goes into the branches of the leading merges, where the fork point passes and the tip fails. */
export function enterBranches(assessment: Assessment): Detour | undefined {
  const { graph, history } = assessment.search;
  if (history === 'all') return undefined;
  for (const suspect of assessment.leaders) {
    const [firstParent, ...tips] = graph.commits[suspect]!.parents;
    if (firstParent === undefined) continue;
    // Where the first parent fails for old reasons, the real mainline came in through another one.
    if (history === 'first-parent' && !assessment.visibility.isDistrusted(firstParent)) continue;
    for (const tip of tips) {
      const detour = enterBranch(assessment, tip);
      if (detour) return detour;
    }
  }
  return undefined;
}

function enterBranch(assessment: Assessment, tip: string): Detour | undefined {
  const { search, evidence, visibility } = assessment;
  const line = search.graph.firstParentLine(tip, (id) => visibility.isOpen(id));
  const oldest = line[0];
  if (oldest === undefined || isUntestable(search, evidence, tip)) return undefined;
  if (verdictCount(evidence.of(tip)) === 0) return { kind: 'test', commits: [tip] };

  if (evidence.of(tip).failures > 0) {
    // Imported history has no fork point, so its root has to do.
    const fork = search.graph.parentsOf(oldest)[0] ?? oldest;
    const behaviour = judgeBehaviour(assessment, fork, DOUBT_TO_ENTER);
    if (behaviour === 'unknown') return { kind: 'test', commits: [fork] };
    if (behaviour !== 'passes') return undefined;
    visibility.open(line);
  } else {
    // A passing tip speaks for its whole branch, whose unfinished commits need not pass.
    visibility.open([tip]);
  }
  return { kind: 'reassess' };
}
