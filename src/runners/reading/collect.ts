import { groupBy } from '../../group-by.ts';
import type { Redact } from '../../secrets.ts';
import { packIds, testId } from '../results/ids.ts';
import type { TestResults } from '../results/schema.ts';
import { describeFailures } from './failures.ts';
import type { Ending, Session } from './session.ts';

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/**
 * A session is known in other runs by its runner, its group and how many such came before it. So calls that name no
 * package are matched by their order.
 */
function keySessions(sessions: readonly Session[]): Map<Session, string> {
  const seen = new Map<string, number>();
  return new Map(
    sessions.map((session) => {
      const kind = `${session.runner} ${session.group ?? ''}`;
      seen.set(kind, (seen.get(kind) ?? 0) + 1);
      return [session, `${kind} ${seen.get(kind)}`];
    }),
  );
}

function countTests({ summary, passed, skipped, failures, alsoFailed }: Session) {
  const failed = failures.filter(({ unreached, wholeFile }) => !unreached && !wholeFile).length + alsoFailed.length;
  return {
    ran: (summary?.passed ?? passed.length) + (summary?.failed ?? failed),
    skipped: summary?.skipped ?? skipped.length,
  };
}

/** Joins what the runners of one script reported. */
export function collectResults(all: readonly Session[], failed: boolean, redact: Redact): TestResults | undefined {
  const sessions = all.filter((session) => session.confirmed);
  if (sessions.length === 0 || sessions.some(({ isMisread }) => isMisread)) return undefined;
  // What a cache replays was found at another time, and is no pass of this commit.
  for (const session of sessions.filter(({ isReplay }) => isReplay)) session.forgetPasses();
  const mayHaveStopped = failed || sessions.some(({ isReplay }) => isReplay);
  const keys = keySessions(sessions);
  const pack = (idsOf: (session: Session) => string[]) => packIds(sessions.flatMap(idsOf));
  const parts = (ending: Ending) => (session: Session) =>
    session.ending === ending ? [testId(keys.get(session)!)] : [];
  const endedFiles = (session: Session) =>
    [...session.files].flatMap(([scope, ended]) => (ended ? testId(keys.get(session)!, scope) : []));
  const isCounted = ({ summary, hasGaps }: Session) => summary?.passed !== undefined || !hasGaps;
  const listsFiles = ({ summary, files }: Session) => files.size >= (summary?.files ?? Infinity);
  const counts = sessions.map(countTests);
  const times = sessions.flatMap(({ summary }) => summary?.milliseconds ?? []);

  const results: TestResults = {
    runner: (sessions.find(({ failures }) => failures.length > 0) ?? sessions[0]!).runner,
    failed: describeFailures(keys, redact),
    passed: pack(({ passed }) => passed),
    skipped: pack(({ skipped }) => skipped),
    listsPassed: sessions.every(({ hasGaps, passed, summary }) => !hasGaps && passed.length >= (summary?.passed ?? 0)),
    complete: !mayHaveStopped || sessions.every(({ ending }) => ending === 'ended'),
  };
  const alsoFailed = pack((session) => session.alsoFailed);
  const unreached = pack((session) => [
    ...session.unreached,
    ...session.failures.filter((failure) => failure.unreached).map((failure) => session.idOf(failure)),
  ]);
  const endedOrBailed = pack(parts('unsure'));
  if (alsoFailed) results.alsoFailed = alsoFailed;
  if (unreached) results.unreached = unreached;
  if (sessions.every(listsFiles)) {
    results.files = pack((session) => [...session.files.keys()].map((scope) => session.idOf({ scope, path: [] })));
  }
  if (mayHaveStopped) results.ended = pack((session) => [...parts('ended')(session), ...endedFiles(session)]);
  if (failed && endedOrBailed) results.endedOrBailed = endedOrBailed;
  if (sessions.every(isCounted)) {
    results.counts = { ran: sum(counts.map(({ ran }) => ran)), skipped: sum(counts.map(({ skipped }) => skipped)) };
  }
  const repeated = [...groupBy(sessions, ({ runner }) => runner)].flatMap(([runner, own]) => (own[1] ? runner : []));
  if (repeated.length > 0) results.repeated = repeated;
  if (times.length > 0) results.milliseconds = Math.round(sum(times));
  return results;
}
