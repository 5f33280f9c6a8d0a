// A script may run one file in several calls: again after a failure, or a namesake in a package that goes unnamed.
import { groupBy } from '../../group-by.ts';
import type { Test } from '../results/schema.ts';
import type { Failure, Session } from './session.ts';

const MOST_CALLS = 100;

export type Calls = NonNullable<Test['calls']>;

/**
 * Says in which of those calls each failure came. One that comes again in the same words is the same test, and is
 * taken out of its session.
 */
export function placeInCalls(sessions: readonly Session[]): Map<Failure, Calls> {
  const placed = new Map<Failure, Calls>();
  for (const peers of groupBy(sessions, ({ runner, group }) => `${runner} ${group}`).values()) {
    if (peers.length < 2 || peers.length > MOST_CALLS) continue;
    const named = new Map(
      peers.map((session) => [session, new Set([...session.passed, ...session.failures.map((f) => session.idOf(f))])]),
    );
    const firsts = new Map<string, Calls>();
    for (const session of peers) {
      session.failures = session.failures.filter((failure) => {
        const id = session.idOf(failure);
        const calls = peers.filter((peer) => named.get(peer)!.has(id) || peer.files.has(failure.scope ?? ''));
        if (calls.length < 2 || failure.unreached) return true;
        const [place, key] = [calls.indexOf(session), `${id} ${failure.file} ${failure.message.render(String)}`];
        const first = firsts.get(key);
        const isRepeat = first !== undefined && !first.failedIn.includes(place);
        if (isRepeat) first.failedIn.push(place);
        else placed.set(failure, { of: calls.length, failedIn: [place] });
        if (!first) firsts.set(key, placed.get(failure)!);
        return !isRepeat;
      });
    }
  }
  return placed;
}
