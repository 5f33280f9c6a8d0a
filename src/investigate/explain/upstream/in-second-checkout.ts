import type { EarlierHunt } from '../../../formats/saved-hunt.ts';
import type { Conclusion } from '../../conclusion.ts';
import { countAt } from '../../evidence.ts';
import type { Inquiry } from '../../inquiry.ts';
import { isNeed, need, type Need } from '../../need.ts';
import type { Followed } from '../../ports.ts';
import { wasThereWhenGreen } from './recent.ts';
import { asExtra, searchUpstream, type Span } from './search.ts';
import { pointedAt } from './view.ts';

/** For a failure that the good commit has too: the commit that brought it to another repository of the job's. */
export async function lookInSecondCheckouts(
  answer: Conclusion,
  former: EarlierHunt | undefined,
): Promise<Conclusion | Need> {
  const { result, inquiry, scope, dependency } = answer;
  const { options, bad, isolated, secondCheckouts } = inquiry.hunt;
  if (result.status !== 'good-fails' || dependency || !options.pinpoint || options['metric-pattern']) return answer;
  // Our worktrees have no copy of it.
  if (isolated || inquiry.manner.clean) return answer;
  // A walk that found no good commit ends at an ancient one, which was not written for today's upstream.
  const held = { commit: scope?.start.origin === 'walk' ? bad : result.good };
  const spans = ((await secondCheckouts?.()) ?? []).map((second) => ({
    second,
    span: spanOf(inquiry, second, former),
  }));
  // One that is known to have moved is the better suspect.
  spans.sort((a, b) => Number(a.span.from === undefined) - Number(b.span.from === undefined));

  let upstreamSearch: Conclusion['upstreamSearch'];
  for (const { second, span } of spans.filter(({ span }) => span.from !== span.to)) {
    const hasRested = () => wasThereWhenGreen(inquiry.hunt, second.history, span.to).catch(() => true);
    if (span.from === undefined && (await hasRested())) continue;
    const found = await searchUpstream(inquiry, held, second, span);
    if (isNeed(found)) return found;
    upstreamSearch ??= found.upstreamSearch;
    if (!found.upstream) continue;
    const pinHelps = tryPin(inquiry, second, found.upstream.lastGood);
    if (isNeed(pinHelps)) return pinHelps;
    const { madeBy, setup } = second;
    return { ...answer, upstream: { ...found.upstream, madeBy, setup, pinHelps, testedAt: held.commit } };
  }
  return { ...answer, upstreamSearch };
}

function spanOf({ hunt }: Inquiry, { path, repository, branch, tip }: Followed, former: EarlierHunt | undefined): Span {
  const stored = former?.occasion === 'later' && former.saved.upstream?.path === path ? former.saved : undefined;
  const onGreenNight = hunt.lastGreen?.others?.find(
    (other) => other.repository === repository.toLowerCase() && (other.branch ?? branch) === branch,
  );
  return {
    from: onGreenNight?.commit ?? stored?.upstream!.lastGood,
    to: tip,
    known: stored && { ...stored, culprit: stored.upstream!.commit },
  };
}

/** Whether tonight's commit of ours passes with the pin. It may need something newer, or have a bug of its own. */
function tryPin(inquiry: Inquiry, second: Followed, commit: string): boolean | Need | undefined {
  const view = pointedAt(inquiry, { commit: inquiry.hunt.bad }, second, second.tip);
  const { passes, failures, skips } = countAt(view, { commit });
  if (passes + failures + skips > 0) return passes > 0;
  return inquiry.mayRun('pinpoint') ? asExtra(inquiry, need(view, 'pinpoint', [{ commit }]), second.path) : undefined;
}
