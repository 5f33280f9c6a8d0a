import { UserError } from '../../../errors.ts';
import type { UpstreamSearch } from '../../../formats/report.ts';
import { GitFailure } from '../../../git/git.ts';
import type { Recipe } from '../../../probe/run.ts';
import type { Conclusion } from '../../conclusion.ts';
import { count } from '../../evidence.ts';
import type { Footing, Inquiry } from '../../inquiry.ts';
import { isNeed, need, type Need } from '../../need.ts';
import type { Upstream } from '../../ports.ts';
import { openScope } from '../../scope.ts';
import { walkBack } from '../../search/find-good.ts';
import { narrowDown } from '../../search/narrow-down.ts';
import { findLines } from '../lines/find-lines.ts';
import { pointedAt } from './view.ts';

export type UpstreamAnswer = Pick<Conclusion, 'upstream' | 'upstreamSearch'>;

/** The commits of another repository to search. Without `from`, the search walks back for one that passes. */
export interface Span {
  from: string | undefined;
  to: string;
  /** What an earlier hunt found there. */
  known?: Footing['known'];
}

/** With our files `held`, finds the commit of another repository from which the test fails, and its lines. */
export async function searchUpstream(
  inquiry: Inquiry,
  held: Recipe,
  upstream: Upstream,
  span: Span,
): Promise<UpstreamAnswer | Need> {
  const { path, repository } = upstream;
  const view = pointedAt(inquiry, held, upstream, span.to);
  const mayRun = inquiry.mayRun('pinpoint');
  const because = (outcome: UpstreamSearch['outcome'], candidates?: string[]) => ({
    upstreamSearch: { path, repository, outcome, from: span.from, to: span.to, candidates: candidates?.length },
  });
  // A run comes before any fetch, since runs wait until every failure has its result and start pinpoint's clock.
  if (view.runs.length === 0)
    return mayRun ? asExtra(inquiry, need(view, 'pinpoint', [{ commit: span.to }]), path) : because('unfinished');
  try {
    const answer = await search(view, upstream, span);
    if (typeof answer === 'string') return because(answer);
    if (Array.isArray(answer)) return because('not-singled-out', answer);
    if (!isNeed(answer)) return answer;
    return mayRun ? asExtra(inquiry, answer, path) : because('unfinished', answer.progress?.candidates);
  } catch (error) {
    // Nothing that goes wrong in another repository may cost the answer that we have.
    return because(error instanceof UserError || error instanceof GitFailure ? 'unavailable' : 'unfinished');
  }
}

/** What the search wants is, to the hunt, only an addition to an answer that it has. */
export const asExtra = (inquiry: Inquiry, { recipes }: Need, path: string): Need => ({
  kind: 'need',
  purpose: 'pinpoint',
  recipes,
  inquiry,
  note: `Searching the commits of ${path}.`,
});

/** Gives a word for why there is no range, or the commits that could not be told apart. */
async function search(
  inquiry: Inquiry,
  { path, isSubmodule, repository, url, history, course }: Upstream,
  { from, to, known }: Span,
): Promise<UpstreamAnswer | Need | 'backwards' | 'sideways' | string[]> {
  const moved = from === undefined ? 'forwards' : await course(from, to);
  if (moved !== 'forwards') return moved;
  const good = from ?? (await walkBack(inquiry, to));
  if (isNeed(good)) return good;
  if (good === to) return {};

  const range = await openScope({ inquiry, start: { goods: [good], origin: from ? 'given' : 'walk' }, restarts: [] });
  const isKnown = known && range.graph.numberOf(known.culprit) !== undefined;
  const narrowed = await narrowDown(isKnown ? { ...range, known } : range);
  if (isNeed(narrowed)) return narrowed;
  if (narrowed.kind !== 'outcome') return {};
  const { outcome, scope } = narrowed;
  // Where nothing has passed, the failure need not have come from there at all.
  const hasPassed = isSubmodule || count(inquiry, inquiry.runs).passes > 0;
  if (outcome.status === 'ambiguous' && hasPassed) return outcome.candidates;
  if (outcome.status !== 'found') return {};

  const guilty = await findLines(scope, outcome);
  if (isNeed(guilty)) return guilty;
  const { culprit: commit, confidence, passingParents } = outcome;
  const { subject = '', author } = (await history.describe([commit])).get(commit) ?? {};
  const lastGood = passingParents[0] ?? good;
  return {
    upstream: { path, repository, commit, url, subject, author: author?.name ?? '', confidence, lastGood, guilty },
  };
}
