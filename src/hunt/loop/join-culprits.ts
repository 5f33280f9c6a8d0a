import { count, runsOf } from '../../investigate/evidence.ts';
import { failAlike } from '../../investigate/judge/complaints.ts';
import { isNeed } from '../../investigate/need.ts';
import { testOf } from './inquiries.ts';
import type { Standing } from './standing.ts';

const LEAST_FAILURES = 3;
const MOST_MESSAGES_COMPARED = 100;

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
    culpritOf(guest) === undefined
      ? hosts.find(({ standing, culprit }) => isExplainedBy(guest, culprit) || cameBroken(guest, standing, culprit))
          ?.standing
      : undefined,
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

/**
 * A test that came with a known culprit, cannot run on the code before it, and has always failed in the words of a
 * test that the culprit broke. Clearing or blaming its author would take whole runs, and that author is told anyway.
 */
function cameBroken({ answer }: Standing, host: Standing, culprit: string): boolean {
  const { inquiry } = answer;
  const scope = isNeed(answer) ? answer.progress?.scope : undefined;
  const own = inquiry.test?.message;
  if (scope?.carry?.from !== culprit || !own) return false;
  const messages = new Set(host.failures.flatMap((failure) => testOf(failure)?.message || []));
  if (![...messages].slice(0, MOST_MESSAGES_COMPARED).some((message) => failAlike(own, message))) return false;
  const parents = scope.graph.parentsOf(culprit);
  const carried = inquiry.sequence.filter(({ carry, commit }) => carry?.from === culprit && parents.includes(commit));
  const before = count(inquiry, carried);
  const all = count(
    inquiry,
    inquiry.runs.filter(({ revert, undo }) => !revert && !undo),
  );
  return before.skips > 0 && before.failures === 0 && all.passes === 0 && all.failures >= LEAST_FAILURES;
}
