import { count, runsOf } from '../../investigate/evidence.ts';
import { isNeed } from '../../investigate/need.ts';
import type { Standing } from './standing.ts';

const LEAST_FAILURES = 3;

/**
 * A test that is newer than a known culprit needs no search of its own if it has failed ever since it came, and passes
 * with that culprit reverted. One bug may fail any number of later tests, and carrying each back would cost a hunt.
 */
export function joinKnownCulprits(standings: readonly Standing[]): Standing[] {
  const hosts = standings.flatMap((standing) => {
    const culprit = culpritOf(standing);
    return culprit === undefined ? [] : { standing, culprit };
  });
  const homes = standings.map((guest) =>
    culpritOf(guest) === undefined ? hosts.find(({ culprit }) => isExplainedBy(guest, culprit))?.standing : undefined,
  );
  return standings.flatMap((standing, index) => {
    if (homes[index]) return [];
    const guests = standings.filter((_, other) => homes[other] === standing);
    return { ...standing, failures: [standing, ...guests].flatMap(({ failures }) => failures) };
  });
}

function culpritOf({ answer }: Standing): string | undefined {
  if (isNeed(answer))
    return answer.purpose === 'pinpoint' ? (answer.settled?.result.culprit ?? answer.recipes[0]!.undo?.of) : undefined;
  return answer.result.status === 'found' && !answer.testAddedBy ? answer.result.culprit : undefined;
}

function isExplainedBy({ answer }: Standing, culprit: string): boolean {
  const { inquiry } = answer;
  const scope = isNeed(answer) ? answer.progress?.scope : answer.scope;
  const cameWith = scope?.carry?.from ?? (isNeed(answer) ? undefined : answer.testAddedBy);
  if (!scope || cameWith === undefined || cameWith === culprit || !scope.graph.includes(cameWith, culprit))
    return false;
  const reverted = count(inquiry, runsOf(inquiry, { commit: inquiry.hunt.bad, revert: culprit }));
  const since = count(
    inquiry,
    inquiry.runs.filter(
      ({ commit, revert, undo }) =>
        !revert && !undo && (commit === inquiry.hunt.bad || scope.graph.includes(commit, cameWith)),
    ),
  );
  return reverted.passes > 0 && reverted.failures === 0 && since.passes === 0 && since.failures >= LEAST_FAILURES;
}
