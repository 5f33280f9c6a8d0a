import { contentKey, isPlain, type Run } from '../../probe/run.ts';
import type { Conclusion } from '../conclusion.ts';
import { count, countAt, verdictOn } from '../evidence.ts';
import type { Inquiry } from '../inquiry.ts';
import { isNeed, need, type Need } from '../need.ts';
import { runsWith } from '../suspect.ts';

type Search = (inquiry: Inquiry) => Promise<Conclusion | Need>;

// As often as a steady test is seen on each side of its culprit.
const RUNS_TO_CALL_STEADY = 2;

/**
 * What `setup` builds or a cache keeps may outlive its commit, and then a commit passes or fails by what came before it. So
 * runs that contradict each other are repeated in a fresh worktree, and the search goes on there if they are steady.
 */
export async function withFreshBuilds(given: Inquiry, search: Search): Promise<Conclusion | Need> {
  const { options, isolated } = given.hunt;
  const mayBeStale = options.setup !== undefined || given.runs.some(({ cached }) => cached);
  if (!mayBeStale || isolated || options['metric-pattern'] || options.mode === 'plan') return search(given);
  const inPlace = { ...given, runs: given.runs.filter((run) => !run.clean) };
  const fresh: Inquiry = {
    ...given,
    runs: given.runs.filter((run) => run.clean),
    shape: (recipe) => given.shape({ ...recipe, clean: true }),
    manner: { ...given.manner, clean: true },
  };
  // A test that is flaky there too is simply flaky, and then all runs count.
  if (contradictions(fresh).length > 0) return search(given);

  const answer = await search(inPlace);
  const doubted = [...new Set([...contradictions(inPlace), ...doubtedBy(answer)])].slice(0, 2);
  const isOpen = (commit: string) => {
    const { passes, failures, skips } = countAt(fresh, { commit });
    const isContradicted = contradictions(inPlace).includes(commit);
    return skips === 0 && passes + failures < (isContradicted ? RUNS_TO_CALL_STEADY : 1);
  };
  const progress = isNeed(answer) ? answer.progress : undefined;
  const note = 'An earlier build may be in the way. Repeating some runs in a fresh worktree.';
  const open = doubted.filter(isOpen).map((commit) => ({ commit }));
  if (open.length > 0) return given.mayRun('confirm') ? { ...need(fresh, 'confirm', open), progress, note } : answer;
  const differs = (commit: string) => contradictions(given).includes(commit) && countAt(fresh, { commit }).skips === 0;
  if (!doubted.some(differs)) return answer;

  const there = await search(fresh);
  // The worktree lacks the user's untracked files, so the test may not work in it at all.
  const works = count(fresh, fresh.runs).passes > 0 && count(fresh, fresh.runs).failures > 0;
  return isNeed(there) || works ? there : answer;
}

/** The commits that have both passed and failed. */
function contradictions(inquiry: Inquiry): string[] {
  const having = (verdict: string) => inquiry.runs.filter((run) => isPlain(run) && verdictOn(inquiry, run) === verdict);
  const failed = new Set(having('bad').map(contentKey));
  return [...new Set(having('good').flatMap((run: Run) => (failed.has(run.commit) ? run.commit : [])))];
}

/** A build that is never redone, or a pass that is replayed, makes the good commit fail or a bystander look guilty. */
function doubtedBy(answer: Conclusion | Need): string[] {
  if (isNeed(answer) || answer.unknownCommand !== undefined) return [];
  const { result, checks, scope } = answer;
  if (result.status === 'good-fails') return [result.good];
  const isShaken = checks?.revert === 'still-fails' && !scope?.known;
  if (result.status !== 'found' || !scope) return [];
  if (isShaken) return [result.culprit, ...result.passingParents];
  // Did the parent really pass?
  const isReplayed = (parent: string) => runsWith(scope, parent, 'good').every((run) => run.cached && isPlain(run));
  return scope.known ? [] : result.passingParents.filter(isReplayed);
}
