import type { Redact } from '../../secrets.ts';
import { packIds, testId } from '../results/ids.ts';
import { baseName, withoutRoot } from '../results/paths.ts';
import type { FailedTest } from '../results/schema.ts';
import { placeInCalls } from './calls.ts';
import { nameOf, type Failure, type Session } from './session.ts';

const TEXT_LENGTH = 1000;
const MOST_OTHERS = 50;

interface Found {
  session: Session;
  failure: Failure;
  /** Where it stands among all tests that passed. */
  position: number;
  name: string;
}

/** Everything that one run reports under one name. */
interface Namesakes {
  failures: Found[];
  passed: { session: Session; position: number }[];
  skipped: boolean;
  exactNames: string[];
}

const compare = (a: string, b: string) => Number(a > b) - Number(a < b);

function gatherNamesakes(sessions: readonly Session[]): [Found, string, Namesakes][] {
  const byId = new Map<string, Namesakes>();
  const all: [Found, string, Namesakes][] = [];
  let offset = 0;
  for (const session of sessions) {
    for (const failure of session.failures.filter(({ unreached }) => !unreached)) {
      const id = session.idOf(failure);
      const name = withoutRoot(nameOf(failure), session.root);
      const found = { session, failure, name, position: offset + failure.after };
      const namesakes = byId.get(id) ?? { failures: [], passed: [], skipped: false, exactNames: [] };
      byId.set(id, namesakes);
      namesakes.failures.push(found);
      if (namesakes.exactNames.length < MOST_OTHERS) namesakes.exactNames.push(testId(name));
      all.push([found, id, namesakes]);
    }
    offset += session.passed.length;
  }
  let position = 0;
  for (const session of sessions) {
    const { passed, skipped, exactNames } = session;
    for (const id of passed) {
      byId.get(id)?.passed.push({ session, position });
      position++;
    }
    for (const id of skipped) if (byId.has(id)) byId.get(id)!.skipped = true;
    for (const [id, names] of exactNames) byId.get(id)?.exactNames.push(...names);
  }
  return all;
}

function twinsOf(found: Found, { failures, passed, skipped, exactNames }: Namesakes): FailedTest['twins'] {
  const of = failures.length + passed.length;
  if (of === 1 && !skipped) return undefined;
  const { session, failure, name, position } = found;
  const before = failures.slice(0, failures.indexOf(found));
  const isRival = (other: Found) => other.failure.file === failure.file && other.session.group === session.group;
  const own = testId(name);
  const others = [...new Set(exactNames.slice(0, MOST_OTHERS))].filter((exact) => exact !== own);
  const listsAll = !session.hasGaps && session.passed.length >= (session.summary?.passed ?? 0);
  // Its package tells it from the others better than its place does.
  const isAlone =
    session.package !== undefined &&
    [...failures, ...passed].filter((other) => other.session.package === session.package).length === 1;
  return {
    of,
    rank: before.filter(isRival).length,
    ...(listsAll && !isAlone && { place: before.length + passed.filter((other) => other.position < position).length }),
    ...(others.length > 0 && { others: packIds(others) }),
  };
}

/** The failures of a run as they are stored. `keys` has each session's key. */
export function describeFailures(keys: ReadonlyMap<Session, string>, redact: Redact): FailedTest[] {
  // A test's name, title and address are often one text, and redacting is slow.
  let last = { text: '', redacted: '' };
  const safe = (text: string, root: string) => {
    if (text !== last.text) last = { text, redacted: redact(text) };
    return withoutRoot(last.redacted, root).slice(0, TEXT_LENGTH);
  };
  const taken = new Map<string, number>();
  const sessions = [...keys.keys()];
  const calls = placeInCalls(sessions);
  // Packages that run side by side report in varying order, which must not change an id.
  const byPackage = sessions.toSorted((a, b) => compare(a.package ?? '', b.package ?? ''));
  const described = new Map<Failure, FailedTest>();
  for (const [found, listedAs, namesakes] of gatherNamesakes(byPackage)) {
    const { session, failure } = found;
    const { scope, path, file, located, wholeFile, message } = failure;
    const [key, root] = [keys.get(session)!, session.root];
    const twins = twinsOf(found, namesakes);
    // Only the file's name, as reporters differ in the folder that they start from.
    const first = twins && located && file ? testId(listedAs, baseName(file)) : listedAs;
    const repeats = taken.get(first) ?? 0;
    taken.set(first, repeats + 1);
    const id = repeats === 0 ? first : testId(first, repeats);
    described.set(failure, {
      id,
      name: safe(found.name, root),
      title: safe(path.at(-1) ?? found.name, root),
      ...(file && { file: safe(file, root) }),
      ...(wholeFile && { wholeFile }),
      address: (failure.address ?? path).slice(-50).map((part) => safe(part, root)),
      runner: session.runner,
      ...(id !== listedAs && { listedAs }),
      ...(twins && { twins }),
      ...(calls.has(failure) && { calls: calls.get(failure) }),
      ...(session.group && { group: safe(session.group, root) }),
      ...(scope && { scope: session.idOf({ scope, path: [] }) }),
      parts: [testId(key), ...(scope ? [testId(key, scope)] : [])],
      ...(session.wentOn && { noBail: true }),
      ...(failure.assertions && { assertions: packIds([...new Set(failure.assertions)]) }),
      ...(session.runner === 'tap' && path.length > 1 && { within: session.idOf({ scope, path: path.slice(0, -1) }) }),
      message: message.render(redact),
    });
  }
  return sessions.flatMap(({ failures }) => failures.flatMap((failure) => described.get(failure) ?? []));
}
