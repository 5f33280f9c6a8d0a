import { verdictCount } from './evidence.ts';
import { judgeFooting } from './footing.ts';
import { isUntestable, type Survey } from './survey.ts';

/** What must happen before the search can go on: a run, or a fresh survey because the view has changed. */
export type Detour = { kind: 'test'; commits: string[] } | { kind: 'resurvey' };

// Enough to go in. The fork point is judged again at every step, and more strictly if a result rests on it.
const DOUBT_TO_ENTER = 0.2;

/** Goes into the branches of the leading merges, where the fork point passes and the tip fails. */
export function enterBranches(survey: Survey): Detour | undefined {
  const { graph, history } = survey.search;
  if (history === 'all') return undefined;
  for (const suspect of survey.leaders) {
    const [firstParent, ...tips] = graph.commits[suspect]!.parents;
    if (firstParent === undefined) continue;
    // Where the first parent fails for old reasons, the real mainline came in through another one.
    if (history === 'first-parent' && !survey.view.isDistrusted(firstParent)) continue;
    for (const tip of tips) {
      const detour = enterBranch(survey, tip);
      if (detour) return detour;
    }
  }
  return undefined;
}

function enterBranch(survey: Survey, tip: string): Detour | undefined {
  const { search, evidence, view } = survey;
  const line = search.graph.firstParentLine(tip, (id) => view.isOpen(id));
  const oldest = line[0];
  if (oldest === undefined || isUntestable(search, evidence, tip)) return undefined;
  if (verdictCount(evidence.of(tip)) === 0) return { kind: 'test', commits: [tip] };

  if (evidence.of(tip).failures > 0) {
    // Imported history has no fork point, so its root has to do.
    const fork = search.graph.parentsOf(oldest)[0] ?? oldest;
    const footing = judgeFooting(survey, fork, DOUBT_TO_ENTER);
    if (footing === 'unknown') return { kind: 'test', commits: [fork] };
    if (footing !== 'passes') return undefined;
    view.open(line);
  } else {
    // A passing tip speaks for its whole branch, whose unfinished commits need not pass.
    view.open([tip]);
  }
  return { kind: 'resurvey' };
}
